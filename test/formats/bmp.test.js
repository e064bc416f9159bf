const { expectError, seeded } = require('../support/common');
const { bmp } = require('../support/files/bitmaps');
const { imported, exported, join, le16, le32, zeros } = require('../support/files/fields');

const palette = [
  [10, 20, 30],
  [40, 50, 60],
  [70, 80, 90],
];
const colors = (...indices) => indices.flatMap((index) => palette[index]);

test.each([12, 16, 40, 52, 56, 64, 108, 124])('a header of %i bytes', (header) => {
  const file = bmp({ header, size: [3, 2], bits: 8, palette }, [0, 1, 2, 0], [2, 2, 1, 0]);
  expect(imported(file)).toEqual({
    format: 'RGB_UInt8_Norm',
    size: [3, 2],
    values: colors(2, 2, 1, 0, 1, 2),
  });
});

test.each([
  [1, [0b1010_0000, 0, 0, 0], [1, 0, 1]],
  [2, [0b10_01_00_00, 0, 0, 0], [2, 1, 0]],
  [4, [0x12, 0x00, 0, 0], [1, 2, 0]],
])('%i-bit indices', (bits, row, indices) => {
  expect(imported(bmp({ size: [3, 1], bits, palette, gap: 6 }, row)).values).toEqual(colors(...indices));
});

test('a grey palette gives Lum', () => {
  const file = bmp(
    {
      size: [2, 1],
      bits: 1,
      palette: [
        [9, 9, 9],
        [3, 3, 3],
      ],
    },
    0x40,
    0,
    0,
    0,
  );
  expect(imported(file)).toMatchObject({ format: 'Lum_UInt8_Norm', values: [9, 3] });
});

test('a negative height is top-down', () => {
  expect(imported(bmp({ size: [1, -2], bits: 24 }, [1, 2, 3, 0], [4, 5, 6, 0])).values).toEqual([
    3, 2, 1, 6, 5, 4,
  ]);
});

test.each([
  ['555 by default', { bits: 16 }, le16(0xfc03, 0), 'RGB_UInt8', [255, 0, 25]],
  ['a padding byte', { bits: 32 }, [1, 2, 3, 4], 'RGB_UInt8', [3, 2, 1]],
  [
    '565',
    { bits: 16, compression: 3, masks: [0xf800, 0x7e0, 0x1f] },
    le16(0x0400, 0),
    'RGB_UInt8',
    [0, 130, 0],
  ],
  [
    '1555',
    { header: 124, bits: 16, compression: 3, masks: [0x7c00, 0x3e0, 0x1f, 0x8000] },
    le16(0x7c00, 0),
    'RGBA_UInt8',
    [255, 0, 0, 0],
  ],
  [
    'no blue',
    { header: 52, bits: 16, compression: 3, masks: [0xff00, 0xff, 0] },
    le16(0x0102, 0),
    'RGB_UInt8',
    [1, 2, 0],
  ],
  [
    'alpha fields',
    { bits: 32, compression: 6, masks: [0xff, 0xff000000, 0xff00, 0xff0000] },
    [1, 2, 3, 4],
    'RGBA_UInt8',
    [1, 4, 2, 3],
  ],
  [
    '10 bits',
    { header: 56, bits: 32, compression: 3, masks: [0x3ff00000, 0xffc00, 0x3ff, 0xc0000000] },
    le32(0x7ff00001),
    'RGBA_UInt16',
    [65535, 0, 64, 21845],
  ],
  [
    '18 bits',
    { bits: 32, compression: 3, masks: [0xfe000000, 0x1ffff80, 0x7f] },
    le32(0x1000000),
    'RGB_UInt16',
    [0, 32768, 0],
  ],
])('direct colour: %s', (_, options, pixel, format, values) => {
  expect(imported(bmp({ size: [1, 1], ...options }, pixel))).toMatchObject({
    format: `${format}_Norm`,
    values,
  });
});

describe('run lengths', () => {
  const options = { size: [5, 3], palette };

  test('RLE8 with runs, literals and a jump', () => {
    const file = bmp(
      { ...options, bits: 8, compression: 1 },
      [2, 1],
      [0, 3, 2, 1, 2, 0],
      [0, 0],
      [0, 2, 3, 1],
      [1, 2],
      [0, 1],
    );
    expect(imported(file).values).toEqual(colors(0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 1, 1, 2, 1, 2));
  });

  test('RLE4 alternates two indices', () => {
    const file = bmp(
      { ...options, bits: 4, compression: 2 },
      [5, 0x12],
      [0, 0],
      [0, 5, 0x21, 0x02, 0x10, 0],
      [0, 1],
    );
    expect(imported(file).values).toEqual(colors(0, 0, 0, 0, 0, 2, 1, 0, 2, 1, 1, 2, 1, 2, 1));
  });

  test("OS/2's RLE24", () => {
    const file = bmp(
      { header: 64, size: [5, 1], bits: 24, compression: 4 },
      [2, 1, 2, 3],
      [0, 3, 4, 5, 6, 7, 8, 9, 1, 1, 1, 0],
      [0, 1],
    );
    expect(imported(file).values).toEqual([3, 2, 1, 3, 2, 1, 6, 5, 4, 9, 8, 7, 1, 1, 1]);
  });
});

test('an OS/2 bitmap array gives its first bitmap', () => {
  const file = join('BA', zeros(12), bmp({ header: 12, size: [1, 1], bits: 24 }, 1, 2, 3, 0));
  file.writeUInt32LE(file.length - 4, 24);
  expect(imported(file).values).toEqual([3, 2, 1]);
});

test('the pixels may be a PNG file', () => {
  const png = exported('RGB_UInt8_Norm', [1, 1], Uint8Array.of(1, 2, 3), 'png');
  expect(imported(bmp({ header: 124, size: [1, 1], bits: 0, compression: 5 }, png)).values).toEqual([
    1, 2, 3,
  ]);
});

test.each([
  ['UNSUPPORTED_FORMAT', /Huffman/, { header: 64, bits: 1, compression: 3 }],
  ['UNSUPPORTED_FORMAT', /64 bits/, { bits: 64 }],
  ['DECODE_FAILED', /7 bits/, { bits: 7 }],
  ['DECODE_FAILED', /mask/, { bits: 16, compression: 3, masks: [5, 2, 8] }],
  ['DECODE_FAILED', /size of -1x1/, { bits: 24, size: [-1, 1] }],
])('%s for %s', (code, message, options) => {
  expect(expectError(code, () => imported(bmp({ size: [1, 1], ...options }, zeros(8)))).message).toMatch(
    message,
  );
});

test.each([
  ['Lum', 1],
  ['RGB', 3],
  ['RGBA', 4],
])('%s is exported with %i bytes a pixel', (layout, channels) => {
  const data = seeded(channels).bytes(5 * 3 * channels);
  const file = exported(`${layout}_UInt8_Norm`, [5, 3], data, 'bmp');
  expect([file.readUInt32LE(2), file.readUInt16LE(28)]).toEqual([file.length, 8 * channels]);
  expect(imported(file)).toEqual({ format: `${layout}_UInt8_Norm`, size: [5, 3], values: [...data] });
});
