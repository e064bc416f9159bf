const { expectError } = require('../support/common');
const { imported, be16, be32, zeros } = require('../support/files/fields');
const { psd, NO_MERGED_IMAGE } = require('../support/files/psd');

/** One pixel, as planes. */
const pixel = (...samples) => samples.map((sample) => [[sample]]);

describe.each([false, true])('large: %s', (large) => {
  const cases = [
    [8, 'UInt8_Norm', 1],
    [16, 'UInt16_Norm', 300],
    [32, 'Float32', 0.25],
  ].flatMap((depth) => [0, 1, 2, 3].map((compression) => [compression, ...depth]));

  test.each(cases)('compression %i at %i bits', (compression, depth, type, scale) => {
    const plane = (...values) =>
      [values.slice(0, 2), values.slice(2)].map((row) => row.map((value) => value * scale));
    const file = psd(
      { mode: 'rgb', depth, compression, large },
      plane(9, 2, 0, 0),
      plane(4, 5, 6, 7),
      plane(1, 1, 200, 3),
    );
    const values = [9, 4, 1, 2, 5, 1, 0, 6, 200, 0, 7, 3].map((value) => value * scale);
    expect(imported(file)).toEqual({ format: `RGB_${type}`, size: [2, 2], values });
  });

  test.each([
    [8, 255],
    [16, 65535],
  ])('transparency at %i bits loses its white matte', (depth, max) => {
    const file = psd(
      { mode: 'rgb', depth, large, transparent: true },
      ...pixel(max, 0.8 * max, 0.8 * max + 10, 0.2 * max),
    );
    expect(imported(file).values).toEqual([max, 0, 50, 0.2 * max]);
  });
});

test.each([
  ['grey', { mode: 'grey' }, pixel(7), 'Lum', [7]],
  ['duotone', { mode: 'duotone', palette: zeros(20) }, pixel(7), 'Lum', [7]],
  ['a saved channel as alpha', { mode: 'rgb' }, pixel(1, 2, 3, 4, 5), 'RGBA', [1, 2, 3, 4]],
  [
    'no spot colour as alpha',
    { mode: 'grey', resources: { 1077: [be32(1), zeros(12), 2] } },
    pixel(1, 2),
    'Lum',
    [1],
  ],
  ['CMYK', { mode: 'cmyk' }, pixel(0, 255, 204, 204), 'RGB', [0, 204, 163]],
  ['CMYK with alpha', { mode: 'cmyk' }, pixel(1, 2, 3, 255, 9), 'RGBA', [1, 2, 3, 9]],
  ['Lab white', { mode: 'lab' }, pixel(255, 128, 128), 'RGB', [255, 255, 255]],
  ['Lab middle grey', { mode: 'lab' }, pixel(128, 128, 128), 'RGB', [119, 119, 119]],
  ['Lab red', { mode: 'lab' }, pixel(138, 128 + 81, 128 + 70), 'RGB', [255, 0, 0]],
  ['multichannel', { mode: 'multichannel' }, pixel(1, 2), 'RG', [1, 2]],
  [
    'a bitmap',
    { mode: 'bitmap', depth: 1, size: [3, 1], compression: 1 },
    pixel(0b1010_0000),
    'Lum',
    [0, 255, 0],
  ],
])('%s', (_, options, planes, layout, values) => {
  expect(imported(psd(options, ...planes))).toMatchObject({ format: `${layout}_UInt8_Norm`, values });
});

test('indexed colour with a transparent index', () => {
  const palette = [0, 1, 2].map((component) => [10 + component, 20 + component, zeros(254)]);
  const file = psd({ mode: 'indexed', palette, resources: { 1047: be16(1) } }, [[1, 0]]);
  expect(imported(file).values).toEqual([20, 21, 22, 0, 10, 11, 12, 255]);
});

describe('without a merged image', () => {
  const flattened = (...layers) =>
    imported(psd({ mode: 'grey', compression: 1, resources: NO_MERGED_IMAGE, layers }, [[255, 255, 255]]));
  const back = { at: [-1, 0], planes: [[[9, 100, 100]]] };

  test('the layers are blended', () => {
    const front = { at: [1, 0], planes: [[[200, 200, 9]]], alpha: [[255, 255, 255]], opacity: 51 };
    expect(flattened(back, front)).toMatchObject({
      format: 'LumA_UInt8_Norm',
      values: [100, 255, 120, 255, 200, 51],
    });
  });

  test('hidden layers and groups are left out', () => {
    const cover = { planes: [[[1, 1, 1]]], blend: 'mul ' };
    const group = [{ group: 3 }, cover, { group: 3 }, { group: 1 }, cover, { group: 1, hidden: true }];
    expect(flattened(back, ...group, { ...cover, hidden: true }).values).toEqual([100, 255, 100, 255, 0, 0]);
  });

  test('a blend mode is refused by name', () => {
    const { message } = expectError('UNSUPPORTED_FORMAT', () => flattened({ ...back, blend: 'mul ' }));
    expect(message).toMatch(/blend mode .* Maximize Compatibility/);
  });
});

test('too few channels for the mode are an error', () => {
  expectError('DECODE_FAILED', () => imported(psd({ mode: 'rgb' }, ...pixel(1, 2))));
});
