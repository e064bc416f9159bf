const fs = require('node:fs');
const path = require('node:path');
const { ImageLayout, ImageSession } = require('texelkit');
const { expectError, seeded, temporaryFolder } = require('../support/common');
const { rgbaOf, scene } = require('../support/etc1s');
const { hasKtx, ktx } = require('../support/khronos');

const folder = temporaryFolder();
const session = new ImageSession();
const inFolder = (name) => path.join(folder, name);

const imageOf = (definition, layout = ImageLayout.RGBA) =>
  session.convertImage(session.createImageFromDefinition(definition), layout, 0, true);
const encode = (image, options) =>
  Buffer.from(session.exportImageToData(image, 'ktx2', { compression: 'etc1s', ...options }));
const decode = (file, options) => rgbaOf(session, session.createImageFromData(file, 'img', options));
const psnrOf = (image, file) => session.compareImages(image, session.createImageFromData(file)).psnr;
const alphasOf = (rgba) => Buffer.from(rgba.filter((_, i) => i % 4 === 3));
const noise = (side) => ({ width: side, height: side, data: seeded(2).bytes(4 * side * side) });

/** Every level and page must be what the Khronos transcoder gives. */
function expectTranscoded(file) {
  fs.writeFileSync(inFolder('in.ktx2'), file);
  ktx('transcode', '--target', 'rgba8', inFolder('in.ktx2'), inFolder('out.ktx2'));
  const plain = fs.readFileSync(inFolder('out.ktx2'));
  const { levels, pages } = session.readImageInfo(file);
  for (let level = 0; level < levels; level++) {
    const [offset, length] = [0, 8].map((at) => plain.readUInt32LE(80 + 24 * level + at));
    const ours = Array.from({ length: pages }, (_, page) => decode(file, { level, page }));
    expect(Buffer.concat(ours).equals(plain.subarray(offset, offset + length))).toBe(true);
  }
}

function peerFile(image, ...args) {
  session.exportImage(image, inFolder('source.png'));
  const format = session.getImageLayout(image) === ImageLayout.RGBA ? 'R8G8B8A8_UNORM' : 'R8G8B8_UNORM';
  const common = ['--format', format, '--assign-tf', 'linear', '--encode', 'basis-lz', '--threads', '1'];
  ktx('create', ...common, ...args, inFolder('source.png'), inFolder('peer.ktx2'));
  return fs.readFileSync(inFolder('peer.ktx2'));
}

(hasKtx ? describe : describe.skip)('beside the Khronos tools', () => {
  test.each([
    ['RGBA with levels', () => peerFile(imageOf(scene(132, 100)), '--generate-mipmap')],
    ['RGB of an odd size', () => peerFile(imageOf(scene(37, 19), ImageLayout.RGB), '--qlevel', '1')],
    [
      'grey',
      () => peerFile(session.convertImage(imageOf(scene(64, 64), ImageLayout.Lum), ImageLayout.RGB, 0)),
    ],
    ['noise', () => peerFile(imageOf(noise(64)), '--qlevel', '255')],
  ])('their %s decodes to the same bytes', (_, make) => expectTranscoded(make()));

  test.each([
    ['RGBA with levels', () => encode(imageOf(scene(256, 256)), { mipmaps: true, srgb: true })],
    [
      'RGB at the lowest settings',
      () => encode(imageOf(scene(132, 100), ImageLayout.RGB), { quality: 1, effort: 0 }),
    ],
    ['noise with full codebooks', () => encode(imageOf(noise(512)), { quality: 100, effort: 0 })],
    ['one colour', () => encode(imageOf({ width: 512, height: 64, data: new Uint8Array(4 * 512 * 64) }))],
  ])('our %s is valid, and transcodes to what we decode', (_, make) => {
    expectTranscoded(make());
    expect(ktx('validate', '--gltf-basisu', '--warnings-as-errors', inFolder('in.ktx2'))).toBe('');
  });

  test.each([
    [1, 1],
    [3, 70],
    [261, 2],
    [13, 9],
  ])('so does a size of %ix%i', (width, height) => {
    const image = imageOf(scene(width, height));
    const file = encode(image, { mipmaps: true });
    expectTranscoded(file);
    expect(psnrOf(image, file)).toBeGreaterThan(psnrOf(image, peerFile(image)) - 0.2);
  });

  test('the faces of a cube share the codebooks, and each keeps its own pixels', () => {
    const faces = Array.from({ length: 6 }, (_, seed) => imageOf(scene(32, 32, { seed })));
    const texture = { shape: 'cube', levels: [faces] };
    const { data } = session.exportTextureToData(texture, 'ktx2', { compression: 'etc1s', mipmaps: true });
    expectTranscoded(data);
    for (const [page, face] of faces.entries()) {
      expect(
        session.compareImages(face, session.createImageFromData(data, 'img', { page })).psnr,
      ).toBeGreaterThan(30);
    }
  });

  test('a file no larger than theirs is no worse', () => {
    const image = imageOf(scene(256, 256));
    const theirs = peerFile(image);
    let quality = 1;
    for (let step = 32; step >= 2; step /= 2) {
      if (encode(image, { quality: quality + step }).length <= theirs.length) quality += step;
    }
    const ours = encode(image, { quality });
    expect(ours.length).toBeLessThanOrEqual(theirs.length);
    expect(psnrOf(image, ours)).toBeGreaterThan(psnrOf(image, theirs) - 0.2);
  });
});

