const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType, getRuntimeInfo } = require('texelkit');
const { seeded, temporaryFolder } = require('../support/common');
const { hasKtx, ktx } = require('../support/khronos');
const { hasMesa, mesaDecode, ktx2Blocks } = require('../support/mesa');

const session = new ImageSession({ threads: 1 });
afterAll(() => session.dispose());
const folder = temporaryFolder();
const [INPUT, OUTPUT] = ['input.ktx2', 'output.ktx2'].map((name) => path.join(folder, name));
const withKtx = hasKtx ? test : test.skip;
const withMesa = hasKtx && hasMesa ? test : test.skip;

const range = (length) => Array.from({ length }, (_, i) => i);
const alphasOf = (data) => data.filter((_, i) => i % 4 === 3);

/** `colorAt` gives a pixel's RGBA. */
function paint(width, height, colorAt) {
  const values = range(width * height).flatMap((i) => colorAt(i % width, Math.floor(i / width)));
  return { width, height, data: Uint8Array.from(Uint8ClampedArray.from(values)) };
}

const fading = (x, y) => 128 + 200 * Math.sin(x / 6) * Math.cos(y / 9);
const cutOut = (x, y) => ((x * y) % 7 < 3 || x < 8 ? 0 : 255);

/** Gradients, edges, grain, grey, saturated and flat parts. */
function scenery(width, height, alphaAt = () => 255) {
  const random = seeded(5);
  return paint(width, height, (x, y) => {
    const grain = random.int(0, 2 + (y >> 3));
    const wave = (period) => 110 + 70 * Math.sin((x + 2 * y) / period) + grain;
    const parts = [
      [90, 30, 200],
      Array(3).fill(wave(9)),
      [wave(7), wave(13), wave(23)],
      [128 + 60 * Math.sin(x / 2), 128 + 60 * Math.sin(y / 3), 255],
      [wave(5), 0.6 * wave(5), 0],
    ];
    return [...parts[(Math.floor(x / 19) + Math.floor(y / 13)) % parts.length], alphaAt(x, y)];
  });
}

function encode(picture, options) {
  const image = session.createImageFromDefinition(picture);
  const file = session.exportImageToData(image, 'ktx2', { compression: 'uastc', srgb: false, ...options });
  session.deleteImage(image);
  return Buffer.from(file);
}

function decode(file) {
  const image = session.createImageFromData(file);
  const { data } = session.convertImageToDefinition(image, ImageLayout.RGBA, ImageComponentType.UInt8_Norm);
  session.deleteImage(image);
  return Uint8Array.from(data);
}

/** A view of the first level. */
function levelOf(file) {
  const [start, length] = [80, 88].map((at) => Number(file.readBigUInt64LE(at)));
  return file.subarray(start, start + length);
}

/** The file that the Khronos tool makes of ours. */
function transcode(file, target) {
  fs.writeFileSync(INPUT, file);
  ktx('transcode', '--target', target, INPUT, OUTPUT);
  return fs.readFileSync(OUTPUT);
}

const decodeWithKtx = (file) => Uint8Array.from(levelOf(transcode(file, 'rgba8')));

/** The RGBA bytes that a GPU makes of each `[file, target]`. */
const drawAll = (list) => mesaDecode(list.map(([file, target]) => ktx2Blocks(transcode(file, target))));

function encodeWithKtx({ width, height, data }, ...args) {
  const raw = path.join(folder, 'input.raw');
  fs.writeFileSync(raw, data);
  const size = ['--width', `${width}`, '--height', `${height}`];
  ktx('create', '--format', 'R8G8B8A8_UNORM', '--raw', ...size, '--encode', 'uastc', ...args, raw, OUTPUT);
  return fs.readFileSync(OUTPUT);
}

function psnr({ data }, decoded, channels = [0, 1, 2, 3]) {
  let squares = 0;
  for (let i = 0; i < data.length; i += 4)
    for (const c of channels) squares += (data[i + c] - decoded[i + c]) ** 2;
  return 10 * Math.log10((255 ** 2 * (data.length / 4) * channels.length) / squares);
}

const differences = (a, b) =>
  a.reduce((count, value, i) => count + (value !== b[i]), Math.abs(a.length - b.length));

