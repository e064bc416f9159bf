const { deflateSync } = require('node:zlib');
const { material } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const { exr, halfBits, predicted, runs, range } = require('../support/files/exr');
const { imported, exported, join, be16, le16, le32, le64 } = require('../support/files/fields');

const grid = ([width, height], at) => range(height).flatMap((y) => range(width).flatMap((x) => at(x, y)));
const constant = (value, more) => ({ at: () => value, ...more });
/** One pixel, whose channels hold 1, 2, 3 and so on. */
const numbered = (...names) => ({
  size: [1, 1],
  channels: Object.fromEntries(names.map((name, i) => [name, constant(i + 1)])),
});

describe.each(['none', 'rle', 'zips', 'zip'])('compression %s', (compression) => {
  const size = [37, 35];

  test.each([
    ['half', 'Float16', {}],
    ['float', 'Float32', { origin: [-5, -20], backwards: true }],
    ['uint', 'UInt32_Int', { tiles: { size: [16, 9] }, origin: [3, 4] }],
  ])('%s as %s with %j', (type, name, more) => {
    const channels = { R: { type, at: (x) => x }, G: { type, at: (x, y) => y }, B: constant(7, { type }) };
    const file = exr({ size, compression, channels, ...more });
    expect(imported(file)).toEqual({ format: `RGB_${name}`, size, values: grid(size, (x, y) => [x, y, 7]) });
  });
});

describe('chunks worked out by hand', () => {
  const luminance = (compression, size, packed, channel = {}) =>
    imported(exr({ size, compression, packed: join(packed), channels: { Y: channel } })).values;

  test('PXR24 sums differences of the upper three bytes', () => {
    const planes = [0x3f, 0x80, 0].map((first, byte) => [first, ...Array(15).fill(byte === 1 ? 1 : 0)]);
    expect(luminance('pxr24', [16, 1], deflateSync(join(planes)), { type: 'float' })).toEqual(
      range(16).map((x) => 1 + x / 128),
    );
  });

  test('B44 has cells of differences and flat ones', () => {
    // A shift of 4; the first column stays, and each further column adds 33 - 32.
    const fields = [4, 32, 32, 32, ...Array(12).fill(33)].map((field) => field.toString(2).padStart(6, '0'));
    const sloped = [
      be16(0x8000 | halfBits(1)),
      fields
        .join('')
        .match(/.{8}/g)
        .map((byte) => parseInt(byte, 2)),
    ];
    const flat = [be16(~halfBits(-2)), 0xfc];
    expect(luminance('b44a', [6, 3], [sloped, flat])).toEqual(grid([6, 3], (x) => (x < 4 ? 1 + x / 64 : -2)));
  });

  test('PIZ numbers its values, and Huffman-codes them with runs', () => {
    // One row has no wavelet. Symbols 1 and 2, which starts a run, have the codes 0 and 1.
    const huffman = join(le32(1, 2, 2, 10, 0), 0b000001_00, 0b0001_0000, 0b0_1_000111, 0b11_000000);
    const table = [le16(halfBits(3) / 8, halfBits(3) / 8), 1];
    expect(luminance('piz', [32, 1], [table, le32(huffman.length), huffman])).toEqual(Array(32).fill(3));
  });

  test('DWA before version 2 knows channels by name', () => {
    // Sixteen cells of luminance with only a mean, 8 times 0.5; and alpha, whose bytes are in two planes.
    const ac = deflateSync(le16(...Array(16).fill(0xff00)));
    const dc = deflateSync(predicted(le16(...Array(16).fill(halfBits(4)))));
    const alpha = runs(join(Buffer.alloc(1024, 0), Buffer.alloc(1024, halfBits(2) >> 8)));
    const rle = deflateSync(alpha);
    const packed = join(
      le64(1, 0, 0, ac.length, dc.length, rle.length, alpha.length, 2048, 16, 16, 1),
      ac,
      dc,
      rle,
    );
    const { values } = imported(
      exr({ size: [32, 32], compression: 'dwaa', packed, channels: { y: {}, a: {} } }),
    );
    expect(values[0]).toBeCloseTo(0.5 ** 2.2, 3);
    expect(values).toEqual(grid([32, 32], () => [values[0], 2]));
  });
});

