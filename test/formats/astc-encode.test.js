const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, getRuntimeInfo } = require('texelkit');
const { FOOTPRINTS, ASTC_HEADER_BYTES, hasAstcenc, astcenc, sidesOf } = require('../support/astcenc');
const { seeded, temporaryFolder } = require('../support/common');
const { createImage } = require('../support/gpu-files');
const { hasKtx, ktx } = require('../support/khronos');
const { hasMesa, mesaDecode, ktx2Blocks } = require('../support/mesa');

const session = new ImageSession({ threads: 1 });
afterAll(() => session.dispose());
const folder = temporaryFolder();

const range = (length) => Array.from({ length }, (_, i) => i);
const testIf = (condition) => (condition ? test : test.skip);

/** `colorAt` gives a texel's RGBA. */
function paint(width, height, colorAt) {
  const data = new Uint8Array(4 * width * height);
  for (let i = 0; i < width * height; i++) data.set(colorAt(i % width, Math.floor(i / width)), 4 * i);
  return { width, height, data, image: session.createImageFromDefinition({ width, height, data }) };
}

/** Patches that call for every end mode, for partitions and for two planes. */
function scenery(width, height, alphaAt = () => 255) {
  const random = seeded(3);
  return paint(width, height, (x, y) => {
    const wave = (across, down) => 120 + 90 * Math.sin(x / across + y / down) + random.int(0, 6);
    const shade = wave(3, 5) / 255;
    const patches = [
      [90, 30, 200],
      Array(3).fill(wave(4, 9)),
      [250 * shade, 140 * shade, 40 * shade],
      [wave(17, 9), wave(-13, 21), wave(23, 30)],
      [wave(2, 90), 128, wave(90, 2)],
      [60 + (x % 16), 200 - (y % 16), 30 + random.int(0, 9)],
      (x + 2 * y) % 13 < 6 ? [255, 255 * shade, 0] : [0, 70, 255 * shade],
    ];
    return [...patches[(Math.floor(x / 19) + 3 * Math.floor(y / 17)) % patches.length], alphaAt(x, y)];
  });
}

const fading = (x, y) => Math.min(255, Math.max(0, 128 + 200 * Math.sin(x / 14 + y / 23)));

const encode = ({ image }, footprint, options, extension = 'ktx2') =>
  session.exportImageToData(image, extension, { compression: `astc-${footprint}`, srgb: false, ...options });

function decode(file) {
  const image = session.createImageFromData(file);
  const { data } = session.getImageDefinition(image);
  session.deleteImage(image);
  return data;
}

function psnr({ data }, decoded) {
  let squares = 0;
  for (let i = 0; i < data.length; i++) squares += (data[i] - decoded[i]) ** 2;
  return 10 * Math.log10((255 ** 2 * data.length) / squares);
}

const same = (a, b) => Buffer.compare(a, b) === 0;
const alphaOf = (data) => data.filter((_, i) => i % 4 === 3);

testIf(hasMesa)('Mesa decodes every footprint as we do, and finds no illegal block', () => {
  const random = seeded(8);
  // Green is too high anywhere for the error colour to be a fair result.
  const extremes = paint(47, 37, () =>
    range(4).map((c) => random.pick(c === 1 ? [200, 255] : [0, 1, 128, 254, 255])),
  );
  const pictures = [scenery(101, 67), scenery(101, 67, fading), extremes];
  const files = FOOTPRINTS.flatMap((footprint, i) =>
    pictures.flatMap((picture, j) =>
      [false, true].map((srgb) =>
        encode(picture, footprint, { srgb, effort: (i + 4 * j + 5 * Number(srgb)) % 11 }),
      ),
    ),
  );
  const images = files.map(ktx2Blocks);
  expect(new Set(images.map(({ format }) => format)).size).toBe(28);
  mesaDecode(images).forEach((theirs, i) => {
    const errors = new Uint32Array(theirs.buffer).filter((texel) => texel === 0xffff00ff).length;
    expect([images[i].format, same(theirs, decode(files[i])), errors]).toEqual([images[i].format, true, 0]);
  });
});

describe('quality', () => {
  const pictures = { opaque: scenery(120, 120), translucent: scenery(120, 120, fading) };

  testIf(hasAstcenc).each(['4x4', '6x6', '8x8', '10x5', '12x12'])(
    '%s keeps up with astcenc -medium',
    (footprint) => {
      const [png, output] = ['source.png', 'peer.astc'].map((name) => path.join(folder, name));
      for (const picture of Object.values(pictures)) {
        session.exportImage(picture.image, png);
        astcenc('-cl', png, output, footprint, '-medium');
        const theirs = psnr(picture, decode(fs.readFileSync(output)));
        expect(psnr(picture, decode(encode(picture, footprint)))).toBeGreaterThan(theirs - 0.5);
        expect(psnr(picture, decode(encode(picture, footprint, { effort: 10 })))).toBeGreaterThan(theirs);
      }
    },
  );

  test.each(Object.keys(pictures))('rises with the effort for an %s picture', (name) => {
    const results = [0, 2, 5, 10].map((effort) =>
      psnr(pictures[name], decode(encode(pictures[name], '6x6', { effort }))),
    );
    results.slice(1).forEach((dB, i) => expect(dB).toBeGreaterThan(results[i]));
  });

  test.each([false, true])('blocks are fitted to the rule that decodes them, with srgb %s', (srgb) => {
    const random = seeded(2);
    const dark = paint(64, 64, () => [...Array(3).fill(random.int(0, 40)), 255]);
    const [right, wrong] = [srgb, !srgb].map((flag) => Buffer.from(encode(dark, '4x4', { srgb: flag })));
    const swapped = Buffer.from(right);
    ktx2Blocks(swapped).blocks.set(ktx2Blocks(wrong).blocks);
    expect(psnr(dark, decode(right))).toBeGreaterThan(psnr(dark, decode(swapped)) + 1);
  });
});

