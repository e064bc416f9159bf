const sharp = require('sharp');
const { seeded } = require('../support/common');
const { hdr } = require('../support/files/bitmaps');
const { exr } = require('../support/files/exr');
const { join, be32, le32 } = require('../support/files/fields');
const icc = require('../support/files/icc');
const { psd } = require('../support/files/psd');
const { nclx } = require('./support/avif-writer');
const { session } = require('./support/photo');
const { chunk } = require('./support/png-writer');
const { png, iccChunk, tiff, avif, bmpV5, WITH_ICC } = require('./support/tagged');
const { tiffFile } = require('./support/tiff-writer');

const { COLORANTS, SRGB_CURVE, gamma, parametric, sampled, rgbProfile, greyProfile } = icc;
const decode = (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
const encode = (v) => (v <= 0.0031308 ? v * 12.92 : 1.055 * v ** (1 / 2.4) - 0.055);

const P3 = rgbProfile('Display P3', COLORANTS.p3, SRGB_CURVE);
const IN_P3 = [184, 63, 36];
// About (200, 50, 18), by the usual matrix between the two linear spaces.
const IN_SRGB = [
  [1.22494, -0.22494, 0],
  [-0.042057, 1.042057, 0],
  [-0.019638, -0.078636, 1.098274],
].map((row) => 255 * encode(row.reduce((sum, weight, c) => sum + weight * decode(IN_P3[c] / 255), 0)));

/** The first pixel as a texture's import gives it, and what comes with it. */
function imported(file, options = { role: 'color' }) {
  const texture = session.importTexture(file, options);
  const { r, g, b, a } = session.getImagePixelColor(texture.levels[0][0], 0, 0);
  const { data } = session.getImageDefinition(texture.levels[0][0]);
  session.deleteTexture(texture);
  const warnings = (texture.warnings ?? []).map(({ code, message }) => `${code}: ${message}`).join();
  return {
    rgb: [r, g, b],
    codes: [r, g, b].map((v) => v * 255),
    a,
    data,
    warnings,
    colorSpace: texture.colorSpace,
  };
}

function expectNear(got, wanted, tolerance) {
  const close = got.map((value, i) => (Math.abs(value - wanted[i]) <= tolerance ? wanted[i] : value));
  expect(close).toEqual(wanted);
}

function expectConverted(file, wanted, tolerance = 1) {
  const { codes, warnings } = imported(file);
  expect(warnings).toBe('');
  expectNear(codes, wanted, tolerance);
}

function expectIgnored(file, name) {
  const { data, warnings } = imported(file);
  expect(warnings).toMatch(/^COLOR_PROFILE_IGNORED/);
  expect(warnings).toContain(name);
  expect(data).toEqual(imported(file, { role: 'data' }).data);
}

/** The file declares this colour space, and no profile besides. */
function expectPlain(file, colorSpace) {
  expect(session.readImageInfo(file).colorSpace).toBe(colorSpace);
  expect(imported(file, {}).warnings).toBe('');
}

describe.each(Object.entries(WITH_ICC))('an ICC profile in %s', (format, make) => {
  const loss = ['JPEG', 'AVIF'].includes(format) ? 2 : 0;

  test('is applied to colour, and only to that', () => {
    expectConverted(make(IN_P3, P3), IN_SRGB, 1 + loss);
    expectNear(imported(make(IN_P3, P3), { role: 'data' }).codes, IN_P3, 1e-9 + loss);
    expect(imported(make(IN_P3, P3), {}).warnings).toContain('(Display P3)');
  });

  test('may only name the colour space', () => {
    expectPlain(make(IN_P3, rgbProfile('x', COLORANTS.srgb, SRGB_CURVE)), 'srgb');
    expectPlain(make(IN_P3, rgbProfile('x', COLORANTS.srgb, gamma(1))), 'linear');
  });

  test('does not stop the import when damaged', () => {
    expectIgnored(make(IN_P3, P3.subarray(0, 300)), 'damaged');
  });
});

describe('ICC profiles', () => {
  const D65 = [
    [0.4124, 0.2126, 0.0193],
    [0.3576, 0.7152, 0.1192],
    [0.1805, 0.0722, 0.9505],
  ];

  test.each([
    ['a table of 1024', rgbProfile('x', COLORANTS.srgb, sampled(1024, decode)), IN_P3],
    ['a table of 26', rgbProfile('x', COLORANTS.srgb, sampled(26, decode)), IN_P3],
    ['gamma 2.2', rgbProfile('x', COLORANTS.srgb, gamma(2.2)), IN_P3],
    ['primaries that were never adapted', rgbProfile('x', D65, SRGB_CURVE), IN_P3],
    ['look-up tables', icc.tableProfile('sRGB v4 preference', COLORANTS.srgb, decode), IN_P3],
    ['grey', greyProfile('x', SRGB_CURVE), [99]],
    ['grey of gamma 2.2', greyProfile('x', gamma(2.2)), [99]],
  ])('sRGB with %s is just sRGB', (_, profile, codes) => {
    expectPlain(png(codes, iccChunk(profile)), 'srgb');
  });

  const noise = (samples, bits, profile) => {
    const random = seeded(samples + bits);
    const sample = () => random.int(0, 2 ** bits - 1);
    return tiffFile({
      width: 45,
      height: 30,
      samples,
      bits,
      sample,
      tags: { 34675: profile, ...(samples === 4 && { 338: 2 }) },
    });
  };

  test.each([
    ['Display P3', P3],
    ['Adobe RGB', rgbProfile('x', COLORANTS.adobe, gamma(563 / 256))],
    ['ProPhoto', rgbProfile('x', COLORANTS.prophoto, parametric(0, 1.8))],
    [
      'a curve for each channel',
      rgbProfile(
        'x',
        COLORANTS.srgb,
        parametric(1, 2, 1.1, -0.1),
        parametric(2, 2, 1.25, -0.25, 0),
        sampled(300, (v) => v ** 1.5),
      ),
    ],
    ['all seven parameters', rgbProfile('x', COLORANTS.p3, parametric(4, 2, 0.9, 0.05, 0.6, 0.2, 0.0975, 0))],
  ])('%s gives what lcms gives, and keeps alpha', async (_, profile) => {
    const file = noise(4, 8, profile);
    const wanted = await sharp(file).raw().toBuffer();
    expectNear([...imported(file).data], [...wanted], 1);
    const alphaOf = (data) => [...data].filter((_value, i) => i % 4 === 3);
    expect(alphaOf(imported(file).data)).toEqual(alphaOf(wanted));
  });

  test.each([1, 200])('16 bits stay 16 bits, in an image %i pixels a side', (side) => {
    const tags = { 34675: greyProfile('x', parametric(0, 1.8)) };
    const codeAt = (i) => (i * 7 + 30000) % 65536;
    const file = tiffFile({
      width: side,
      height: side,
      samples: 1,
      bits: 16,
      sample: (x, y) => codeAt(y * side + x),
      tags,
    });
    const got = [...new Uint16Array(imported(file).data.buffer)];
    expectNear(
      got,
      got.map((_, i) => 65535 * encode((codeAt(i) / 65535) ** 1.8)),
      0.7,
    );
    expect(session.readImageInfo(file).colorSpace).toBeUndefined();
  });

  test('look-up tables are applied, with alpha untouched', () => {
    const tables = iccChunk(icc.tableProfile('Monitor', COLORANTS.p3, decode));
    expectConverted(png([...IN_P3, 77], tables), IN_SRGB, 2);
    expect(imported(png([...IN_P3, 77], tables)).a).toBe(77 / 255);
    expectIgnored(
      png(IN_P3, iccChunk(icc.profile('Broken', 'RGB ', { A2B0: join('mft2', be32(0, 0)) }))),
      'Broken',
    );
  });

  test('a name is plain text', () => {
    const file = png(IN_P3, iccChunk(rgbProfile(`a\x1b[2J\n${'b'.repeat(999)}`, COLORANTS.p3, SRGB_CURVE)));
    expect(imported(file, {}).warnings).toMatch(/\(a\?\[2J\?b{58}\)/);
  });

  test('CMYK and Lab are not converted twice', () => {
    const press = icc.profile('Press', 'CMYK', {});
    expectIgnored(tiff([10, 90, 200, 30], { 262: 5, 34675: press }), 'Press');
    expectIgnored(tiff([10, 90, 200, 30], { 262: 5, 34675: P3 }), 'Display P3');
    expectIgnored(
      psd({ mode: 'cmyk', resources: { 1039: press } }, [[1]], [[90]], [[200]], [[240]]),
      'Press',
    );
    expectPlain(tiff([99, 20, 30], { 262: 8, 34675: P3 }), 'srgb');
    expectPlain(psd({ mode: 'lab', resources: { 1039: P3 } }, [[99]], [[140]], [[150]]), 'srgb');
  });

  test('a 32-bit Photoshop file is linear whatever its profile says', () => {
    const file = (resources) =>
      psd({ mode: 'rgb', depth: 32, resources }, ...IN_P3.map((code) => [[decode(code / 255)]]));
    expectPlain(file({}), 'linear');
    expectNear(
      imported(file({ 1039: P3 })).rgb.map((v) => 255 * encode(v)),
      IN_SRGB,
      1,
    );
  });
});

describe("PNG's chunks", () => {
  const gAMA = (value) => chunk('gAMA', be32(value));
  const cICP = (primaries, transfer) => chunk('cICP', [primaries, transfer, 0, 1]);
  const sRGB = chunk('sRGB', [0]);
  const P3_XY = chunk('cHRM', be32(31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000));
  const SRGB_XY = chunk('cHRM', be32(31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000));

  test.each([
    ['nothing', [], undefined],
    ['sRGB', [sRGB], 'srgb'],
    ['gAMA 1/2.2', [gAMA(45455), SRGB_XY], 'srgb'],
    ['gAMA 0.45', [gAMA(45000)], 'srgb'],
    ['gAMA 1', [gAMA(100000)], 'linear'],
    ['gAMA 0', [gAMA(0)], undefined],
    ['cICP before iCCP', [iccChunk(P3), cICP(1, 8)], 'linear'],
    ['sRGB before gAMA and cHRM', [gAMA(100000), P3_XY, sRGB], 'srgb'],
  ])('%s', (_, chunks, colorSpace) => expectPlain(png(IN_P3, ...chunks), colorSpace));

  test('other primaries and gammas are converted', () => {
    expectConverted(png(IN_P3, cICP(12, 13)), IN_SRGB);
    expectConverted(png(IN_P3, sRGB, iccChunk(P3)), IN_SRGB);
    expectConverted(png(IN_P3, gAMA(45455), P3_XY), IN_SRGB);
    expectConverted(
      png(IN_P3, gAMA(55556)),
      IN_P3.map((code) => 255 * encode((code / 255) ** 1.8)),
      0.51,
    );
  });

  test('what cannot be applied is named', () => {
    expectIgnored(png(IN_P3, cICP(9, 16)), 'BT.2020 with PQ');
    expectIgnored(png(IN_P3, chunk('iCCP', join('name', 0, 0, 'junk'))), 'damaged');
    expectIgnored(png(IN_P3, iccChunk(Buffer.alloc(17 << 20))), '16 MiB');
    expectIgnored(png(IN_P3, chunk('cHRM', Buffer.alloc(32))), 'no colour space');
  });
});

test("AVIF's code points, which give way to a profile", () => {
  expectConverted(avif(IN_P3, nclx(12, 13)), IN_SRGB, 3);
  expectPlain(avif(IN_P3, nclx(1, 8)), 'linear');
  expectPlain(avif(IN_P3, nclx(2, 2)), undefined);
  expectIgnored(avif(IN_P3, nclx(9, 18)), 'HLG');
  // The bitstream's own.
  expectPlain(avif(IN_P3), 'srgb');
});

test("BMP's header", () => {
  const endpoints = [0.68, 0.32, 0, 0.265, 0.69, 0.045, 0.15, 0.06, 0.79].map((v) => Math.round(v * 2 ** 30));
  expectConverted(bmpV5(IN_P3, le32(0, ...endpoints, 144179, 144179, 144179)), IN_SRGB);
  expectPlain(bmpV5(IN_P3, 'BGRs'), 'srgb');
  expectPlain(bmpV5(IN_P3, le32(0)), undefined);
  expectIgnored(bmpV5(IN_P3, 'KNIL'), 'another file');
});

describe('linear files', () => {
  const ACES_CG = [0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767];
  const pixel = (rgb, more) => {
    const channels = Object.fromEntries(
      [...'RGB'].map((name, c) => [name, { type: 'float', at: () => rgb[c] }]),
    );
    return exr({ size: [1, 1], displayWindow: [0, 0, 0, 0], channels, ...more });
  };

  // The columns of the matrix from ACEScg to linear Rec. 709 that the Academy publishes.
  test.each([{ chromaticities: ACES_CG }, { colorInteropID: 'lin_ap1_scene' }])('ACEScg by %j', (tag) => {
    expectNear(imported(pixel([10, 0, 0], tag)).rgb, [17.0505, -1.3026, -0.24], 1e-3);
    expectNear(imported(pixel([0, 1, 0], tag)).rgb, [-0.62179, 1.1408, -0.12897], 1e-4);
    expectNear(imported(pixel([0.18, 0.18, 0.18], tag)).rgb, [0.18, 0.18, 0.18], 1e-6);
    expect(imported(pixel([1, 1, 1], tag), {})).toMatchObject({
      colorSpace: 'linear',
      warnings: expect.stringContaining('ACEScg'),
    });
  });

  test('an infinity does not spread', () => {
    expect(imported(pixel([Infinity, 1, 2], { chromaticities: ACES_CG })).rgb).toEqual([Infinity, 1, 2]);
  });

  test("Radiance's primaries count where they are not the customary ones", () => {
    const file = (numbers) => hdr('-Y 1 +X 1', [0, 128, 0, 129], `PRIMARIES= ${numbers}\n`);
    expectPlain(file('0.640 0.330 0.290 0.600 0.150 0.060 0.3333 0.3333'), 'linear');
    expectPlain(file('0 0 0 0 0 0 0 0'), 'linear');
    expectNear(imported(file(ACES_CG.join(' '))).rgb, [-0.62179, 1.1408, -0.12897], 1e-4);
  });
});
