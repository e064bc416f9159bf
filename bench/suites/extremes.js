// Shapes and arguments that no texture has, each beside an ordinary call on as many pixels.
const {
  BlurFilter,
  EdgeFilter,
  ImageComponentType: Type,
  ImageSession,
  ResizeFilterMethod,
} = require('texelkit');
const { THREADS, figure, flags, printTable, wanted } = require('../support/common');
const { inputDefinition } = require('../support/input');
const { timeCall } = require('../support/time-call');

const session = new ImageSession({ threads: THREADS });
const tile = session.createImageFromDefinition(inputDefinition(2048));

/** RGBA 8-bit detail of any size. */
function input(width, height) {
  const image = session.createImageFromDefinition({ width, height });
  for (let y = 0; y < height; y += 2048) {
    for (let x = 0; x < width; x += 2048) session.setSubImage(image, tile, x, y);
  }
  return image;
}

/** The pixels of a square, in another shape. */
function reshaped(width, height) {
  const side = Math.sqrt(width * height);
  const square = input(side, side);
  const image = session.createImageFromDefinition({ ...session.getImageDefinition(square), width, height });
  session.deleteImage(square);
  return image;
}

function withNaN() {
  const image = session.convertImage(tile, 0, Type.Float32);
  const data = Float32Array.of(NaN, 0, 0, 1);
  const pixel = session.createImageFromDefinition({ width: 1, height: 1, type: Type.Float32, data });
  session.setSubImage(image, pixel, 1000, 1000);
  return image;
}

const resize = (width, height) => (s, image) => s.resizeImage(image, width, height);
const lanczosMips = (s, image) => s.generateMipmaps(image, { filter: ResizeFilterMethod.LANCZOS3 });
const blur = (radius, kind, options) => (s, image) =>
  s.blurImage(image, radius, kind, EdgeFilter.Extend, options);

const byRadius = (name, make, kind, options) => ({
  name: `${name}, radius 256`,
  extreme: [make, blur(256, kind, options)],
  beside: 'radius 24',
  ordinary: [make, blur(24, kind, options)],
});

const CASES = [
  {
    name: 'Resize 1×2²⁶ to 2²⁶×1',
    extreme: [() => reshaped(1, 2 ** 26), resize(2 ** 26, 1)],
    beside: '8192² to 8191²',
    ordinary: [() => input(8192, 8192), resize(8191, 8191)],
  },
  {
    name: 'Resize 16384×64 to 64×16384',
    extreme: [() => reshaped(16384, 64), resize(64, 16384)],
    beside: '1024² to 1023²',
    ordinary: [() => input(1024, 1024), resize(1023, 1023)],
  },
  {
    name: 'Lanczos mips of 2²⁴×1',
    extreme: [() => reshaped(2 ** 24, 1), lanczosMips],
    beside: '4096²',
    ordinary: [() => input(4096, 4096), lanczosMips],
  },
  ...[512, 2048].map((side) => ({
    name: `Gaussian on ${side}², radius 10⁶`,
    extreme: [() => input(side, side), blur(1e6)],
    beside: 'radius 24',
    ordinary: [() => input(side, side), blur(24)],
  })),
  byRadius('Weighted Gaussian on 2048²', () => input(2048, 2048), BlurFilter.Gaussian, { alpha: 'weighted' }),
  byRadius('Gaussian on 2048² with a NaN', withNaN, BlurFilter.Gaussian),
  byRadius('Box on 2048² with a NaN', withNaN, BlurFilter.Box),
];

async function time([make, run]) {
  const milliseconds = await timeCall(session, make(), run, Number(flags.runs ?? 3));
  session.deleteImages(session.getAllImages().filter((image) => image !== tile));
  return milliseconds;
}

async function main() {
  const rows = [];
  for (const { name, extreme, beside, ordinary } of CASES.filter((each) => wanted(each.name))) {
    const [ms, usual] = [await time(extreme), await time(ordinary)];
    rows.push({ Call: name, ms, Beside: beside, 'Its ms': usual, Ratio: `${figure(ms / usual)}×` });
  }
  printTable('Extreme shapes and radii', rows);
}

main();
