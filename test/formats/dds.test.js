const { ImageSession } = require('texelkit');
const { seeded, expectError } = require('../support/common');
const { words, ddsFile, readCodes, createImage } = require('../support/gpu-files');

const session = new ImageSession();
afterAll(() => session.dispose());
const read = (file, options) => readCodes(session, file, options);
const refuse = (code, file, options) =>
  expectError(code, () => session.createImageFromData(file, 'x', options));
const counting = (length) => Uint8Array.from({ length }, (_, i) => i);
const u16 = (...values) => Uint16Array.from(values);

const [ALPHA_PIXELS, ALPHA, PALETTE, RGB, LUMINANCE, BUMP_LUMINANCE, BUMP] = [
  1, 2, 0x20, 0x40, 0x20000, 0x40000, 0x80000,
];
const GREY = { flags: LUMINANCE, bits: 8, masks: [255] };

describe('reading pixel formats', () => {
  // prettier-ignore
  test.each([
    ['R32G32B32_FLOAT', { dxgi: 6 }, Float32Array.of(0.5, -2, 1e9), 'RGB_Float32', [0.5, -2, 1e9]],
    ['R16G16B16A16_SINT', { dxgi: 14 }, Int16Array.of(-9, 2, 3, 4), 'RGBA_SInt16_Int', [-9, 2, 3, 4]],
    ['D32_FLOAT_S8X24_UINT', { dxgi: 20 }, Float32Array.of(0.25, 7), 'Lum_Float32', [0.25]],
    ['R10G10B10A2_UNORM', { dxgi: 24 }, words(1023 | (512 << 10) | (1 << 20) | (1 << 30)), 'RGBA_UInt16_Norm', [65535, 32800, 64, 21845]],
    ['R10G10B10A2_UINT', { dxgi: 25 }, words(1023 | (512 << 10) | (2 << 30)), 'RGBA_UInt16_Int', [1023, 512, 0, 2]],
    ['R11G11B10_FLOAT', { dxgi: 26 }, words((15 << 6) | (0x401 << 11) | (0x1d0 << 22)), 'RGB_Float16', [0x3c00, 0x4010, 0x3a00]],
    ['R8G8B8A8_SNORM', { dxgi: 31 }, [128, 129, 0, 127], 'RGBA_SInt8_Norm', [-128, -127, 0, 127]],
    ['R32_UINT', { dxgi: 42 }, words(4e9), 'Lum_UInt32_Int', [4e9]],
    ['D24_UNORM_S8_UINT', { dxgi: 45 }, words(0x07ffffff), 'Lum_UInt32_Norm', [2 ** 32 - 1]],
    ['R8G8_UNORM', { dxgi: 49 }, [1, 2], 'RG_UInt8_Norm', [1, 2]],
    ['R16_FLOAT', { dxgi: 54 }, u16(0xbc00), 'Lum_Float16', [0xbc00]],
    ['A8_UNORM', { dxgi: 65 }, [9], 'A_UInt8_Norm', [9]],
    ['R1_UNORM', { dxgi: 66, width: 3, height: 2 }, [0xa0, 0x40], 'Lum_UInt8_Norm', [255, 0, 255, 0, 255, 0]],
    ['R9G9B9E5_SHAREDEXP', { dxgi: 67 }, words(256 | (128 << 9) | (384 << 18) | (16 << 27)), 'RGB_Float16', [0x3c00, 0x3800, 0x3e00]],
    ['R8G8_B8G8_UNORM', { dxgi: 68, width: 3 }, counting(8), 'RGB_UInt8_Norm', [0, 1, 2, 0, 3, 2, 4, 5, 6]],
    ['G8R8_G8B8_UNORM', { dxgi: 69, width: 2 }, counting(4), 'RGB_UInt8_Norm', [1, 0, 3, 1, 2, 3]],
    ['B5G6R5_UNORM', { dxgi: 85 }, u16((31 << 11) | (32 << 5) | 3), 'RGB_UInt8_Norm', [255, 130, 25]],
    ['B8G8R8X8_UNORM_SRGB', { dxgi: 93 }, [1, 2, 3, 4], 'RGB_UInt8_Norm', [3, 2, 1]],
    ['R10G10B10_XR_BIAS_A2', { dxgi: 89 }, words(894 | (384 << 10) | (129 << 20) | (3 << 30)), 'RGBA_Float32', [1, 0, -0.5, 1]],
    ['AYUV', { dxgi: 100 }, [240, 90, 81, 7], 'RGBA_UInt8_Norm', [254, 0, 0, 7]],
    ['Y410', { dxgi: 101 }, words(512 | (940 << 10) | (512 << 20)), 'RGBA_UInt16_Norm', [65535, 65535, 65535, 0]],
    ['NV12', { dxgi: 103, width: 3 }, [16, 235, 41, 128, 128, 240, 110], 'RGB_UInt8_Norm', [0, 0, 0, 255, 255, 255, 0, 0, 255]],
    ['B4G4R4A4_UNORM', { dxgi: 115 }, u16(0x1234), 'RGBA_UInt8_Norm', [34, 51, 68, 17]],
    ['A4B4G4R4_UNORM', { dxgi: 191 }, u16(0x1234), 'RGBA_UInt8_Norm', [17, 34, 51, 68]],
    ['UYVY', { code: 'UYVY', width: 2 }, [128, 235, 128, 16], 'RGB_UInt8_Norm', [255, 255, 255, 0, 0, 0]],
    ['A16B16G16R16', { code: 36 }, u16(1, 2, 3, 4), 'RGBA_UInt16_Norm', [1, 2, 3, 4]],
    ['G32R32F', { code: 115 }, Float32Array.of(3, -1), 'RG_Float32', [3, -1]],
    ['a FourCC without its flag', { code: 114, flags: 0 }, Float32Array.of(3), 'Lum_Float32', [3]],
    ['R8G8B8', { flags: RGB, bits: 24, masks: [0xff0000, 0xff00, 0xff] }, [1, 2, 3], 'RGB_UInt8_Norm', [3, 2, 1]],
    ['an alpha mask without its flag', { flags: RGB, bits: 32, masks: [0xff, 0xff00, 0xff0000, 0xff000000] }, [1, 2, 3, 0], 'RGB_UInt8_Norm', [1, 2, 3]],
    ['A1R5G5B5', { flags: RGB | ALPHA_PIXELS, bits: 16, masks: [0x7c00, 0x3e0, 0x1f, 0x8000] }, u16(0x83e1), 'RGBA_UInt8_Norm', [0, 255, 8, 255]],
    ['R3G3B2', { flags: RGB, bits: 8, masks: [0xe0, 0x1c, 3] }, [0b00111110], 'RGB_UInt8_Norm', [36, 255, 170]],
    ['G16R16', { flags: RGB, bits: 32, masks: [0xffff, 0xffff0000] }, u16(5, 6), 'RG_UInt16_Norm', [5, 6]],
    ['A8', { flags: ALPHA, bits: 8, masks: [0, 0, 0, 255] }, [4], 'A_UInt8_Norm', [4]],
    ['A4L4', { flags: LUMINANCE | ALPHA_PIXELS, bits: 8, masks: [15, 0, 0, 240] }, [0x21], 'LumA_UInt8_Norm', [17, 34]],
    ['A8L8 with a stray mask', { flags: LUMINANCE | ALPHA_PIXELS, bits: 16, masks: [255, 255, 255, 0xff000000] }, [1, 2], 'LumA_UInt8_Norm', [1, 2]],
    ['L8 with a stray mask', { ...GREY, masks: [0xff000000] }, [3], 'Lum_UInt8_Norm', [3]],
    ['V8U8', { flags: BUMP, bits: 16, masks: [0xff, 0xff00] }, [255, 127], 'RG_SInt8_Norm', [-1, 127]],
    ['L6V5U5', { flags: BUMP_LUMINANCE, bits: 16, masks: [0x1f, 0x3e0, 0xfc00] }, u16(16 | (15 << 5) | (63 << 10)), 'RGB_SInt8_Norm', [-127, 127, 127]],
    ['P8', { flags: PALETTE, bits: 8, width: 2 }, [...counting(1024), 2, 0], 'RGBA_UInt8_Norm', [8, 9, 10, 11, 0, 1, 2, 3]],
  ])('%s', (_, fields, data, format, codes) => {
    expect(read(ddsFile(fields, data))).toEqual({ format, codes });
  });

  test.each([
    [{ dxgi: 134 }, /ASTC/],
    [{ dxgi: 110 }, /NV11/],
    [{ dxgi: 0 }, /DXGI format 0/],
    [{ code: 'ETC1' }, /"ETC1"/],
    [{ flags: RGB, bits: 12, masks: [15] }, /12 bits/],
    [{ flags: RGB, bits: 8, masks: [5] }, /gaps/],
    [{ flags: BUMP_LUMINANCE, bits: 32, masks: [0xff, 0xff00, 0xffffffff] }, /more than 32 bits/],
  ])('%j is refused by name', (fields, name) => {
    expect(refuse('UNSUPPORTED_FORMAT', ddsFile(fields, counting(64))).message).toMatch(name);
  });

  test('wide rows are decoded to their end', () => {
    const data = seeded(1).bytes(701 * 2 * 3);
    const fields = { width: 701, height: 2, flags: RGB, bits: 24, masks: [0xff0000, 0xff00, 0xff] };
    expect(read(ddsFile(fields, data)).codes).toEqual(Array.from(data, (_, i) => data[i + 2 - 2 * (i % 3)]));
  });
});

