const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { seeded, temporaryFolder } = require('../support/common');
const { ktx2File, readCodes, createImage } = require('../support/gpu-files');
const { hasKtx, ktx } = require('../support/khronos');
const { hasMesa, mesaDecode, ktx2Blocks } = require('../support/mesa');

const session = new ImageSession();
afterAll(() => session.dispose());
const folder = temporaryFolder();
const withMesa = hasMesa ? test : test.skip;
const withKtx = hasKtx ? test : test.skip;

const range = (length) => Array.from({ length }, (_, i) => i);
const EFFORTS = range(11);
const ARRAYS = { UInt8: Uint8Array, UInt16: Uint16Array, SInt16: Int16Array };

/** `colorAt` gives a pixel's codes. */
function paint(format, width, height, colorAt, owner = session) {
  const codes = range(width * height).flatMap((i) => colorAt(i % width, Math.floor(i / width)));
  const stored = ARRAYS[format.split('_')[1]].from(codes);
  return { codes, image: createImage(owner, format, width, height, () => new Uint8Array(stored.buffer)) };
}

const encode = (image, compression, effort) =>
  session.exportImageToData(image, 'ktx2', { compression, effort });
const roundTrip = (...args) => readCodes(session, encode(...args)).codes;
const squaredError = (a, b) => a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0);
const psnr = (a, b, peak = 255) => 10 * Math.log10((peak ** 2 * a.length) / squaredError(a, b));
const firstDifference = (a, b) =>
  a.length === b.length ? a.findIndex((value, i) => value !== b[i]) : 'length';

/** Grain, gradients, flat parts and edges between hues, from 0 to 1. */
function sceneryAt(random, x, y) {
  const wave = (period) => 0.45 + 0.3 * Math.sin((x + 2 * y) / period);
  const grain = 0.08 * random.next();
  const alpha = Math.min(1, Math.max(0, 0.5 + Math.sin(x / 5) * Math.cos(y / 7)));
  const kinds = [
    [0.35, 0.12, 0.8],
    Array(3).fill(wave(9) + grain),
    [wave(7), wave(13), wave(23)],
    (x + y) % 5 < 2 ? [0.8 + grain, 0.1 + grain, grain] : [grain, 0.5 + grain, 0.9 + grain],
    [1, wave(3), 0],
  ];
  return [...kinds[(Math.floor(x / 11) + Math.floor(y / 9)) % 5], alpha];
}

function scenery(format, width, height, owner) {
  const random = seeded(5);
  const [layout, type] = format.split('_');
  const [lowest, highest] = { UInt8: [0, 255], UInt16: [0, 65535], SInt16: [-32767, 32767] }[type];
  const toCode = (value) => Math.round(lowest + value * (highest - lowest)) + 0;
  return paint(
    format,
    width,
    height,
    (x, y) => sceneryAt(random, x, y).slice(0, layout.length).map(toCode),
    owner,
  );
}

/** Of each colour block of 8 bytes. */
function modesOf(file) {
  const { blocks } = ktx2Blocks(file);
  return range(blocks.length / 8).map((i) => {
    const block = blocks.subarray(8 * i);
    if ((block[3] & 2) === 0) return 'individual';
    const sums = range(3).map((c) => (block[c] >> 3) + ((block[c] & 7) ^ 4) - 4);
    return ['T', 'H', 'planar'][sums.findIndex((sum) => sum < 0 || sum > 31)] ?? 'differential';
  });
}

// The compression, the image that leads to the format, and the format's name and Vulkan number.
const FORMATS = [
  ['etc1', 'RGB_UInt8_Norm', 'ETC2_RGB_UNORM', 147],
  ['etc2', 'RGB_UInt8_Norm', 'ETC2_RGB_UNORM', 147],
  ['etc2a1', 'RGBA_UInt8_Norm', 'ETC2_RGBA1_UNORM', 149],
  ['etc2', 'RGBA_UInt8_Norm', 'ETC2_RGBA_UNORM', 151],
  ['eac-r11', 'R_UInt16_Norm', 'EAC_R11_UNORM', 153],
  ['eac-r11', 'R_SInt16_Norm', 'EAC_R11_SNORM', 154],
  ['eac-rg11', 'RG_UInt16_Norm', 'EAC_RG11_UNORM', 155],
  ['eac-rg11', 'RG_SInt16_Norm', 'EAC_RG11_SNORM', 156],
];

