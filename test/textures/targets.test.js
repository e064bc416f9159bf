const { ImageLayout } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const { unit, codesOf, textureKit, expectNear } = require('./support/textures');

const { session, image, texture, pixel, stored, formatOf } = textureKit();
const TARGETS = ['web', 'desktop', 'mobile'];
const write = (source, options) => session.exportTextureToData(source, 'ktx2', options);
const ramp =
  (alpha = () => 1) =>
  (x, y) => [0.3 + x / 200, 0.4 + y / 200, 0.9, alpha(x)];
const fading = ramp((x) => x / 31);

function noise(seed, strength) {
  const random = seeded(seed);
  return () => [0, 0, 0].map(() => 0.5 + strength * (random.next() - 0.5));
}

test.each([
  [undefined, 'RGB_UInt8_Norm', ramp(), 'etc1s bc7 astc-6x6'],
  ['color', 'Lum_UInt16_Norm', ramp(), 'etc1s bc7 astc-6x6'],
  ['cutout', 'RGBA_UInt8_Norm', fading, 'etc1s bc7 astc-6x6'],
  ['normal', 'RGB_UInt8_Norm', ramp(), 'uastc bc5 astc-4x4'],
  ['normal', 'RG_SInt16_Norm', ramp(), 'uastc bc5 astc-4x4'],
  ['normal', 'RGB_Float32', ramp(), 'uastc bc5 astc-4x4'],
  ['normal', 'RGBA_UInt8_Norm', fading, 'uastc bc7 astc-4x4'],
  ['data', 'Lum_UInt8_Norm', ramp(), 'uastc bc4 astc-6x6'],
  ['data', 'RG_UInt8_Norm', ramp(), 'uastc bc5 astc-6x6'],
  ['data', 'RGB_UInt8_Norm', ramp(), 'uastc bc7 astc-6x6'],
  ['data', 'R_SInt8_Norm', ramp(), 'none bc4 none'],
  ['color', 'RGBA_Float16', ramp(), 'rgb9e5 bc6h rgb9e5'],
  ['color', 'RGBA_Float32', fading, 'none none none'],
  ['data', 'RGB_Float32', ramp(), 'none none none'],
  ['data', 'RGB_UInt8_Int', ramp(), 'none none none'],
  ['exact', 'RGB_UInt8_Norm', ramp(), 'none none none'],
])('%s in %s takes its formats', (role, format, paint, expected) => {
  const results = TARGETS.map((target) => write(texture(format, paint, { role }, 32), { target }));
  expect(results.map(({ compression }) => compression).join(' ')).toBe(expected);
  for (const { compression, data, warnings } of results) {
    expect(warnings).toEqual([]);
    const info = session.readImageInfo(data);
    expect(info).toMatchObject({ compression, levels: 6 });
    if (compression === 'rgb9e5') expect(info.supercompression).toBe('zstd');
    if (compression === 'none') expect(info.layout).not.toBe(ImageLayout.RGB);
    expect(info.colorSpace === 'srgb').toBe(
      [undefined, 'color', 'cutout'].includes(role) && !format.includes('Float'),
    );
  }
});

test('a volume stays uncompressed', () => {
  const volume = session.createTexture(
    [0, 1].map((grey) => image('RGB_UInt8_Norm', [grey])),
    { shape: 'volume' },
  );
  for (const target of TARGETS) expect(formatOf(write(volume, { target }).data)).toBe('RGBA_UInt8_Norm');
});

test('16-bit heights become floats for the web, which samples no deep integers', () => {
  const heights = texture('Lum_UInt16_Norm', [30001 / 65535], { role: 'exact' });
  const results = TARGETS.map((target) => write(heights, { target }));
  expect(results.map(({ data }) => formatOf(data))).toEqual([
    'Lum_Float32',
    'Lum_UInt16_Norm',
    'Lum_UInt16_Norm',
  ]);
  for (const result of results)
    expect([codesOf(result), Math.round(65535 * stored(result.data)[0])]).toEqual([[], 30001]);
});