describe('pages and levels', () => {
  const chain = { width: 2, height: 2, levels: 2 };

  test.each([
    ['a cube', { ...GREY, caps2: 0xfe00 }, 6],
    ['a cube with two faces', { ...GREY, caps2: 0x200 | 0x400 | 0x8000 }, 2],
    ['an array', { dxgi: 61, arraySize: 3 }, 3],
    ['an array of cubes', { dxgi: 61, arraySize: 2, cube: true }, 12],
    ['a cube that counts its faces as layers', { dxgi: 61, arraySize: 6, cube: true }, 6],
    ['an array of size 0', { dxgi: 61, arraySize: 0 }, 1],
  ])('each page of %s has its own chain', (_, fields, pages) => {
    const file = ddsFile({ ...fields, ...chain }, counting(5 * pages));
    expect(session.readImageInfo(file)).toMatchObject({ format: 'DDS', pages, levels: 2 });
    const last = 5 * (pages - 1);
    expect(read(file, { page: pages - 1 }).codes).toEqual([last, last + 1, last + 2, last + 3]);
    expect(read(file, { page: pages - 1, level: 1 }).codes).toEqual([last + 4]);
    refuse('INVALID_ARGUMENT', file, { page: pages });
    refuse('INVALID_ARGUMENT', file, { level: 2 });
  });

  test.each([[{ ...GREY, caps2: 0x200000 }], [{ dxgi: 61, dimension: 4 }]])(
    'a volume halves its depth',
    (fields) => {
      const file = ddsFile({ ...fields, width: 2, depth: 4, levels: 3 }, counting(11));
      expect([0, 1, 2].map((level) => session.readImageInfo(file, { level }).pages)).toEqual([4, 2, 1]);
      expect(read(file, { page: 3 }).codes).toEqual([6, 7]);
      expect(read(file, { page: 1, level: 1 }).codes).toEqual([9]);
      expect(read(file, { level: 2 }).codes).toEqual([10]);
    },
  );

  test('rows are padded only if the data has room for it', () => {
    const fields = { ...GREY, width: 3, height: 2, pitch: 4 };
    expect(read(ddsFile(fields, counting(8))).codes).toEqual([0, 1, 2, 4, 5, 6]);
    expect(read(ddsFile(fields, counting(6))).codes).toEqual([0, 1, 2, 3, 4, 5]);
  });

  test('levels that were announced but never written are not counted', () => {
    expect(session.readImageInfo(ddsFile({ ...GREY, ...chain }, counting(4))).levels).toBe(1);
  });

  test('a file cut anywhere is an error', () => {
    const file = ddsFile({ dxgi: 61, arraySize: 2, ...chain }, counting(10));
    for (let length = 4; length < file.length; length++) refuse('DECODE_FAILED', file.subarray(0, length));
  });

  test('declared sizes are checked before anything is allocated', () => {
    refuse('LIMIT_EXCEEDED', ddsFile({ dxgi: 2, width: 60000, height: 60000 }, []));
    refuse('DECODE_FAILED', ddsFile({ dxgi: 2, width: 16000, height: 16000 }, []));
    refuse(
      'DECODE_FAILED',
      ddsFile({ dxgi: 2, width: 16000, height: 16000, dimension: 4, depth: 2 ** 30 }, []),
    );
    refuse('DECODE_FAILED', ddsFile({ dxgi: 61, arraySize: 2 ** 32 - 1, cube: true }, [0]));
    refuse('DECODE_FAILED', ddsFile({ dxgi: 61, width: 0 }, [0]));
  });
});

