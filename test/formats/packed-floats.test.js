const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { seeded, temporaryFolder } = require('../support/common');
const { ddsFile, words, readCodes, createImage } = require('../support/gpu-files');
const { hasKtx, ktx } = require('../support/khronos');

const session = new ImageSession();
afterAll(() => session.dispose());
const folder = temporaryFolder();

const range = (length) => Array.from({ length }, (_, i) => i);
const limited = (value, largest) => (value > 0 ? Math.min(value, largest) : 0);

/** The value of a float with five bits of exponent, `bits` of fraction and no sign. */
function smallFloat(code, bits) {
  const [exponent, fraction] = [code >> bits, (code % 2 ** bits) / 2 ** bits];
  if (exponent === 31) return fraction === 0 ? Infinity : NaN;
  return exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
}

/** Bisects the finite codes. Ties go to the even one. */
function nearestSmallFloat(value, bits) {
  let [low, high] = [0, (31 << bits) - 1];
  while (low < high) {
    const code = (low + high) >> 1;
    const border = (smallFloat(code, bits) + smallFloat(code + 1, bits)) / 2;
    if (value > border || (value === border && code % 2 === 1)) low = code + 1;
    else high = code;
  }
  return low;
}

const FORMATS = {
  rgb9e5: {
    dxgi: 67,
    pack(rgb) {
      const codesAt = (exponent) =>
        rgb.map((value) => Math.round(limited(value, 65408) * 2 ** (24 - exponent)));
      const exponent = range(32).find((each) => Math.max(...codesAt(each)) < 512);
      const [red, green, blue] = codesAt(exponent);
      return (red | (green << 9) | (blue << 18) | (exponent << 27)) >>> 0;
    },
    unpack: (word) => [0, 9, 18].map((shift) => ((word >>> shift) & 511) * 2 ** ((word >>> 27) - 24)),
  },
  r11g11b10: {
    dxgi: 26,
    pack: ([red, green, blue]) =>
      (nearestSmallFloat(red, 6) |
        (nearestSmallFloat(green, 6) << 11) |
        (nearestSmallFloat(blue, 5) << 22)) >>>
      0,
    unpack: (word) => [
      smallFloat(word & 2047, 6),
      smallFloat((word >>> 11) & 2047, 6),
      smallFloat(word >>> 22, 5),
    ],
  },
};

/** Ties, their closest neighbours in a type of that precision, and values out of range. */
function hardValues(epsilon) {
  const random = seeded(3);
  const special = [
    0,
    -0,
    -1,
    NaN,
    Infinity,
    -Infinity,
    1e30,
    1e-42,
    65408,
    65472,
    65024,
    65280,
    64512,
    2 ** -25,
  ];
  return range(1001).flatMap(() => {
    const scale = 2 ** random.int(-36, 7);
    return range(3).map(() => {
      if (random.int(0, 9) === 0) return special[random.int(0, special.length - 1)];
      const steps = random.int(0, 4) === 0 ? 1023 : random.int(0, 1023);
      return steps * scale * (1 + random.int(-1, 1) * epsilon);
    });
  });
}

const halves = range(0x7c02);
const shorts = range(65535);
const floats = Float32Array.from(hardValues(2 ** -23));
const doubles = Float64Array.from(hardValues(2 ** -52));
const SOURCES = [
  ['RGB_Float16', Uint16Array.from(halves), halves.map((code) => smallFloat(code, 10))],
  ['RGB_UInt16_Norm', Uint16Array.from(shorts), shorts.map((code) => code / 65535)],
  ['RGB_Float32', floats, [...floats]],
  ['RGB_Float64', doubles, [...doubles]],
];

describe.each(Object.entries(FORMATS))('%s', (compression, { dxgi, pack, unpack }) => {
  test.each(SOURCES)('is correctly rounded from %s', (format, stored, values) => {
    const count = values.length / 3;
    const image = createImage(session, format, count, 1, () => new Uint8Array(stored.buffer));
    const file = Buffer.from(session.exportImageToData(image, 'dds', { compression }));
    const wrong = range(count).filter(
      (i) => file.readUInt32LE(file.length - 4 * (count - i)) !== pack(values.slice(3 * i, 3 * i + 3)),
    );
    expect(wrong.slice(0, 5).map((i) => values.slice(3 * i, 3 * i + 3))).toEqual([]);
  });

  test('decodes to halves exactly', () => {
    const random = seeded(4);
    const stored = range(2000).map(() => random.int(0, 0xffff) * 0x10000 + random.int(0, 0xffff));
    const { format, codes } = readCodes(session, ddsFile({ dxgi, width: 2000 }, words(...stored)));
    expect(format).toBe('RGB_Float16');
    expect(codes.map((code) => smallFloat(code, 10))).toEqual(stored.flatMap(unpack));
  });

  (hasKtx ? test : test.skip)('makes a valid KTX2 file', () => {
    const image = createImage(session, 'RGB_Float32', 77, 13, () => new Uint8Array(floats.buffer));
    const file = path.join(folder, `${compression}.ktx2`);
    fs.writeFileSync(file, session.exportImageToData(image, 'ktx2', { compression }));
    expect(ktx('validate', '--warnings-as-errors', file)).toBe('');
    expect(readCodes(session, fs.readFileSync(file))).toEqual(
      readCodes(session, session.exportImageToData(image, 'dds', { compression })),
    );
  });
});