test('two channels of a normal become three for the web', () => {
  const { data } = write(texture('RG_UInt8_Norm', unit(191, 128), { role: 'normal' }), { target: 'web' });
  expectNear(stored(data), unit(191, 128, 238), 1 / 255);
});

test('BC and Basis are resized to multiples of 4, within maxSize', () => {
  const sizes = (options) =>
    TARGETS.map((target) => {
      const result = write(texture('RGB_UInt8_Norm', ramp(), {}, 63, 38), { target, ...options });
      const { width, height } = session.readImageInfo(result.data);
      return [width, height, ...codesOf(result)].join('x');
    });
  expect(sizes({})).toEqual(['64x40', '64x40', '63x38']);
  expect(sizes({ maxSize: 30 })).toEqual(['28x20', '28x20', '30x18']);
  expect(sizes({ compression: 'bc1' })).toEqual(['64x40', '64x40', '64x40']);
});

test('a given compression, mipmaps or layout wins, and the result still loads', () => {
  const source = texture('RGB_UInt8_Norm', ramp(), {}, 32);
  const result = write(source, {
    target: 'web',
    compression: 'none',
    mipmaps: false,
    layout: ImageLayout.RGB,
  });
  expect(session.readImageInfo(result.data)).toMatchObject({
    compression: 'none',
    levels: 1,
    layout: ImageLayout.RGBA,
  });
  expect(result.warnings).toEqual([]);
});

test("a texture's own levels are kept, also where level 0 must be resized", () => {
  const levels = [30, 15, 7].map((side, level) => [image('RGB_Float32', [level + 1], side)]);
  for (const target of TARGETS) {
    const back = session.importTexture(write({ shape: '2d', role: 'color', levels }, { target }).data);
    expectNear(
      back.levels.map(([each]) => pixel(each)[0]),
      [1, 2, 3],
      0.01,
    );
    expect(back.levels).toHaveLength(3);
  }
});

describe('quality is measured', () => {
  const psnrOf = (source, { data }) => {
    const decoded = session.convertImage(session.createImageFromData(data), ImageLayout.RGB, 0);
    return session.compareImages(source.levels[0][0], decoded).psnr;
  };

  test.each([
    ['web', 'etc1s', 'uastc'],
    ['mobile', 'astc-6x6', 'astc-4x4'],
  ])('%s takes %s, then %s', (target, first, second) => {
    const source = texture('RGB_UInt8_Norm', noise(1, 0.1), {}, 132);
    const reached = psnrOf(source, write(source, { target, compression: first }));
    expect(write(source, { target, minPsnr: reached - 0.01 })).toMatchObject({
      compression: first,
      warnings: [],
    });
    expect(write(source, { target, minPsnr: reached + 0.01 })).toMatchObject({
      compression: second,
      warnings: [],
    });
  });

  test.each(TARGETS)('a palette stays uncompressed, and of its size, for %s', (target) => {
    const palette = texture('RGB_UInt8_Norm', noise(2, 1), {}, 8, 7);
    const result = write(palette, { target, minPsnr: 36 });
    expect([result.compression, codesOf(result), psnrOf(palette, result)]).toEqual(['none', [], Infinity]);
  });

  test.each(TARGETS)('a larger texture gets LOW_QUALITY for %s', (target) => {
    const source = texture('RGB_UInt8_Norm', noise(3, 1), {}, 132, 128);
    expect(codesOf(write(source, { target }))).toEqual(['LOW_QUALITY']);
    expectError('MEANING_LOST', () => write(source, { target, strict: true }));
  });
});

test('a format that cannot hold what the target needs is refused', () => {
  const source = texture('RGB_UInt8_Norm', [1]);
  const refusal = (extension) =>
    expectError('INVALID_ARGUMENT', () => session.exportTextureToData(source, extension, { target: 'web' }))
      .message;
  expect(refusal('png')).toMatch(/needs a GPU format/);
  expect(refusal('dds')).toMatch(/"etc1s", which DDS cannot hold/);
});