// By mode: its prefix and that one's length; then for patterns their first bit, their bits and their number.
// prettier-ignore
const MODES = [
  [0x01, 4], [0x35, 6], [0x1d, 5, 20, 5, 30], [0x03, 5, 20, 4, 11], [0x13, 5, 20, 5, 30], [0x0b, 5], [0x1b, 5],
  [0x07, 5, 20, 5, 19], [0x17, 5], [0x0f, 5, 28, 5, 30], [0x02, 3], [0x00, 2], [0x06, 3], [0x1f, 5], [0x0d, 5],
  [0x05, 7], [0x15, 6, 29, 5, 30], [0x25, 6], [0x09, 4],
];

const modeOf = (firstByte) => MODES.findIndex(([prefix, bits]) => firstByte % (1 << bits) === prefix);

function setField(block, first, bits, value) {
  const mask = ((1n << BigInt(bits)) - 1n) << BigInt(first);
  block.writeBigUInt64LE((block.readBigUInt64LE() & ~mask) | (BigInt(value) << BigInt(first)));
}

/** A file with alpha, in which `fill(block, x, y)` changes each block of random bytes. */
function fileOfBlocks(across, down, srgb, fill) {
  const clear = paint(4 * across, 4 * down, (x) => [0, 0, 0, x % 2]);
  const file = encode(clear, { supercompression: 'none', effort: 0, srgb });
  const blocks = levelOf(file);
  blocks.set(seeded(11).bytes(blocks.length));
  for (const i of range(across * down))
    fill(blocks.subarray(16 * i, 16 * i + 16), i % across, Math.floor(i / across));
  return file;
}

describe('the decoder', () => {
  withKtx.each([false, true])('agrees with Khronos on random blocks of each mode (sRGB: %s)', (srgb) => {
    const file = fileOfBlocks(240, MODES.length, srgb, (block, x, mode) => {
      const [prefix, prefixBits, patternAt, patternBits, patterns] = MODES[mode];
      setField(block, 0, prefixBits, prefix);
      if (patterns) setField(block, patternAt, patternBits, x % patterns);
    });
    expect(differences(decode(file), decodeWithKtx(file))).toBe(0);
  });

  test('gives magenta for the reserved mode, and for patterns that do not exist', () => {
    const illegal = [[0x45, 7, 7, 0, 0], ...MODES.filter((mode) => mode.length > 2)];
    const file = fileOfBlocks(illegal.length, 1, false, (block, x) => {
      const [prefix, prefixBits, patternAt, patternBits, patterns] = illegal[x];
      setField(block, 0, prefixBits, prefix);
      setField(block, patternAt, patternBits, patterns);
    });
    expect(decode(file)).toEqual(paint(4 * illegal.length, 4, () => [255, 0, 255, 255]).data);
  });
});

describe('what the encoder keeps exactly', () => {
  const colorOf = (v) => [v, (v * 7 + 3) % 256, (v * 91) % 256, 255 - v];
  const random = seeded(6);
  const noise = (alphaAt) =>
    paint(64, 32, (x, y) => {
      const color = range(3).map(() => random.int(0, [1, 8, 60, 255][(y >> 2) % 4]));
      return [...(y < 16 ? color : color.fill(color[0])), alphaAt(x, y)];
    });

  test.each([100, 1])('solid blocks, at quality %i', (quality) => {
    const picture = paint(1024, 8, (x, y) => colorOf(y < 4 ? x >> 2 : x >> 3));
    expect(differences(decode(encode(picture, { quality })), picture.data)).toBe(0);
  });

  test('blocks of two colours', () => {
    const picture = paint(512, 8, (x, y) => {
      const [r, g, b, a] = colorOf(((x >> 2) * (random.int(0, 1) ? 5 : 11) + 1) % 256);
      return [r, g, b, y < 4 ? 255 : a];
    });
    expect(differences(decode(encode(picture)), picture.data)).toBe(0);
  });

  test.each([
    { effort: 0 },
    { effort: 3, srgb: true },
    { effort: 10 },
    { quality: 80 },
    { quality: 1, srgb: true },
  ])('alpha that is only 0 and 255, with %j', (options) => {
    for (const alphaAt of [() => 255, () => 0, cutOut, (x, y) => (x + y > 40 ? 255 : 0)]) {
      for (const picture of [scenery(61, 30, alphaAt), noise(alphaAt)])
        expect(differences(alphasOf(decode(encode(picture, options))), alphasOf(picture.data))).toBe(0);
    }
  });
});