describe.each(FOOTPRINTS)('%s', (footprint) => {
  const [across, down] = sidesOf(footprint);
  const settings = [{ effort: 0 }, { srgb: true }, { effort: 10 }];

  test('blocks of one colour are exact', () => {
    const random = seeded(across);
    const colors = range(64).map(() => random.bytes(4));
    const picture = paint(
      8 * across - 1,
      8 * down - 2,
      (x, y) => colors[Math.floor(x / across) + 8 * Math.floor(y / down)],
    );
    for (const options of settings)
      expect(same(decode(encode(picture, footprint, options)), picture.data)).toBe(true);
  });

  test('grey stays grey, and blocks that are all opaque or all clear stay so', () => {
    const random = seeded(down);
    const picture = paint(6 * across, 6 * down, (x, y) => [
      ...Array(3).fill(x + random.int(0, 2 * y)),
      Math.floor(x / across) % 2 ? 255 : 0,
    ]);
    for (const options of settings) {
      const decoded = decode(encode(picture, footprint, options));
      expect(same(alphaOf(decoded), alphaOf(picture.data))).toBe(true);
      expect(decoded.every((value, i) => i % 4 === 3 || value === decoded[i - (i % 4)])).toBe(true);
    }
  });

  // Larger blocks have fewer weights than texels.
  if (across * down > 64) return;

  test('alpha of only 0 and 255 is exact', () => {
    const random = seeded(across * down);
    const cutOut = scenery(80, 70, (x, y) => (Math.sin(x / 3) + Math.cos(y / 4) > 0 ? 255 : 0));
    const noise = paint(80, 70, (x) => [...random.bytes(3), random.next() < x / 80 ? 255 : 0]);
    for (const picture of [cutOut, noise]) {
      for (const options of settings) {
        expect(same(alphaOf(decode(encode(picture, footprint, options))), alphaOf(picture.data))).toBe(true);
      }
    }
  });
});

describe('files', () => {
  const picture = scenery(45, 31, fading);

  test('.astc has the blocks of KTX2 after its header', () => {
    const file = Buffer.from(encode(picture, '8x5', {}, 'astc'));
    expect(file.toString('hex', 0, ASTC_HEADER_BYTES)).toBe('13aba15c0805012d00001f0000010000');
    expect(same(file.subarray(ASTC_HEADER_BYTES), ktx2Blocks(encode(picture, '8x5')).blocks)).toBe(true);
  });

  testIf(hasKtx).each(FOOTPRINTS)('ktx validate passes %s with mip levels', (footprint) => {
    const file = path.join(folder, 'mips.ktx2');
    fs.writeFileSync(
      file,
      encode(picture, footprint, { mipmaps: true, srgb: FOOTPRINTS.indexOf(footprint) % 2 === 0 }),
    );
    expect(ktx('validate', '--warnings-as-errors', file)).toBe('');
  });

  test.each([
    ['Lum_UInt8_Norm', [70], [70, 70, 70, 255]],
    ['LumA_UInt8_Norm', [70, 9], [70, 70, 70, 9]],
    ['BGR_UInt8_Norm', [1, 2, 3], [3, 2, 1, 255]],
  ])('one texel of %s', (format, codes, expected) => {
    const image = createImage(session, format, 1, 1, () => Uint8Array.from(codes));
    expect(Array.from(decode(encode({ image }, '12x10')))).toEqual(expected);
  });
});

describe('the same bytes', () => {
  const { width, height, data } = scenery(300, 280, (x, y) =>
    y < 140 ? fading(x, y) : x % 37 < 30 ? 255 : 0,
  );
  const OPTIONS = [
    { compression: 'astc-4x4', effort: 8 },
    { compression: 'astc-6x5', srgb: true },
    { compression: 'astc-10x10' },
  ];
  const encodeAll = (on) => {
    const image = on.createImageFromDefinition({ width, height, data });
    return Buffer.concat(OPTIONS.map((options) => on.exportImageToData(image, 'ktx2', options)));
  };

  test('on any number of threads', () => {
    const threaded = new ImageSession({ threads: 3 });
    expect(same(encodeAll(threaded), encodeAll(session))).toBe(true);
    threaded.dispose();
  });

  const { simd, simdTargets } = getRuntimeInfo();

  // SSE2 has no fused multiply-add.
  test.each(simdTargets.filter((target) => (target === 'SSE2') === (simd === 'SSE2')))(
    'on %s',
    (TEXELKIT_SIMD) => {
      const script = `const session = new (require('texelkit').ImageSession)();
      const image = session.createImageFromDefinition({ width: ${width}, height: ${height}, data: fs.readFileSync(0) });
      for (const options of ${JSON.stringify(OPTIONS)}) process.stdout.write(session.exportImageToData(image, 'ktx2', options));`;
      const env = { ...process.env, TEXELKIT_SIMD };
      expect(
        same(
          execFileSync(process.execPath, ['-e', script], { env, input: data, cwd: __dirname }),
          encodeAll(session),
        ),
      ).toBe(true);
    },
  );
});