describe('writing', () => {
  const random = seeded(2);
  const dxgiOf = (file) => (Buffer.from(file).toString('latin1', 84, 88) === 'DX10' ? file[128] : 'legacy');

  test.each([
    ['Lum_UInt8_Norm', 'Lum_UInt8_Norm', 'legacy'],
    ['LumA_UInt8_Norm', 'LumA_UInt8_Norm', 'legacy'],
    ['BGR_UInt8_Norm', 'RGB_UInt8_Norm', 'legacy'],
    ['ABGR_UInt8_Norm', 'RGBA_UInt8_Norm', 'legacy'],
    ['RG_UInt8_Norm', 'RGB_UInt8_Norm', 'legacy'],
    ['Lum_UInt16_Norm', 'Lum_UInt16_Norm', 'legacy'],
    ['RG_UInt16_Norm', 'RG_UInt16_Norm', 35],
    ['LumA_UInt16_Norm', 'RGBA_UInt16_Norm', 11],
    ['RGB_UInt16_Norm', 'RGBA_UInt16_Norm', 11],
    ['RGBA_UInt32_Norm', 'RGBA_UInt16_Norm', 11],
    ['RG_SInt8_Norm', 'RG_SInt8_Norm', 51],
    ['RGB_SInt16_Norm', 'RGBA_SInt16_Norm', 13],
    ['Lum_UInt8_Int', 'Lum_UInt8_Int', 62],
    ['Lum_UInt16_Int', 'Lum_UInt16_Int', 57],
    ['RGB_SInt32_Int', 'RGB_SInt32_Int', 8],
    ['RG_UInt64_Int', 'RG_UInt32_Int', 17],
    ['Lum_Float16', 'Lum_Float16', 54],
    ['RGB_Float16', 'RGBA_Float16', 10],
    ['Lum_Float32', 'Lum_Float32', 41],
    ['RGB_Float32', 'RGB_Float32', 6],
    ['RGBA_Float64', 'RGBA_Float32', 2],
  ])('%s is stored as %s', (source, stored, dxgi) => {
    const image = createImage(session, source, 5, 3, random.bytes);
    const file = session.exportImageToData(image, 'dds');
    const { layout, type } = session.readImageInfo(file);
    expect([session.getImageFormatName(layout, type), dxgiOf(file)]).toEqual([stored, dxgi]);
    const { data } = session.convertImageToDefinition(image, layout, type);
    expect(session.getImageDefinition(session.createImageFromData(file)).data).toEqual(data);
    if (dxgi !== 'legacy') expect(file.slice(148)).toEqual(data);
  });

  test.each(['R', 'G', 'A'])('the one channel of %s is written as grey', (layout) => {
    const image = createImage(session, `${layout}_UInt8_Norm`, 3, 1, counting);
    expect(read(session.exportImageToData(image, 'dds'))).toEqual({
      format: 'Lum_UInt8_Norm',
      codes: [0, 1, 2],
    });
  });

  test.each([
    ['RGB_UInt8_Norm', 'none', 29],
    ['RGBA_UInt8_Norm', 'bc1', 72],
    ['RGBA_Float32', 'bc3', 78],
    ['RGB_UInt8_Norm', 'bc7', 99],
    ['Lum_UInt8_Norm', 'none', 'legacy'],
    ['RGBA_Float16', 'none', 10],
    ['RG_SInt16_Norm', 'bc5', 84],
    ['R_SInt8_Norm', 'bc4', 81],
  ])('%s as %s with srgb has the format %s', (format, compression, dxgi) => {
    const image = createImage(session, format, 4, 4, random.bytes);
    expect(dxgiOf(session.exportImageToData(image, 'dds', { compression, srgb: true }))).toBe(dxgi);
  });

  test.each(['bc1', 'bc3', 'bc7'])('srgb changes only the header of %s', (compression) => {
    const image = createImage(session, 'RGBA_UInt8_Norm', 8, 8, random.bytes);
    const [plain, flagged] = [false, true].map((srgb) =>
      session.exportImageToData(image, 'dds', { compression, srgb }),
    );
    expect(flagged.slice(148)).toEqual(plain.slice(dxgiOf(plain) === 'legacy' ? 128 : 148));
  });

  test('mip levels follow each other, and the header announces them', () => {
    const mipmaps = [
      [5, 3],
      [2, 1],
      [1, 1],
    ].map((size) => createImage(session, 'RGBA_UInt8_Norm', ...size, random.bytes));
    const file = Buffer.from(session.exportImageToData(mipmaps[0], 'dds', { mipmaps }));
    expect(file.subarray(8, 32)).toEqual(words(0x2100f, 3, 5, 20, 0, 3));
    expect(file.readUInt32LE(108)).toBe(0x401008);
    mipmaps.forEach((image, level) => {
      expect(read(file, { level }).codes).toEqual([...session.getImageDefinition(image).data]);
    });
  });

  test('block compression cannot be lossless', () => {
    const image = createImage(session, 'RGB_UInt8_Norm', 4, 4, random.bytes);
    expectError('INVALID_ARGUMENT', () =>
      session.exportImageToData(image, 'dds', { compression: 'bc7', lossless: true }),
    );
  });
});