describe.each(FORMATS)('%s of %s', (compression, format, name, vkFormat) => {
  const [layout, type] = format.split('_');
  const unit = { UInt8: 1, UInt16: 65535, SInt16: 32767 }[type];

  function expectMesaToAgree(files) {
    mesaDecode(files.map(ktx2Blocks)).forEach((texels, i) => {
      const { codes } = readCodes(session, files[i]);
      const theirs = texels.filter((_, at) => at % 4 < layout.length).map((value) => value * unit);
      expect(firstDifference(codes, theirs.map(Math.round))).toBe(-1);
    });
  }

  withMesa('random blocks, and those of every effort, decode as in Mesa', () => {
    const blockBytes = /RGBA_|RG11/.test(name) ? 16 : 8;
    const random = ktx2File(
      { format: vkFormat, width: 192, height: 192 },
      seeded(vkFormat).bytes(48 * 48 * blockBytes),
    );
    const { image } = scenery(format, 45, 38);
    const written = EFFORTS.map((effort) => encode(image, compression, effort));
    expect(ktx2Blocks(written[0]).format).toBe(name);
    expectMesaToAgree([random, ...written]);
  });

  withKtx('the file is valid', () => {
    const file = path.join(folder, 'valid.ktx2');
    fs.writeFileSync(file, encode(scenery(format, 21, 10).image, compression));
    expect(ktx('validate', '--warnings-as-errors', file)).toBe('');
  });

  test('more effort gives less error', () => {
    const { image, codes } = scenery(format, 64, 64);
    const cutOut = codes.map((code, i) => (codes[i | 3] < 128 ? 0 : i % 4 === 3 ? 255 : code));
    const [low, usual, high] = [0, undefined, 10].map((effort) =>
      psnr(
        compression === 'etc2a1' ? cutOut : codes,
        roundTrip(image, compression, effort),
        unit > 1 ? 65535 : 255,
      ),
    );
    expect(usual).toBeGreaterThan(low);
    expect(high).toBeGreaterThan(usual);
    // The edges between hues limit the colour formats: BC1 reaches 25.2 dB, and ETC1 cannot hold them.
    expect(low).toBeGreaterThan(compression === 'etc1' ? 14 : layout === 'RGB' ? 25 : 26);
  });

  test('the bytes do not depend on the threads', () => {
    const [one, many] = [1, 5].map((threads) => {
      const own = new ImageSession({ threads });
      const file = own.exportImageToData(scenery(format, 261, 9, own).image, 'ktx2', { compression });
      own.dispose();
      return Buffer.from(file);
    });
    expect(one.equals(many)).toBe(true);
  });

  test("a block's bytes do not depend on the blocks in the other lanes", () => {
    const { image, codes } = scenery(format, 64, 32);
    const channels = layout.length;
    const pixel = (x, y) => codes.slice((y * 64 + x) * channels, (y * 64 + x + 1) * channels);
    // The same blocks in another order. Swapping places twice restores it.
    const swapped = (x, y) => [4 * ((y >> 2) + (x & 32) / 4) + (x & 3), (x & 28) + (y & 3)];
    const other = paint(format, 64, 32, (x, y) => pixel(...swapped(x, y))).image;
    for (const effort of [2, 5, 10]) {
      const decoded = roundTrip(other, compression, effort);
      const restored = range(64 * 32).flatMap((i) => {
        const [x, y] = swapped(i % 64, i >> 6);
        return decoded.slice((y * 64 + x) * channels, (y * 64 + x + 1) * channels);
      });
      expect(firstDifference(restored, roundTrip(image, compression, effort))).toBe(-1);
    }
  });
});

describe('colour', () => {
  test('a worked differential block', () => {
    // Bases (28, 4, 3) and (24, 6, 3), tables 2 and 0, side by side. The top row has the indices 0 to 3.
    const block = [0xe4, 0x22, 0x18, 0x42, 0x11, 0x00, 0x10, 0x10];
    expect(readCodes(session, ktx2File({ format: 147, width: 4 }, block)).codes).toEqual([
      ...[240, 42, 33],
      ...[255, 62, 53],
      ...[196, 47, 22],
      ...[190, 41, 16],
    ]);
  });

  test('ETC2 uses all five modes, and ETC1 only its two', () => {
    const { image } = scenery('RGB_UInt8_Norm', 96, 96);
    const modes = (...args) => [...new Set(modesOf(encode(image, ...args)))].sort();
    expect(modes('etc2')).toEqual(['H', 'T', 'differential', 'individual', 'planar']);
    for (const effort of EFFORTS) expect(modes('etc1', effort)).toEqual(['differential', 'individual']);
  });

  test('no block of noise is worse in ETC2 than in ETC1', () => {
    const random = seeded(8);
    const { image, codes } = paint('RGB_UInt8_Norm', 4, 2000, (x, y) =>
      range(3).map(() => (y & 4 ? random.pick([0, 255]) : 128 + (random.int(-128, 127) >> ((y >> 3) % 6)))),
    );
    const [etc1, etc2] = ['etc1', 'etc2'].map((compression) => roundTrip(image, compression));
    const errorOf = (decoded, block) =>
      squaredError(...[codes, decoded].map((all) => all.slice(48 * block, 48 * block + 48)));
    expect(range(500).filter((block) => errorOf(etc2, block) > errorOf(etc1, block))).toEqual([]);
  });

  test.each(['etc1', 'etc2', 'etc2a1'])(
    '%s keeps black and white exact, alone and together',
    (compression) => {
      const random = seeded(2);
      const { image, codes } = paint('RGB_UInt8_Norm', 64, 16, (x) =>
        Array(3).fill(x < 4 ? 0 : x < 8 ? 255 : random.pick([0, 255])),
      );
      const decoded = roundTrip(image, compression).filter((_, i) => compression !== 'etc2a1' || i % 4 < 3);
      expect(firstDifference(decoded, codes)).toBe(-1);
    },
  );

  test('a flat colour is as near as ETC1 allows', () => {
    const modifiers = [2, 8, 5, 17, 9, 29, 13, 42, 18, 60, 24, 80, 33, 106, 47, 183].flatMap((m) => [m, -m]);
    const grids = [range(16).map((code) => 17 * code), range(32).map((code) => (code << 3) | (code >> 2))];
    const reachable = grids.flatMap((grid) =>
      modifiers.map((modifier) => grid.map((base) => Math.min(255, Math.max(0, base + modifier)))),
    );
    const miss = (levels, value) => Math.min(...levels.map((level) => (level - value) ** 2));
    const least = (color) =>
      Math.min(...reachable.map((levels) => color.reduce((sum, value) => sum + miss(levels, value), 0)));
    const random = seeded(7);
    const colors = range(100).map(() => range(3).map(() => random.pick([0, 255, ...random.bytes(4)])));
    const { image } = paint('RGB_UInt8_Norm', 1, 400, (x, y) => colors[y >> 2]);
    for (const effort of [0, 5]) {
      const decoded = roundTrip(image, 'etc1', effort);
      expect(colors.map((color, i) => squaredError(color, decoded.slice(12 * i)))).toEqual(colors.map(least));
    }
  });

  test('flat colours are within 2 in ETC2', () => {
    const random = seeded(6);
    const colors = range(600).map(() => [...random.bytes(3)]);
    const { image, codes } = paint('RGB_UInt8_Norm', 4, 2400, (x, y) => colors[y >> 2]);
    const decoded = roundTrip(image, 'etc2');
    expect(
      Math.max(
        ...range(600).map((i) =>
          squaredError(codes.slice(48 * i, 48 * i + 48), decoded.slice(48 * i, 48 * i + 48)),
        ),
      ),
    ).toBeLessThanOrEqual(16 * (4 + 1 + 4));
  });
});

