const { material } = require('texelkit');
const { expectError } = require('../support/common');
const { imported, exported, join, be16, beFloat, leFloat } = require('../support/files/fields');

const pam = (depth, max, type) =>
  `P7\n# note\nWIDTH 1\nHEIGHT 1\nDEPTH ${depth}\nMAXVAL ${max}\nTUPLTYPE ${type}\nENDHDR\n`;

test.each([
  ['text bits', ['P1 2 2 10#note\n0 1'], 'Lum_UInt8_Norm', [0, 255, 255, 0]],
  ['text grey', ['P2#note\n2 1 # note\r15\n1\t15'], 'Lum_UInt8_Norm', [17, 255]],
  ['text colour', ['P3 1 1 65535 1 256 65535\n'], 'RGB_UInt16_Norm', [1, 256, 65535]],
  ['padded bits', ['P4 2 2\n', 0b1011_1111, 0b0100_0000], 'Lum_UInt8_Norm', [0, 255, 255, 0]],
  ['samples that look like text', ['P5 3 1 255\n', '\n# '], 'Lum_UInt8_Norm', [10, 35, 32]],
  ['a Windows header', ['P5\r\n1 1\r\n255\r\n', 7], 'Lum_UInt8_Norm', [7]],
  ['ten bits', ['P6 1 1 1023\n', be16(0, 1, 1023)], 'RGB_UInt16_Norm', [0, 64, 65535]],
  ['PAM bits, where 1 is white', [pam(2, 1, 'BLACKANDWHITE_ALPHA'), 1, 0], 'LumA_UInt8_Norm', [255, 0]],
  ['PAM colour', [pam(4, 65535, 'RGB_ALPHA'), be16(1, 2, 3, 4)], 'RGBA_UInt16_Norm', [1, 2, 3, 4]],
  ['PAM inks', [pam(4, 255, 'CMYK'), 255, 0, 51, 51], 'RGB_UInt8_Norm', [0, 204, 163]],
  ['little-endian floats, bottom-up', ['Pf\n1 2\n-1.0\n', leFloat(1.5, -2)], 'Lum_Float32', [-2, 1.5]],
  [
    'big-endian floats, unscaled',
    ['PF\n1 1\n2.5\n', beFloat(1, 2, Infinity)],
    'RGB_Float32',
    [1, 2, Infinity],
  ],
])('%s', (_, parts, format, values) => {
  expect(imported(join(parts))).toMatchObject({ format, values });
});

test('images that follow one another are pages', () => {
  const file = join('P5 1 1 255\n', 1, 'P6 1 1 255\n', 2, 3, 4);
  expect(material.readImageInfo(file).pages).toBe(2);
  expect(imported(file, { page: 1 }).values).toEqual([2, 3, 4]);
  expectError('INVALID_ARGUMENT', () => imported(file, { page: 2 }));
});

test.each([
  ['P2 1 1 9 10', /up to 9/],
  ['P5 1 1 9\nx', /up to 9/],
  ['P2 2 1 9 1 x', /as a number/],
  ['P1 1 1 2', /0 or 1/],
  ['P5 1 1 0\nx', /maximum value/],
  ['P5 1 1 65536\nxx', /maximum value/],
  ['P5 99999999999 1 9\nx', /too large/],
  ['Pf 1 1 0.0\nxxxx', /scale/],
])('%j is an error', (text, message) => {
  expect(expectError('DECODE_FAILED', () => imported(join(text))).message).toMatch(message);
});

test.each([
  ['pnm', 'A_UInt8_Norm', Uint8Array.of(7), ['P5\n1 1\n255\n', 7]],
  ['pnm', 'BGRA_UInt16_Norm', Uint16Array.of(1, 2, 3, 0), ['P6\n1 1\n65535\n', be16(3, 2, 1)]],
  ['ppm', 'Lum_UInt8_Int', Uint8Array.of(7), ['P6\n1 1\n255\n', 7, 7, 7]],
  ['pgm', 'RGB_UInt8_Norm', Uint8Array.of(1, 2, 6), ['P5\n1 1\n255\n', 3]],
  ['pbm', 'Lum_UInt8_Norm', Uint8Array.of(127), ['P4\n1 1\n', 0x80]],
  ['pbm', 'Lum_UInt8_Norm', Uint8Array.of(128), ['P4\n1 1\n', 0]],
  [
    'pam',
    'LumA_UInt8_Norm',
    Uint8Array.of(1, 2),
    [pam(2, 255, 'GRAYSCALE_ALPHA').replace('# note\n', ''), 1, 2],
  ],
  ['pfm', 'RG_Float64', Float64Array.of(-3, 1e6), ['PF\n1 1\n-1.0\n', leFloat(-3, 1e6, 0)]],
])('%s from %s', (extension, format, data, parts) => {
  expect(exported(format, [1, 1], data, extension)).toEqual(join(parts));
});
