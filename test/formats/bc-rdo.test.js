const { execFileSync } = require('node:child_process');
const { deflateRawSync } = require('node:zlib');
const { ImageSession, getRuntimeInfo } = require('texelkit');
const { range, paint, grainy, decode, largestDifference } = require('./support/bc');

const session = new ImageSession();
afterAll(() => session.dispose());

const METHODS = [
  ['bc1', 3],
  ['bc3', 4],
  ['bc4', 1],
  ['bc5', 2],
  ['bc7', 4],
];
const encode = (image, compression, rdo) => session.exportImageToData(image, 'dds', { compression, rdo });

function psnr(values, decoded, channels) {
  const squares = values.reduce(
    (sum, value, i) => sum + (i % 4 < channels ? (value - decoded[i]) ** 2 : 0),
    0,
  );
  return 10 * Math.log10((255 ** 2 * (values.length / 4) * channels) / squares);
}

describe.each(METHODS)('%s', (compression, channels) => {
  const { image, values } = grainy(session, 254, 190);

  test('rdo 0 changes nothing', () => {
    expect(encode(image, compression, 0)).toEqual(encode(image, compression));
  });

  test('size under deflate and zstd falls as rdo rises', () => {
    const settings = [0, 25, 50, 75, 100];
    const zstd = (rdo) =>
      session.exportImageToData(image, 'ktx2', { compression, rdo, supercompression: 'zstd' });
    for (const compress of [(rdo) => deflateRawSync(encode(image, compression, rdo)), zstd]) {
      const sizes = settings.map((rdo) => compress(rdo).length);
      expect(sizes).toEqual([...new Set(sizes)].sort((a, b) => b - a));
      expect(sizes.at(-1)).toBeLessThan(0.85 * sizes[0]);
    }
  });

  test('a little rdo costs little, and the most leaves a usable picture', () => {
    const [none, little, most] = [0, 10, 100].map((rdo) =>
      psnr(values, decode(session, encode(image, compression, rdo)), channels),
    );
    expect(little).toBeGreaterThan(none - 0.5);
    expect(most).toBeLessThan(little);
    expect(most).toBeGreaterThan(32);
  });

  test('opaque stays opaque', () => {
    const alphas = decode(session, encode(image, compression, 100)).filter((_, i) => i % 4 === 3);
    expect([...new Set(alphas)]).toEqual([255]);
  });

  test('a gradient is protected', () => {
    const sky = paint(session, 'RGBA_UInt8_Norm', Uint8Array, 256, 128, (x, y) =>
      [60 + x / 4 + 20 * Math.sin(y / 30), 100 + y / 5, 220 - Math.hypot(x, y) / 3, 255].map(Math.round),
    );
    const [none, most] = [0, 100].map((rdo) =>
      largestDifference(sky.values, decode(session, encode(sky.image, compression, rdo)), channels),
    );
    expect(most).toBeLessThanOrEqual(none + 3);
  });

  test('images of a few blocks, and odd ones, work', () => {
    for (const [width, height] of [
      [1, 1],
      [5, 3],
      [3, 41],
      [41, 2],
    ]) {
      const small = grainy(session, width, height);
      const decoded = decode(session, encode(small.image, compression, 50));
      expect(psnr(small.values, decoded, channels)).toBeGreaterThan(30);
    }
  });
});

test('threads and SIMD targets with fused multiply-add do not matter, to BC6H and deep channels either', () => {
  // Two runs of blocks.
  const { values } = grainy(session, 520, 260, (x, y) => (x < 300 ? 255 : (x * y) % 256));
  const script = `
    const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
    const session = new ImageSession({ threads: Number(process.argv[1]) });
    const image = session.createImageFromDefinition({ width: 520, height: 260, data: fs.readFileSync(0) });
    const deep = session.convertImage(image, ImageLayout.RGB, ImageComponentType.Float16);
    const hash = crypto.createHash('sha256');
    for (const [source, compression] of [[image, 'bc1a'], [image, 'bc3'], [image, 'bc7'], [deep, 'bc5']])
      hash.update(session.exportImageToData(source, 'dds', { compression, rdo: 60 }));
    console.log(hash.update(session.exportImageToData(deep, 'dds', { compression: 'bc6h' })).digest('hex'));`;
  const { simd, simdTargets } = getRuntimeInfo();
  const targets = simdTargets.filter((target) => (target === 'SSE2') === (simd === 'SSE2'));
  const hashes = [simd, ...targets].map((TEXELKIT_SIMD, i) => {
    const options = {
      input: values,
      env: { ...process.env, TEXELKIT_SIMD },
      cwd: __dirname,
      encoding: 'utf8',
    };
    return execFileSync(
      process.execPath,
      ['-e', `const crypto = require('node:crypto');${script}`, i === 0 ? '1' : '3'],
      options,
    );
  });
  expect(hashes).toEqual(range(hashes.length).map(() => hashes[0]));
});