test('quality buys fidelity with bytes, and effort with time', () => {
  const image = imageOf(scene(448, 448), ImageLayout.RGB);
  const files = [1, 25, 50, 75, 100].map((quality) => encode(image, { quality }));
  for (let i = 1; i < files.length; i++) {
    expect(files[i].length).toBeGreaterThan(files[i - 1].length);
    expect(psnrOf(image, files[i])).toBeGreaterThan(psnrOf(image, files[i - 1]));
  }
  const small = imageOf(scene(128, 128));
  const psnrs = [0, 3, 10].map((effort) => psnrOf(small, encode(small, { quality: 25, effort })));
  expect(psnrs[1]).toBeGreaterThan(psnrs[0]);
  expect(psnrs[2]).toBeGreaterThan(psnrs[0]);
});

describe('alpha', () => {
  test.each([1, 100])('that is 0 or 255 stays exact at quality %i', (quality) => {
    for (const alpha of [
      () => 255,
      () => 0,
      (x, y) => (Math.sin(x * x * 0.01 + y * y * 0.02) > 0 ? 255 : 0),
    ]) {
      const source = scene(130, 90, { alpha });
      expect(alphasOf(decode(encode(imageOf(source), { quality })))).toEqual(alphasOf(source.data));
    }
  });

  test('stays 0 or 255, and nearly exact, with more patterns than a codebook holds', () => {
    const source = noise(640);
    for (let i = 3; i < source.data.length; i += 4) source.data[i] = source.data[i] < 128 ? 0 : 255;
    const alphas = alphasOf(decode(encode(imageOf(source), { effort: 0 })));
    expect(alphas.every((alpha) => alpha === 0 || alpha === 255)).toBe(true);
    const wrong = alphas.filter((alpha, i) => alpha !== source.data[4 * i + 3]).length;
    expect(wrong).toBeGreaterThan(0);
    expect(wrong / alphas.length).toBeLessThan(0.03);
  });

  test('keeps its clear and opaque blocks beside a soft edge', () => {
    const source = scene(96, 32, { alpha: (x) => 8 * (x - 32) });
    const alphas = alphasOf(decode(encode(imageOf(source), { quality: 1 })));
    const outside = (_, i) => i % 96 < 32 || i % 96 >= 64;
    expect(alphas.filter(outside)).toEqual(alphasOf(source.data).filter(outside));
  });
});

test('grey gets no tint', () => {
  const rgba = decode(
    encode(session.convertImage(imageOf(scene(96, 96), ImageLayout.Lum), ImageLayout.RGB, 0)),
  );
  expect(rgba.every((value, i) => i % 4 === 3 || value === rgba[i - (i % 4)])).toBe(true);
});

test('a palette keeps each of its colours', () => {
  const colors = seeded(4).bytes(4 * 64);
  const data = Uint8Array.from(
    { length: 4 * 64 * 64 },
    (_, i) => colors[4 * (8 * (i >> 11) + ((i >> 5) & 7)) + (i % 4)],
  );
  const image = imageOf({ width: 64, height: 64, data }, ImageLayout.RGB);
  // Half a step of five bits, and the least modifier.
  expect(
    255 * session.compareImages(image, session.createImageFromData(encode(image))).maxError,
  ).toBeLessThan(6.5);
});

test('the bytes do not depend on the threads', () => {
  const source = scene(400, 300);
  const [one, ...others] = [1, 2, 5].map((threads) => {
    const own = new ImageSession({ threads });
    const options = { compression: 'etc1s', mipmaps: true };
    return Buffer.from(own.exportImageToData(own.createImageFromDefinition(source), 'ktx2', options));
  });
  for (const other of others) expect(other.equals(one)).toBe(true);
});

test('encoding reports progress, and can be aborted', async () => {
  const image = imageOf(noise(512));
  const seen = [];
  const controller = new AbortController();
  const onProgress = (fraction) => seen.push(fraction) && fraction > 0.05 && controller.abort();
  const options = { compression: 'etc1s', effort: 10 };
  const calls = session.async.with({ signal: controller.signal, onProgress });
  await expect(calls.exportImageToData(image, 'ktx2', options)).rejects.toMatchObject({
    code: 'ABORTED',
  });
  expect(seen.at(-1)).toBeLessThan(1);
});

describe('damage', () => {
  const file = encode(imageOf(scene(48, 40)));
  const global = file.readUInt32LE(64);
  const changed = (at, value, bytes = 4) => {
    const copy = Buffer.from(file);
    copy.writeUIntLE(value, global + at, bytes);
    return copy;
  };

  test.each([
    ['no endpoints', () => changed(0, 0, 2)],
    ['more endpoints than are stored', () => changed(0, 65535, 2)],
    ['more selectors than are stored', () => changed(2, 65535, 2)],
    ['a codebook longer than the file', () => changed(4, 2 ** 32 - 1)],
    ['a first frame that builds on another', () => changed(20, 2)],
    ['a slice outside its level', () => changed(24, 2 ** 32 - 1)],
    ['half a colour slice', () => changed(28, file.readUInt32LE(global + 28) >> 1)],
    ['half an alpha slice', () => changed(36, file.readUInt32LE(global + 36) >> 1)],
  ])('%s is refused', (_, make) => {
    expectError('DECODE_FAILED', () => decode(make()));
  });

  test('a changed byte gives an image or a clear error', () => {
    const random = seeded(6);
    const outcomes = new Set();
    for (let i = 0; i < 1500; i++) {
      try {
        outcomes.add(decode(file.with(random.int(global, file.length - 1), random.int(0, 255))).length);
      } catch (error) {
        // Two bits of the selector codebook name forms that are not read.
        outcomes.add(error.code === 'UNSUPPORTED_FORMAT' ? 'DECODE_FAILED' : error.code);
      }
    }
    expect(outcomes).toEqual(new Set([48 * 40 * 4, 'DECODE_FAILED']));
  });
});