describe('alpha', () => {
  const alphaOf = (codes) => codes.filter((_, i) => i % 4 === 3);
  function withAlpha(alphaAt) {
    const random = seeded(9);
    return paint('RGBA_UInt8_Norm', 64, 64, (x, y) => [
      ...sceneryAt(random, x, y)
        .slice(0, 3)
        .map((value) => Math.round(255 * value)),
      alphaAt(x, y, random),
    ]);
  }

  test.each(EFFORTS)('only 0 and 255, or flat in a block, stays exact at effort %i', (effort) => {
    const cutOut = withAlpha((x, y, random) => (random.int(0, 55) < x ? 255 : 0));
    const flat = withAlpha((x, y) => (x >> 2) + 16 * (y >> 2));
    for (const [{ image, codes }, compression] of [
      [cutOut, 'etc2'],
      [cutOut, 'etc2a1'],
      [flat, 'etc2'],
    ]) {
      expect(firstDifference(alphaOf(roundTrip(image, compression, effort)), alphaOf(codes))).toBe(-1);
    }
  });

  test('no multiplier is 0, which encoders may not write', () => {
    const { image } = withAlpha((x, y, random) => 4 * x + random.int(0, y >> 4));
    for (const effort of EFFORTS) {
      const { blocks } = ktx2Blocks(encode(image, 'etc2', effort));
      expect(range(256).filter((i) => blocks[16 * i + 1] < 16)).toEqual([]);
    }
  });

  test('punch-through is opaque from a half up, and ignores the colour of holes', () => {
    const { image, codes } = withAlpha((x, y, random) => random.int(126, 129));
    const decoded = roundTrip(image, 'etc2a1');
    expect(alphaOf(decoded)).toEqual(alphaOf(codes).map((alpha) => (alpha >= 128 ? 255 : 0)));
    const recolored = paint('RGBA_UInt8_Norm', 64, 64, (x, y) => {
      const texel = codes.slice(4 * (64 * y + x), 4 * (64 * y + x + 1));
      return texel[3] >= 128 ? texel : [255, 0, 255, 0];
    });
    expect(firstDifference(roundTrip(recolored.image, 'etc2a1'), decoded)).toBe(-1);
  });
});

describe('EAC', () => {
  test.each([
    ['R_UInt16_Norm', 0, 65535, 2047],
    ['R_SInt16_Norm', -32767, 32767, 2046],
  ])('%s has all of its 11 bits', (format, lowest, highest, steps) => {
    const step = (highest - lowest) / steps;
    const flat = paint(format, 4, 4 * (steps + 1), (x, y) => [Math.round(lowest + (y >> 2) * step) + 0]);
    const slope = paint(format, 256, 4, (x, y) => [20000 + 37 * x + 11 * y]);
    const worst = ({ image, codes }, effort) =>
      roundTrip(image, 'eac-r11', effort).reduce(
        (most, code, i) => Math.max(most, Math.abs(code - codes[i])),
        0,
      );
    for (const effort of [0, 5]) expect(worst(flat, effort)).toBeLessThanOrEqual(1);
    // An 8-bit copy would be off by up to four steps.
    expect(worst(slope)).toBeLessThan(2 * step);
  });
});
