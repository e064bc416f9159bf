// convertTexture moves blocks as they are. Random blocks would not survive decoding and encoding.
const { seeded, expectError } = require('../support/common');
const { ddsFile, ktx2File } = require('../support/gpu-files');
const { unit, codesOf, textureKit, expectNear } = require('./support/textures');

const { session, texture, codes } = textureKit();
const random = seeded(10);
const convert = (...args) => session.convertTextureToData(...args);
const tail = (data, length) => Buffer.from(data.subarray(data.length - length));

function chain(side, blockBytes, levels = Math.log2(side) + 1) {
  const sizes = Array.from(
    { length: levels },
    (_, level) => Math.ceil((side >> level) / 4) ** 2 * blockBytes,
  );
  return sizes.map((size) => Buffer.from(random.bytes(size)));
}

test.each([
  ['bc1', { code: 'DXT1' }, 8],
  ['bc2', { code: 'DXT3' }, 16],
  ['bc3', { code: 'DXT5' }, 16],
  ['bc3', { code: 'DXT4' }, 16],
  ['bc4', { code: 'ATI1' }, 8],
  ['bc5', { dxgi: 84 }, 16],
  ['bc6h', { dxgi: 96 }, 16],
  ['bc7', { dxgi: 99 }, 16],
])('%s %j goes to KTX2 and back with its blocks and flags', (compression, fields, blockBytes) => {
  const levels = chain(256, blockBytes);
  const blocks = Buffer.concat(levels);
  const dds = ddsFile({ ...fields, width: 256, height: 256, levels: 9 }, blocks);
  const ktx2 = convert(dds, 'ktx2');
  expect(ktx2).toMatchObject({ compression, warnings: [] });
  expect(tail(ktx2.data, blocks.length).equals(Buffer.concat(levels.toReversed()))).toBe(true);
  const back = convert(convert(ktx2.data, 'ktx2', { supercompression: 'zstd' }).data, 'dds').data;
  expect(tail(back, blocks.length).equals(blocks)).toBe(true);
  expect(session.readImageInfo(back)).toEqual(session.readImageInfo(dds));
});

test('an sRGB cube array goes to DDS and back with its faces in order', () => {
  const levels = [4, 1, 1, 1].map((blocks) => random.bytes(12 * 16 * blocks));
  const source = ktx2File({ format: 146, width: 8, height: 8, faces: 6, layers: 2 }, ...levels);
  const dds = convert(source, 'dds').data;
  expect(tail(dds, 16).equals(tail(levels[3], 16))).toBe(true);
  const back = convert(dds, 'ktx2').data;
  expect(session.readImageInfo(back)).toMatchObject({
    shape: 'cubeArray',
    pages: 12,
    levels: 4,
    colorSpace: 'srgb',
  });
  const bytes = 12 * 16 * 7;
  expect(tail(back, bytes).equals(tail(source, bytes))).toBe(true);
});

describe('of one BC7 chain', () => {
  const levels = chain(16, 16);
  const dds = ddsFile({ dxgi: 98, width: 16, height: 16, levels: 5 }, Buffer.concat(levels));
  const endsWith = (data, level) => tail(data, levels[level].length).equals(levels[level]);

  test.each([
    [{ role: 'color', compression: 'auto', mipmaps: 'auto' }, 0, { levels: 5, colorSpace: 'srgb' }],
    [{ target: 'desktop' }, 0, { levels: 5, colorSpace: 'srgb' }],
    [{ compression: 'bc7', mipmaps: false }, 0, { levels: 1 }],
    [{ mipmaps: true }, 0, { levels: 5, compression: 'bc7' }],
    [{ level: 1, target: 'desktop' }, 1, { levels: 4, width: 8 }],
    [{ level: 1 }, 1, { levels: 1, width: 8 }],
    [{ maxSize: 4 }, 2, { levels: 3, width: 4 }],
  ])('%j copies from level %i on', (options, level, info) => {
    const { data } = convert(dds, 'ktx2', options);
    expect(endsWith(data, level)).toBe(true);
    expect(session.readImageInfo(data)).toMatchObject(info);
  });

  test.each([
    [{ compression: 'none' }],
    [{ compression: 'bc7', role: 'color', inputColorSpace: 'linear' }],
    [{ compression: 'bc7', role: 'color', premultiplied: true }],
    [{ compression: 'bc7', maxSize: 12 }],
  ])('%j needs the pixels', (options) => {
    expect(endsWith(convert(dds, 'ktx2', options).data, 0)).toBe(false);
  });

  test('a truncated file is refused, and the error names the input', () => {
    const { message } = expectError('DECODE_FAILED', () => convert(dds.subarray(0, -1), 'ktx2'));
    expect(message).toMatch(/\(DDS\).*truncated/);
  });
});

test('new levels go below a level 0 that is copied', () => {
  const stripes = texture('RGBA_UInt8_Norm', (x) => [x % 2], { role: 'color' }, 16);
  const dds = session.exportTextureToData(stripes, 'dds', { compression: 'bc3' }).data;
  const { data, compression } = convert(dds, 'ktx2', { mipmaps: true });
  expect([compression, tail(data, 256).equals(tail(dds, 256))]).toEqual(['bc3', true]);
  expectNear(codes(data, 1, 1, { level: 2 }), [188, 188, 188, 255], 1);
  expect(convert(dds, 'ktx2', { role: 'color', compression: 'auto', mipmaps: 'auto' }).compression).toBe(
    'bc7',
  );
});

test('blocks are decoded where a copy would look different', () => {
  const transparentBlack = Buffer.from([0, 0, 255, 255, 255, 255, 255, 255]);
  const opaque = ktx2File({ format: 131, width: 4, height: 4 }, transparentBlack);
  expect(codes(convert(opaque, 'dds').data)).toEqual([0, 0, 0, 255]);
  for (const metadata of [{ KTXorientation: 'ru' }, { KTXswizzle: 'bgra' }]) {
    const source = ktx2File({ format: 137, width: 4, height: 4, metadata }, random.bytes(16));
    expect(codes(convert(source, 'dds').data)).toEqual(codes(source));
  }
});

test.each(['uastc', 'etc1s', 'astc-6x6', 'etc2'])('%s stays as it is from KTX2 to KTX2', (compression) => {
  const source = texture('RGBA_UInt8_Norm', () => unit(...random.bytes(4)), { role: 'color' }, 24);
  const { data } = session.exportTextureToData(source, 'ktx2', { compression, mipmaps: true });
  const copy = convert(data, 'ktx2');
  expect([copy.compression, codesOf(copy), Buffer.compare(copy.data, data)]).toEqual([compression, [], 0]);
});