test.each([
  [
    'mip',
    false,
    [
      [13, 5],
      [6, 2],
      [3, 1],
      [1, 1],
    ],
  ],
  [
    'mip',
    true,
    [
      [13, 5],
      [7, 3],
      [4, 2],
      [2, 1],
      [1, 1],
    ],
  ],
  [
    'rip',
    false,
    [
      [13, 5],
      [6, 2],
      [3, 1],
      [1, 1],
    ],
  ],
])('%s levels, rounded up: %s', (levels, roundUp, sizes) => {
  const at = (x, y, xLevel) => 100 * xLevel + 13 * y + x;
  const file = exr({ size: sizes[0], tiles: { size: [4, 3], levels, roundUp }, channels: { Y: { at } } });
  expect(material.readImageInfo(file).levels).toBe(sizes.length);
  sizes.forEach((size, level) => {
    expect(imported(file, { level })).toMatchObject({ size, values: grid(size, (x, y) => at(x, y, level)) });
  });
  expectError('INVALID_ARGUMENT', () => imported(file, { level: sizes.length }));
});

describe('channels', () => {
  const render = [
    'R',
    'G',
    'B',
    'Z',
    'diffuse.R',
    'diffuse.G',
    'diffuse.B',
    'diffuse.A',
    'P.X',
    'P.Y',
    'P.Z',
    'P.W',
  ];

  test.each([
    [['R', 'G', 'B', 'A', 'Z'], undefined, 'RGBA', [1, 2, 3, 4]],
    [['Y', 'A'], undefined, 'LumA', [1, 2]],
    [['R', 'G'], undefined, 'RG', [1, 2]],
    [['R', 'B', 'A'], undefined, 'RGBA', [1, 0, 2, 3]],
    [['Z'], undefined, 'Lum', [1]],
    [['Z', 'v.AO.R', 'v.Combined.R', 'v.Combined.G', 'v.Combined.B'], undefined, 'RGB', [3, 4, 5]],
    [['a.red', 'a.green', 'a.blue'], undefined, 'RGB', [1, 2, 3]],
    [render, 'Z', 'Lum', [4]],
    [render, 'diffuse', 'RGBA', [5, 6, 7, 8]],
    [render, 'P', 'RGBA', [9, 10, 11, 12]],
    [render, ['Z', 'diffuse.G', 'Z'], 'RGB', [4, 6, 4]],
    [render, ['Z', 'diffuse.A'], 'LumA', [4, 8]],
  ])('%j with %j', (names, channels, layout, values) => {
    expect(imported(exr(numbered(...names)), { channels })).toMatchObject({
      format: `${layout}_Float16`,
      values,
    });
  });

  test('mixed types widen to one that holds them all', () => {
    const channels = {
      R: constant(1.5),
      G: constant(1e6, { type: 'float' }),
      id: constant(2 ** 32 - 1, { type: 'uint' }),
    };
    const file = exr({ size: [1, 1], channels });
    expect(imported(file)).toMatchObject({ format: 'RG_Float32', values: [1.5, 1e6] });
    expect(imported(file, { channels: ['R', 'id'] })).toMatchObject({
      format: 'RG_Float64',
      values: [1.5, 2 ** 32 - 1],
    });
  });

  test('an unknown name lists those that there are', () => {
    const { message } = expectError('INVALID_ARGUMENT', () =>
      imported(exr(numbered('R', 'Z')), { channels: 'depth' }),
    );
    expect(message).toMatch(/R, Z, but got "depth"/);
  });

  test('a subsampled channel fills the pixels that it stands for', () => {
    const file = exr({
      size: [6, 6],
      origin: [-3, 3],
      channels: { Z: { sampling: 3, at: (x, y) => 10 * y + x } },
    });
    expect(imported(file).values).toEqual(grid([6, 6], (x, y) => 10 * (y - (y % 3)) + x - (x % 3)));
  });

  test.each([
    ['Rec. 709', undefined, (2 - 0.2126 * 3 - 0.0722 * 1) / 0.7152],
    ['XYZ', [1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3], 2],
  ])('luminance and chroma become RGB with %s primaries', (_, chromaticities, green) => {
    const channels = {
      Y: constant(2),
      RY: constant(0.5, { sampling: 2 }),
      BY: constant(-0.5, { sampling: 2 }),
    };
    const { format, values } = imported(exr({ size: [4, 4], compression: 'zip', channels, chromaticities }));
    expect(format).toBe('RGB_Float16');
    values.forEach((value, i) => expect(Math.abs(value - [3, green, 1][i % 3])).toBeLessThan(0.001));
  });
});

