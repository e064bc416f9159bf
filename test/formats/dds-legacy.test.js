// The conventions of Direct3D 9 files that DirectXTex follows.
const { ImageSession } = require('texelkit');
const { seeded } = require('../support/common');
const { words, ddsFile, readCodes } = require('../support/gpu-files');

const session = new ImageSession();
afterAll(() => session.dispose());
const read = (fields, data) => readCodes(session, ddsFile(fields, data));

const [ALPHA_PIXELS, FOUR_CC, RGB, BUMP, NVIDIA_SRGB] = [1, 4, 0x40, 0x80000, 0x40000000];
const LOW_FIRST = [0x3ff, 0xffc00, 0x3ff00000, 0xc0000000];
const HIGH_FIRST = [0x3ff00000, 0xffc00, 0x3ff, 0xc0000000];
const packed = (low) => words(low | (3 << 30));

// prettier-ignore
test.each([
  ['a full mask is a float', { flags: RGB, bits: 32, masks: [0xffffffff] }, Float32Array.of(0.5), 'Lum_Float32', [0.5]],
  ['L8 flagged as RGB', { flags: RGB, bits: 8, masks: [0xff] }, [7], 'Lum_UInt8_Norm', [7]],
  ['L16 flagged as RGB', { flags: RGB, bits: 16, masks: [0xffff] }, [1, 1], 'Lum_UInt16_Norm', [257]],
  ['A8L8 flagged as RGBA', { flags: RGB | ALPHA_PIXELS, bits: 16, masks: [0xff, 0, 0, 0xff00] }, [7, 9], 'LumA_UInt8_Norm', [7, 9]],
  ['A8L8 flagged as RGB', { flags: RGB, bits: 16, masks: [0xff, 0, 0, 0xff00] }, [7, 9], 'LumA_UInt8_Norm', [7, 9]],
  ['red and green stay so', { flags: RGB, bits: 16, masks: [0xff, 0xff00] }, [7, 9], 'RG_UInt8_Norm', [7, 9]],
  ['A2B10G10R10 as D3DX wrote it', { flags: RGB | ALPHA_PIXELS, bits: 32, masks: HIGH_FIRST }, packed(1023), 'RGBA_UInt16_Norm', [65535, 0, 0, 65535]],
  ['A2R10G10B10 as D3DX wrote it', { flags: RGB | ALPHA_PIXELS, bits: 32, masks: LOW_FIRST }, packed(1023), 'RGBA_UInt16_Norm', [0, 0, 65535, 65535]],
  ['A2W10V10U10 as D3DX wrote it', { flags: BUMP | ALPHA_PIXELS, bits: 32, masks: HIGH_FIRST }, packed(511), 'RGBA_SInt16_Norm', [32767, 0, 0, 32767]],
  ['A2W10V10U10 with true masks', { flags: BUMP | ALPHA_PIXELS, bits: 32, masks: LOW_FIRST }, packed(511), 'RGBA_SInt16_Norm', [32767, 0, 0, 32767]],
])('%s', (_, fields, data, format, codes) => {
  expect(read(fields, data)).toEqual({ format, codes });
});

test.each([
  ['A2XY', 'BC5U'],
  ...['A2D5', 'xGBR', 'RxBG', 'RBxG', 'xRBG', 'RGxB', 'xGxR', 'GXRB', 'GRXB', 'BRGX'].map((code) => [
    code,
    'DXT5',
  ]),
])('%s comes as stored, like %s', (code, usual) => {
  const block = seeded(1).bytes(16);
  expect(read({ code, width: 4, height: 4 }, block)).toEqual(
    read({ code: usual, width: 4, height: 4 }, block),
  );
});

test("NVIDIA's flag says sRGB where the format has such a form", () => {
  const colorSpaceOf = (fields) => session.readImageInfo(ddsFile(fields, Buffer.alloc(16))).colorSpace;
  expect(colorSpaceOf({ code: 'DXT1', flags: FOUR_CC | NVIDIA_SRGB })).toBe('srgb');
  expect(colorSpaceOf({ flags: RGB | NVIDIA_SRGB, bits: 32, masks: [0xff0000, 0xff00, 0xff] })).toBe('srgb');
  expect(colorSpaceOf({ code: 'DXT1' })).toBeUndefined();
  expect(colorSpaceOf({ code: 'ATI2', flags: FOUR_CC | NVIDIA_SRGB })).toBeUndefined();
});
