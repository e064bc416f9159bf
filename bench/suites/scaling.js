// How time grows with the image and the radius, how much memory a call takes, and what small calls cost.
const { EdgeFilter, ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const {
  THREADS,
  figure,
  flags,
  loadSharp,
  measure,
  median,
  printTable,
  runJson,
  wanted,
} = require('../support/common');
const { inputDefinition } = require('../support/input');
const { withGutters } = require('../support/operation-cases');
const { timeCall } = require('../support/time-call');
const { peakMemory } = require('../../test/support/peak-memory');

const TILE = 2048;
const session = new ImageSession({ threads: THREADS });

const OPERATIONS = {
  Resize: (s, image) => {
    const side = Math.round((s.getImageSize(image).width * 1500) / 4096);
    s.resizeImage(image, side, side);
  },
  'Gaussian, radius 12': (s, image) => s.blurImage(image, 12),
  'Gaussian, radius 48': (s, image) => s.blurImage(image, 48),
  Rotate: (s, image) => s.rotateImage(image, 30, undefined, undefined, EdgeFilter.Repeat),
  'RGBA to BGR': (s, image) => s.convertImage(image, ImageLayout.BGR, ImageComponentType.Undefined),
  'Mip chain': (s, image) => s.generateMipmaps(image),
  'Fill unused pixels': (s, image) => s.fillUnusedPixels(image),
};

/** The input, with gutters, repeated to fill the size. */
function tiled(size) {
  const tile = session.createImageFromDefinition(withGutters(inputDefinition(TILE)));
  const image = session.createImageFromDefinition({ width: size, height: size });
  for (let y = 0; y < size; y += TILE)
    for (let x = 0; x < size; x += TILE) session.setSubImage(image, tile, x, y);
  session.deleteImage(tile);
  return image;
}

const spread = (values) => `${figure(Math.max(...values) / Math.min(...values))}×`;

async function bySize() {
  const costs = Object.fromEntries(Object.keys(OPERATIONS).map((name) => [name, {}]));
  for (const size of [2048, 4096, 8192, 16384]) {
    const image = tiled(size);
    for (const [name, run] of Object.entries(OPERATIONS)) {
      costs[name][`${size}²`] =
        ((await timeCall(session, image, run, size > 4096 ? 3 : 7)) * 1e6) / size ** 2;
    }
    session.deleteImage(image);
  }
  const rows = Object.entries(costs).map(([name, cost]) => ({
    Operation: name,
    ...cost,
    Spread: spread(Object.values(cost)),
  }));
  printTable('Nanoseconds per pixel, by size', rows);
}

async function byRadius() {
  const image = tiled(4096);
  const times = {};
  for (const radius of [32, 64, 128, 256, 512]) {
    times[`Radius ${radius}`] = await timeCall(session, image, (s, copy) => s.blurImage(copy, radius));
  }
  session.deleteImage(image);
  printTable('Milliseconds for a Gaussian on 4096², by radius', [
    { ...times, Spread: spread(Object.values(times)) },
  ]);
}

/** In a fresh process, whose highest memory use so far is the input. */
function measurePeak(name) {
  const size = 4096;
  const image = session.createCheckerboardImage(size, size, 128, undefined, undefined, ImageLayout.RGBA);
  const copy = session.copyImage(image);
  const input = size * size * 4;
  const before = process.memoryUsage.rss();
  const created = [OPERATIONS[name](session, copy) ?? copy].flat();
  const bytesOf = (each) => {
    const { width, height } = session.getImageSize(each);
    return width * height * session.getImagePixelInfo(each).bytesPerPixel;
  };
  // Level 0 of a mip chain shares the input's pixels.
  const output = created.slice(created.length > 1 ? 1 : 0).reduce((sum, each) => sum + bytesOf(each), 0);
  const extra = peakMemory() - before - output;
  return {
    'Beyond input and output': `${((100 * extra) / (input + output)).toFixed(1)}%`,
    'In bytes per pixel': extra / size ** 2,
  };
}

function byMemory() {
  const rows = Object.keys(OPERATIONS).map((name) => ({
    Operation: name,
    ...runJson(process.execPath, [__filename, `--peak=${name}`]),
  }));
  printTable('Peak memory on 4096²', rows);
}

async function smallWork() {
  const { data, ...size } = inputDefinition(64);
  const image = session.createImageFromDefinition({ ...size, data });
  const sharp = loadSharp();
  const perCall = async (calls, run) =>
    ((await measure(async () => {
      for (let i = 0; i < calls; i++) await run(i);
    })) *
      1000) /
    calls;
  const readPixels = () => {
    for (let i = 0; i < 1000; i++) session.getImagePixelColor(image, i & 63, 7);
  };
  const resizeBytes = () => {
    const small = session.createImageFromDefinition({ ...size, data });
    session.resizeImage(small, 32, 32);
    session.getImageDefinition(small);
    session.deleteImage(small);
  };
  const requireTime = (name) => {
    const script = `const start = performance.now(); require('${name}'); console.log(performance.now() - start)`;
    return median(
      Array.from({ length: 9 }, () => runJson(process.execPath, ['-e', script], { cwd: __dirname })),
    );
  };
  printTable('Small work', [
    { Call: '`getImagePixelColor`, µs', texelkit: (await perCall(100, readPixels)) / 1000, sharp: undefined },
    {
      Call: 'Resize 64² to 32², bytes in and out, µs',
      texelkit: await perCall(500, resizeBytes),
      sharp: await perCall(100, () =>
        sharp(data, { raw: { ...size, channels: 4 } })
          .resize(32, 32)
          .raw()
          .toBuffer(),
      ),
    },
    { Call: '`require`, ms', texelkit: requireTime('texelkit'), sharp: requireTime('sharp') },
  ]);
}

async function main() {
  if (flags.peak) return console.log(JSON.stringify(measurePeak(flags.peak)));
  for (const [name, part] of Object.entries({
    memory: byMemory,
    small: smallWork,
    radius: byRadius,
    size: bySize,
  })) {
    if (wanted(name)) await part();
  }
}

main();