describe('parts', () => {
  const deep = { ...numbered('A'), kind: 'deepscanline' };
  const file = exr(numbered('R', 'G', 'B'), deep, {
    ...numbered('Z'),
    name: 'depth',
    tiles: { size: [8, 8] },
  });

  test('are pages, and are searched for channels', () => {
    expect(material.readImageInfo(file).pages).toBe(3);
    expect(imported(file).values).toEqual([1, 2, 3]);
    for (const options of [{ page: 2 }, { channels: 'Z' }, { channels: 'depth' }])
      expect(imported(file, options).values).toEqual([1]);
    expectError('INVALID_ARGUMENT', () => imported(file, { page: 2, channels: 'R' }));
  });

  test.each([
    [/deep/, file, 1],
    [/deep/, exr(deep), 0],
    [/HTJ2K/, exr({ ...numbered('Y'), compression: 'htj2k' }), 0],
  ])('%s is refused by name', (message, data, page) => {
    expect(expectError('UNSUPPORTED_FORMAT', () => imported(data, { page })).message).toMatch(message);
  });
});

describe('export', () => {
  test.each(['none', 'zips', 'zip'])('%s keeps every bit, of noise too', (compression) => {
    for (const [format, pixelBytes] of [
      ['Lum_Float16', 2],
      ['LumA_Float32', 8],
      ['RGB_Float16', 6],
      ['RGBA_Float32', 16],
    ]) {
      for (const size of [
        [1, 1],
        [45, 50],
      ]) {
        const data = seeded(pixelBytes)
          .bytes(size[0] * size[1] * pixelBytes)
          .fill(60, 45 * 24 * pixelBytes);
        const image = material.createImageFromData(exported(format, size, data, 'exr', { compression }));
        expect(Buffer.compare(material.getImageDefinition(image).data, data)).toBe(0);
        material.deleteImage(image);
      }
    }
  });

  test('equal channels of noise are stored once', () => {
    const noise = seeded(1).bytes(128 * 128);
    const sizeOf = (format, data) => exported(format, [128, 128], data, 'exr').length;
    const tripled = Uint8Array.from({ length: 3 * noise.length }, (_, i) => noise[Math.floor(i / 3)]);
    expect(sizeOf('RGB_UInt8_Norm', tripled)).toBeLessThan(1.3 * sizeOf('Lum_UInt8_Norm', noise));
  });

  test.each([
    ['BGR_UInt8_Norm', Uint8Array.of(0, 0, 255), 'RGB_Float16', [1, 0, 0]],
    ['A_UInt16_Int', Uint16Array.of(65535), 'Lum_Float32', [65535]],
    ['RG_Float64', Float64Array.of(1e6, -1), 'RGB_Float32', [1e6, -1, 0]],
  ])('from %s', (source, data, format, values) => {
    expect(imported(exported(source, [1, 1], data, 'exr'))).toMatchObject({ format, values });
  });
});
