const fs = require('node:fs');
const path = require('node:path');
const { ImageLayout, ImageComponentType } = require('texelkit');
const { expectError, seeded, temporaryFolder } = require('../support/common');
const { unit, codesOf, textureKit } = require('./support/textures');

const { session, image, texture, stored } = textureKit();
const folder = temporaryFolder();
const lost = (...args) => codesOf(session.exportTextureToData(...args));
const heights = (role, span) =>
  texture('Lum_UInt16_Norm', (x, y) => [(30000 + (span * (x + 8 * y)) / 63) / 65535], { role });

test.each([
  ['jpg'],
  ['webp'],
  ['tga'],
  ['dds', 'bc7'],
  ['ktx2', 'bc1'],
  ['ktx2', 'uastc'],
  ['ktx2', 'etc1s'],
])('an ordinary conversion to %s %s gives none', (extension, compression = undefined) => {
  const random = seeded(1);
  const png = session.exportImageToData(
    image('RGBA_UInt8_Norm', () => [random.next(), 0.5, 0.2]),
    'png',
  );
  for (const role of [undefined, 'color', 'data'])
    expect(session.convertTextureToData(png, extension, { compression, role }).warnings).toEqual([]);
});

describe('RANGE_CLIPPED', () => {
  test.each([
    ['RGB_Float32', [4], 'color', 'png'],
    ['RGB_SInt8_Norm', [-0.5], 'data', 'png'],
    ['RGB_Float32', [-1], 'data', 'hdr'],
    ['RGB_Float32', [-1], 'color', 'ktx2', { compression: 'rgb9e5' }],
    ['RGB_Float32', [1e6], 'color', 'ktx2', { type: ImageComponentType.Float16 }],
    ['RGB_Float32', [1e6], 'color', 'dds', { compression: 'bc6h' }],
    ['RGB_Float32', [Infinity], 'data', 'png'],
    ['Lum_UInt16_Int', [300], 'data', 'tga'],
    ['Lum_UInt32_Int', [7], 'data', 'png'],
  ])('for %s %j as %s in %s', (format, paint, role, extension, options = {}) => {
    const result = session.exportTextureToData(texture(format, paint, { role }), extension, options);
    expect(codesOf(result)).toEqual(['RANGE_CLIPPED']);
    expect(stored(result.data).every(Number.isFinite)).toBe(true);
  });

  test("but not for values that fit, or for a filter's overshoot", () => {
    expect(lost(texture('Lum_UInt16_Int', [300], { role: 'data' }), 'png')).toEqual([]);
    expect(lost(texture('RGB_SInt8_Norm', [0.5], { role: 'data' }), 'png')).toEqual([]);
    expect(lost(texture('RGB_Float32', [-5], { role: 'color' }), 'dds', { compression: 'bc6h' })).toEqual([]);
    expect(
      lost(
        texture('RGB_Float32', (x) => [x < 8 ? 0 : 1], { role: 'color' }, 16),
        'png',
        { maxSize: 11 },
      ),
    ).toEqual([]);
  });
});

describe('PRECISION_LOST', () => {
  test.each([['data'], [undefined]])('for deep values of the role %s that span little', (role) => {
    expect(lost(heights(role, 1000), 'tga')).toEqual(['PRECISION_LOST']);
    expect(lost(heights(role, 1000), 'dds', { compression: 'bc4' })).toEqual(['PRECISION_LOST']);
    expect(lost(heights(role, 1000), 'png')).toEqual([]);
    expect(lost(heights(role, 20000), 'tga')).toEqual([]);
    expect(lost(heights(role, 0), 'tga')).toEqual([]);
  });

  test('for any change of an exact value', () => {
    for (const extension of ['png', 'tiff', 'exr', 'dds', 'ktx2', 'pgm'])
      expect(lost(heights('exact', 20000), extension, { compression: 'auto' })).toEqual([]);
    for (const extension of ['tga', 'avif', 'hdr'])
      expect(lost(heights('exact', 20000), extension)).toEqual(['PRECISION_LOST']);
    const table = texture('R_UInt8_Norm', (x) => unit(30 * x + 1), { role: 'exact' });
    expect([lost(table, 'exr'), lost(table, 'ktx2', { type: ImageComponentType.Float16 })]).toEqual([
      [],
      ['PRECISION_LOST'],
    ]);
    const random = seeded(2);
    const ids = texture('RGB_UInt8_Int', () => [random.int(0, 255), random.int(0, 255), 3], {
      role: 'exact',
    });
    expect([lost(ids, 'png'), lost(ids, 'exr'), lost(ids, 'webp', { lossless: true })]).toEqual([[], [], []]);
    expect([lost(ids, 'jpg'), lost(ids, 'dds', { compression: 'bc7' })]).toEqual([
      ['PRECISION_LOST'],
      ['PRECISION_LOST'],
    ]);
    expect(lost(ids, 'png', { layout: ImageLayout.R })).toEqual([]);
  });
});

