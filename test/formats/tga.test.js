const { expectError, seeded } = require('../support/common');
const { tga } = require('../support/files/bitmaps');
const { imported, exported, le16 } = require('../support/files/fields');

const GREY = { type: 3, bits: 8, size: [2, 2] };

test.each([
  ['bottom left', 0x00, [3, 4, 1, 2]],
  ['bottom right', 0x10, [4, 3, 2, 1]],
  ['top left', 0x20, [1, 2, 3, 4]],
  ['top right', 0x30, [2, 1, 4, 3]],
])('the origin may be at the %s', (_, descriptor, values) => {
  const file = tga({ ...GREY, descriptor, id: 'made by hand' }, 1, 2, 3, 4);
  expect(imported(file)).toEqual({ format: 'Lum_UInt8_Norm', size: [2, 2], values });
});

test.each([
  [3, 16, 8, [7, 9], 'LumA', [7, 9]],
  [2, 15, 0, le16(0b1_11111_00011_00000), 'RGB', [255, 25, 0]],
  [2, 16, 0, le16(0b1_00000_10000_11111), 'RGB', [0, 132, 255]],
  [2, 24, 0, [1, 2, 3], 'RGB', [3, 2, 1]],
  [2, 32, 8, [1, 2, 3, 0], 'RGBA', [3, 2, 1, 0]],
])('type %i with %i bits', (type, bits, descriptor, pixel, layout, values) => {
  const file = tga({ type, bits, descriptor, size: [1, 1] }, pixel);
  expect(imported(file)).toMatchObject({ format: `${layout}_UInt8_Norm`, values });
});

test.each([
  ['declared alpha', 32, 8, undefined, [0, 0], [0, 0]],
  ['undeclared alpha', 32, 0, undefined, [0, 9], [0, 9]],
  ['undeclared and blank', 32, 0, undefined, [0, 0], [255, 255]],
  ['said to be absent', 32, 0, 0, [0, 9], []],
  ['said to be undefined', 32, 8, 1, [0, 9], []],
  ['to be retained', 32, 8, 2, [0, 9], [0, 9]],
  ['one bit', 16, 1, undefined, [0, 1], [0, 255]],
  ['one blank bit', 16, 1, undefined, [0, 0], [255, 255]],
  ['one bit that is not alpha', 16, 1, 2, [0, 1], []],
  ['one bit that is alpha', 16, 1, 3, [0, 0], [0, 0]],
])('attribute bits: %s', (_, bits, descriptor, attributes, stored, alphas) => {
  const pixels = stored.map((alpha) => (bits === 32 ? [1, 2, 3, alpha] : le16(alpha << 15)));
  const { format, values } = imported(tga({ type: 2, bits, descriptor, attributes, size: [2, 1] }, pixels));
  expect(format.startsWith('RGBA') ? [values[3], values[7]] : []).toEqual(alphas);
});

describe('colour maps', () => {
  const map = {
    first: 300,
    bits: 32,
    entries: [
      [1, 2, 3, 4],
      [5, 6, 7, 8],
    ],
  };
  const indexed = { type: 1, bits: 16, size: [2, 1], map };

  test('indices count from the first entry', () => {
    expect(imported(tga(indexed, le16(301, 300))).values).toEqual([7, 6, 5, 8, 3, 2, 1, 4]);
  });

  test.each([299, 302])('index %i is outside', (index) => {
    expectError('DECODE_FAILED', () => imported(tga(indexed, le16(300, index))));
  });

  test('a true-colour image skips its map', () => {
    expect(imported(tga({ type: 2, bits: 24, size: [1, 1], map }, 1, 2, 3)).values).toEqual([3, 2, 1]);
  });
});

test('packets may cross rows', () => {
  const file = tga({ type: 11, bits: 8, size: [3, 3] }, [0x83, 7], [3, 1, 2, 3, 4], [0x80, 9]);
  expect(imported(file).values).toEqual([7, 7, 7, 7, 1, 2, 3, 4, 9]);
});

test('interleaved rows are refused by name', () => {
  const { message } = expectError('UNSUPPORTED_FORMAT', () =>
    imported(tga({ ...GREY, descriptor: 0x40 }, 1, 2, 3, 4)),
  );
  expect(message).toMatch(/interleaving/);
});

describe('export', () => {
  test.each(['Lum', 'LumA', 'RGB', 'RGBA'].map((layout, i) => [layout, i + 1]))(
    '%s comes back',
    (layout, channels) => {
      const size = [300, 200];
      const data = seeded(channels)
        .bytes(size[0] * size[1] * channels)
        .fill(5, 1000, 20_000);
      const [raw, rle] = ['none', 'rle'].map((compression) =>
        exported(`${layout}_UInt8_Norm`, size, data, 'tga', { compression }),
      );
      expect(rle.length).toBeLessThan(raw.length - 15_000);
      for (const file of [raw, rle]) expect(Buffer.compare(Buffer.from(imported(file).values), data)).toBe(0);
    },
  );

  test('a side beyond 65535 is refused', () => {
    expectError('ENCODE_FAILED', () => exported('Lum_UInt8_Norm', [65536, 1], undefined, 'tga'));
  });
});