describe('the encoder', () => {
  const [opaque, translucent] = [scenery(128, 96), scenery(128, 96, fading)];

  test('does better with more effort', () => {
    const figures = [0, 1, 3, 5, 10].map((effort) =>
      psnr(translucent, decode(encode(translucent, { effort }))),
    );
    expect(figures).toEqual([...new Set(figures)].sort((a, b) => a - b));
  });

  withKtx('writes every mode, as the Khronos tools read it', () => {
    const random = seeded(8);
    // Ramps, or two or three stripes, with grain of a different tint in each.
    const blocks = range(32 * 32).map(() => {
      const [isGrey, isOpaque, grain] = [
        random.next() < 0.3,
        random.next() < 0.5,
        random.pick([0, 2, 9, 120]),
      ];
      const spread = random.pick([6, 40, 255]);
      const colors = range(3).map(() => range(4).map(() => random.int(0, spread)));
      const tints = range(3).map(() => range(4).map(() => random.next() - 0.5));
      const borders = random.int(1, 2);
      const [across, down] = random.pick([
        [1, 0],
        [0, 1],
        [random.next() - 0.5, random.next() - 0.5],
      ]);
      const isSmooth = random.next() < 0.4;
      return (x, y) => {
        const place = Math.min(1, Math.max(0, 0.5 + 0.4 * (across * (x - 1.5) + down * (y - 1.5))));
        const mixed = colors[0].map((value, c) => value + place * (colors[1][c] - value));
        const [shade, stripe] = [random.int(0, grain), isSmooth ? 0 : Math.round(borders * place)];
        const [r, g, b, a] = (isSmooth ? mixed : colors[stripe]).map(
          (value, c) => value + shade * tints[stripe][c],
        );
        return [r, isGrey ? r : g, isGrey ? r : b, isOpaque ? 255 : a];
      };
    });
    const picture = paint(128, 128, (x, y) => blocks[(y >> 2) * 32 + (x >> 2)](x % 4, y % 4));
    const file = encode(picture, { effort: 7, supercompression: 'none' });
    const modes = levelOf(file)
      .filter((_, i) => i % 16 === 0)
      .map(modeOf);
    expect([...new Set(modes)].sort((a, b) => a - b)).toEqual(range(MODES.length));
    const theirs = decodeWithKtx(file);
    expect(differences(decode(file), theirs)).toBe(0);
    expect(psnr(picture, theirs)).toBeGreaterThan(psnr(picture, decode(encodeWithKtx(picture))));
  });

  withKtx.each([{}, { srgb: true, mipmaps: true }, { quality: 50 }, { supercompression: 'none' }])(
    'writes files that glTF allows, with %j',
    (options) => {
      for (const picture of [opaque, translucent]) {
        fs.writeFileSync(INPUT, encode(picture, options));
        expect(ktx('validate', '--gltf-basisu', '--warnings-as-errors', INPUT)).toBe('');
      }
    },
  );

  withMesa('is about as good as the Khronos encoder after transcoding', () => {
    const cases = [
      ['astc', translucent, [0, 1, 2, 3], 0.3],
      ['astc', opaque, [0, 1, 2], 0.3],
      ['bc7', opaque, [0, 1, 2], 1],
      ['bc1', opaque, [0, 1, 2], 1],
      ['etc-rgb', opaque, [0, 1, 2], 1],
      ['etc-rgba', translucent, [3], 1],
    ];
    const files = new Map(
      [opaque, translucent].map((picture) => [picture, [encode(picture), encodeWithKtx(picture)]]),
    );
    const drawn = drawAll(
      cases.flatMap(([target, picture]) => files.get(picture).map((file) => [file, target])),
    );
    const misses = cases.flatMap(([target, picture, channels, margin], i) => {
      const [ours, theirs] = [0, 1].map((k) => psnr(picture, drawn[2 * i + k], channels));
      return ours > theirs - margin ? [] : [{ target, ours, theirs }];
    });
    expect(misses).toEqual([]);
  });

  withMesa('gives solid blocks the nearest colour that ETC1 has', () => {
    const random = seeded(9);
    const colors = range(64).map((i) => [
      ...range(3).map(() => random.pick([0, 255, i, random.int(0, 255)])),
      255,
    ]);
    const picture = paint(256, 4, (x) => colors[x >> 2]);
    const modifiers = [2, 8, 5, 17, 9, 29, 13, 42, 18, 60, 24, 80, 33, 106, 47, 183].flatMap((m) => [m, -m]);
    const bases = [range(16).map((code) => 17 * code), range(32).map((code) => (code << 3) | (code >> 2))];
    const errorOf = (color, missOf) => range(3).reduce((sum, c) => sum + missOf(color[c], c) ** 2, 0);
    const nearest = (values, modifier) => (wanted) =>
      Math.min(...values.map((base) => Math.abs(Math.min(255, Math.max(0, base + modifier)) - wanted)));
    const least = (color) =>
      Math.min(...bases.flatMap((values) => modifiers.map((m) => errorOf(color, nearest(values, m)))));
    const [decoded] = drawAll([[encode(picture), 'etc-rgb']]);
    expect(colors.map((color, i) => errorOf(color, (wanted, c) => decoded[16 * i + c] - wanted))).toEqual(
      colors.map(least),
    );
  });

  withMesa('keeps a cut-out in ASTC and ETC2, as sRGB too', () => {
    const picture = scenery(64, 32, cutOut);
    const files = [{}, { srgb: true }, { srgb: true, quality: 30 }].map((options) =>
      encode(picture, options),
    );
    for (const drawn of drawAll(
      files.flatMap((file) => [
        [file, 'astc'],
        [file, 'etc-rgba'],
      ]),
    ))
      expect(differences(alphasOf(drawn), alphasOf(picture.data))).toBe(0);
  });

  withKtx('trades quality for size, more cheaply than the Khronos encoder', () => {
    const theirs = encodeWithKtx(opaque, '--uastc-rdo', '--zstd', '19');
    const ours = encode(opaque, { quality: 70 });
    expect(ours.length).toBeLessThan(theirs.length);
    expect(psnr(opaque, decodeWithKtx(ours))).toBeGreaterThan(psnr(opaque, decodeWithKtx(theirs)));
  });

  test('writes smaller files at lower quality', () => {
    const files = [100, 90, 75, 50, 1].map((quality) => encode(opaque, { quality }));
    const descends = (values) => values.every((value, i) => i === 0 || value < values[i - 1]);
    const [sizes, figures] = [
      files.map((file) => file.length),
      files.map((file) => psnr(opaque, decode(file))),
    ];
    expect({ sizes, figures, descend: descends(sizes) && descends(figures) }).toMatchObject({
      descend: true,
    });
    expect(sizes[3]).toBeLessThan(0.75 * sizes[0]);
    expect(figures[4]).toBeGreaterThan(28);
  });
});

test('threads and SIMD targets with fused multiply-add do not change the bytes', () => {
  const picture = scenery(270, 70, (x, y) => (y < 30 ? 255 : y < 50 ? cutOut(x, y) : fading(x, y)));
  const settings = [{ effort: 0 }, {}, { effort: 8 }, { quality: 70 }];
  const script = `
    const session = new (require('texelkit').ImageSession)({ threads: 3 });
    const image = session.createImageFromDefinition({ width: 270, height: 70, data: fs.readFileSync(0) });
    for (const options of ${JSON.stringify(settings)})
      process.stdout.write(session.exportImageToData(image, 'ktx2', { compression: 'uastc', srgb: false, ...options }));`;
  const expected = Buffer.concat(settings.map((options) => encode(picture, options)));
  const { simd, simdTargets } = getRuntimeInfo();
  for (const TEXELKIT_SIMD of simdTargets.filter((target) => (target === 'SSE2') === (simd === 'SSE2'))) {
    const options = { input: picture.data, env: { ...process.env, TEXELKIT_SIMD }, cwd: __dirname };
    expect(differences(execFileSync(process.execPath, ['-e', script], options), expected)).toBe(0);
  }
});