test('ALPHA_DROPPED, unless alpha holds nothing or a layout asks for it', () => {
  const soft = texture('RGBA_UInt8_Norm', (x) => [1, 0, 0, x / 7]);
  expect([lost(soft, 'jpg'), lost(soft, 'gif'), lost(soft, 'dds', { compression: 'bc1' })]).toEqual(
    Array(3).fill(['ALPHA_DROPPED']),
  );
  expect(lost(soft, 'jpg', { layout: ImageLayout.RGB })).toEqual([]);
  expect(lost(texture('RGBA_UInt8_Norm', [1, 0, 0]), 'jpg')).toEqual([]);
  expect(
    lost(
      texture('RGBA_UInt8_Norm', (x) => [1, 0, 0, x % 2]),
      'dds',
      { compression: 'bc1' },
    ),
  ).toEqual([]);
});

test('PAGES_DROPPED, unless a page is asked for', () => {
  const array = session.createTexture([0, 100, 200].map((code) => image('RGBA_UInt8_Norm', unit(code))));
  const result = session.exportTextureToData(array, 'png');
  expect([codesOf(result), stored(result.data)[0]]).toEqual([['PAGES_DROPPED'], 0]);
  const picked = session.convertTextureToData(session.exportTextureToData(array, 'ktx2').data, 'png', {
    page: 2,
  });
  expect([codesOf(picked), stored(picked.data)[0]]).toEqual([[], 200 / 255]);
});

test('NOT_BLOCK_ALIGNED for BC and Basis, also where blocks are copied', () => {
  const odd = texture('RGB_UInt8_Norm', [0.5], {}, 64, 38);
  for (const compression of ['bc1', 'bc7', 'uastc', 'etc1s'])
    expect(lost(odd, 'ktx2', { compression })).toEqual(['NOT_BLOCK_ALIGNED']);
  expect(lost(odd, 'ktx2', { compression: 'astc-4x4' })).toEqual([]);
  const dds = session.exportTextureToData(odd, 'dds', { compression: 'bc7' }).data;
  expect(codesOf(session.convertTextureToData(dds, 'ktx2'))).toEqual(['NOT_BLOCK_ALIGNED']);
});

test('NOT_FINITE: in colour, NaN becomes 0 and infinity the largest finite value', () => {
  const paint = (x) => [[NaN, Infinity, -Infinity, 3][x] ?? 1];
  const result = session.exportTextureToData(texture('RGB_Float32', paint, { role: 'color' }), 'exr');
  expect([codesOf(result), [0, 1, 2].map((x) => stored(result.data, x, 0)[0])]).toEqual([
    ['NOT_FINITE'],
    [0, 3, 0],
  ]);
  expect(lost(texture('RGB_Float32', paint, { role: 'exact' }), 'exr')).toEqual([]);
  expect(lost(texture('RGB_Float32', [NaN], { role: 'data' }), 'png')).toEqual(['NOT_FINITE']);
});

test("a texture's own warnings come back from its export, first", () => {
  const warnings = [{ code: 'ORIENTATION_IGNORED', message: 'earlier' }];
  const result = session.exportTextureToData(
    { ...texture('RGB_Float32', [2], { role: 'data' }), warnings },
    'png',
  );
  expect(result.warnings).toEqual([
    ...warnings,
    { code: 'RANGE_CLIPPED', message: expect.stringContaining('above 1') },
  ]);
});

test.each([
  ['RANGE_CLIPPED', () => texture('RGB_Float32', [2], { role: 'color' })],
  ['PRECISION_LOST', () => heights('exact', 1000)],
])('strict makes %s an error, and writes nothing', async (code, make) => {
  const file = path.join(folder, 'kept.tga');
  fs.writeFileSync(file, 'before');
  const error = expectError('MEANING_LOST', () => session.exportTexture(make(), file, { strict: true }));
  expect(error.message).toContain(code);
  await expect(session.async.exportTexture(make(), file, { strict: true })).rejects.toMatchObject({
    code: 'MEANING_LOST',
  });
  expect([fs.readdirSync(folder), fs.readFileSync(file, 'utf8')]).toEqual([['kept.tga'], 'before']);
  expect(codesOf(await session.async.exportTexture(make(), file))).toEqual([code]);
  expect(session.readImageInfo(file).format).toBe('TGA');
});
