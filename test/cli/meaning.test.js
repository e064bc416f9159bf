// What the numbers mean survives `texelkit convert` and recipes, or a warning says what was lost.
const sharp = require('sharp');
const { material, ImageComponentType } = require('texelkit');
const { chunk } = require('../formats/support/png-writer');
const { png, tiff } = require('../formats/support/tagged');
const { ddsFile } = require('../support/gpu-files');
const { requireEsm } = require('../support/require-esm');
const { expectNear } = require('../textures/support/textures');
const { projects, noise, painted, valuesOf } = require('./support/project');

const { read: readKtx2 } = requireEsm('ktx-parse');
const project = projects();
const floats = (paint, options) => painted(paint, { type: 'Float32', ...options });
const GREY = 0.2159;
const VULKAN = { BC5: 141, BC7_SRGB: 146 };

/** Converts a folder's one file. */
async function convert(name, content, line) {
  const folder = project({ [name]: content });
  const [output, ...flags] = line.split(' ');
  const warnings = await folder.warnings('convert', name, '-o', output, ...flags);
  const values = (scale) => valuesOf(folder.image(output), scale);
  return { folder, warnings, values, first: (scale = 255) => values(scale)[0], file: folder.read(output) };
}

const INPUTS = {
  'grey.exr': () => floats([GREY, GREY, GREY]),
  'grey.png': () => painted([128, 128, 128]),
  'p3.png': () => png([184, 63, 36], chunk('cICP', Buffer.of(12, 13, 0, 1))),
  'bc5.dds': () =>
    ddsFile({ width: 4, height: 4, code: 'ATI2' }, [191, 191, 0, 0, 0, 0, 0, 0, 128, 128, 0, 0, 0, 0, 0, 0]),
  'normal.png': () => painted([64, 128, 238]),
  'associated.tif': () => tiff([128, 64, 0, 128], { 338: [1] }),
  'multiplied.png': () => painted([128, 64, 0, 128]),
  'hdr.exr': () => floats([4, 4, 4]),
};

test.each([
  ['grey.exr', 'b.png --preset color', [128, 128, 128], 0, []],
  ['grey.exr', 'b.ktx2 --srgb --compression bc7', [128, 128, 128], 1, []],
  ['grey.exr', 'b.png --srgb --resize 50%', [128, 128, 128], 0, []],
  ['grey.exr', 'b.png', [55, 55, 55], 0, ['COLOR_SPACE_UNKNOWN']],
  ['grey.exr', 'b.png --flip-y', [55, 55, 55], 0, ['COLOR_SPACE_UNKNOWN']],
  ['grey.exr', 'b.png --preset data', [55, 55, 55], 0, []],
  ['grey.exr', 'b.png --preset color --input-color-space srgb', [55, 55, 55], 0, []],
  ['grey.png', 'b.ktx2 --preset color --type Float32', [GREY * 255], 0.02, []],
  ['grey.png', 'b.exr --preset color --flip-y', [GREY * 255], 0.05, []],
  ['grey.png', 'b.png --preset color --type Float32', [128], 0.01, []],
  ['grey.png', 'b.png --preset color --input-color-space linear', [188], 0, []],
  ['p3.png', 'b.tga --preset color', [200, 50, 20], 2, []],
  ['p3.png', 'b.tga --preset data', [184, 63, 36], 0, []],
  ['p3.png', 'b.tga', [184, 63, 36], 0, ['COLOR_PROFILE_IGNORED']],
  ['bc5.dds', 'b.png --preset normal', [191, 128, 238], 0, []],
  ['associated.tif', 'b.png', [255, 128, 0, 128], 0, []],
  ['associated.tif', 'b.png --no-input-premultiplied', [128, 64, 0, 128], 0, []],
  ['multiplied.png', 'b.png --input-premultiplied', [255, 128, 0, 128], 0, []],
  ['hdr.exr', 'b.png --preset color', [255], 0, ['RANGE_CLIPPED']],
  ['hdr.exr', 'b.png --exposure -3', [188], 0, []],
  ['hdr.exr', 'b.png --tone-map reinhard --exposure -2', [188], 0, []],
])('%s to %s gives %j', async (name, line, expected, tolerance, warnings) => {
  const result = await convert(name, INPUTS[name](), line);
  expectNear(result.first(), expected, tolerance + 1e-6);
  expect(result.warnings).toEqual(warnings);
});

test.each(['--type SInt8_Norm --compression bc5', '--compression BC5_SNORM'])(
  'a normal keeps its vector with %s',
  async (flags) => {
    const { first } = await convert('a.png', INPUTS['normal.png'](), `b.ktx2 --preset normal ${flags}`);
    expectNear(first(127), [-63, 0], 0.51);
  },
);

test('float normals become BC5', async () => {
  const { file } = await convert('a.exr', floats([0.5, 0.5, 1]), 'b.ktx2 --preset normal');
  expect(readKtx2(file).vkFormat).toBe(VULKAN.BC5);
});

test('a cut-out keeps its holes in BC1', async () => {
  const image = painted((x) => [90, 200, 30, [0, 40, 200, 255][x % 4]]);
  const { values } = await convert('a.png', image, 'b.dds --preset cutout --compression bc1');
  expect(
    values()
      .slice(0, 4)
      .map(([, , , a]) => a),
  ).toEqual([0, 0, 1, 1]);
});

test('a cut-out that loses its alpha is not padded', async () => {
  const image = painted((x) => (x === 0 ? [0, 0, 0, 0] : [90, 200, 30, 255]));
  expect((await convert('a.png', image, 'b.png --preset cutout --layout RGB')).first()).toEqual([
    0, 0, 0, 255,
  ]);
});

describe('a sun of 10,000', () => {
  const sky = () => floats((x, y) => Array(3).fill(x === 16 && y === 16 ? 1e4 : 0.1), { width: 32 });

  test('leaves no negative pixel when resized', async () => {
    const { values } = await convert('a.exr', sky(), 'b.exr --preset color --resize 12x12');
    expect(Math.min(...values().flat())).toBeGreaterThanOrEqual(0);
  });

  test('nor does NaN spread in a blur', async () => {
    const folder = project({ 'a.exr': floats((x) => [x === 3 ? NaN : 1, 1, 1]) });
    folder.rules({ input: 'a.exr', preset: 'color', steps: [{ blur: 2 }], output: 'b.exr' });
    expect(await folder.warnings('bake')).toEqual(['NOT_FINITE']);
    expect(valuesOf(folder.image('b.exr')).flat().every(Number.isFinite)).toBe(true);
  });
});

test('an EXR is placed in its display window', async () => {
  const file = Buffer.from(material.exportImageToData(floats([1, 1, 1], { width: 4 }), 'exr'));
  const box = file.indexOf('displayWindow') + 'displayWindow\0box2i\0'.length + 4;
  [-6, -6, 9, 9].forEach((value, i) => file.writeInt32LE(value, box + 4 * i));
  const { values } = await convert('a.exr', file, 'b.png --preset color');
  const inside = (i) => [i % 16, Math.floor(i / 16)].every((at) => at >= 6 && at < 10);
  expect(values().map(([r]) => r)).toEqual(Array.from({ length: 256 }, (_, i) => Number(inside(i))));
});

describe('heights from 30,000 to 31,000', () => {
  const heights = () =>
    painted((x, y) => [30000 + Math.round(((8 * y + x) * 1000) / 63)], { type: 'UInt16_Norm' });

  test('get a warning as data', async () => {
    expect((await convert('a.png', heights(), 'b.dds --preset data')).warnings).toEqual(['PRECISION_LOST']);
  });

  test('stay as they are as exact', async () => {
    const { warnings, values } = await convert('a.png', heights(), 'b.dds --preset exact');
    expect([warnings, values()]).toEqual([
      [],
      valuesOf(heights()).map(([r]) => [r, expect.any(Number), expect.any(Number), 1]),
    ]);
  });
});

test('64x38 in BC7 gets a warning, and a target resizes it', async () => {
  const image = painted([10, 20, 30], { width: 64, height: 38 });
  expect((await convert('a.png', image, 'b.ktx2 --compression bc7')).warnings).toEqual(['NOT_BLOCK_ALIGNED']);
  const { warnings, file } = await convert('a.png', image, 'b.ktx2 --target desktop');
  expect([warnings, readKtx2(file).pixelHeight % 4]).toEqual([[], 0]);
});

test('opaque colour has 32 bits in an uncompressed DDS', async () => {
  const { file } = await convert('a.png', INPUTS['grey.png'](), 'b.dds --preset color --compression none');
  const headerBytes = file.toString('latin1', 84, 88) === 'DX10' ? 148 : 128;
  expect(file.length - headerBytes).toBe(4 * (64 + 16 + 4 + 1));
});

test.each([
  ['', ['ORIENTATION_IGNORED'], 16],
  [' --no-auto-orient', [], 16],
  [' --auto-orient', [], 8],
])('a JPEG on its side, with "%s"', async (flag, warnings, width) => {
  const create = { width: 16, height: 8, channels: 3, background: 'red' };
  const jpeg = await sharp({ create }).withMetadata({ orientation: 6 }).jpeg().toBuffer();
  const result = await convert('a.jpg', jpeg, `b.png${flag}`);
  expect([result.warnings, result.folder.info('b.png').width]).toEqual([warnings, width]);
});

describe('a recipe that does by hand what is automatic converts once', () => {
  const encode = { colorSpace: { from: 'linear', to: 'srgb' } };
  const decode = { colorSpace: { from: 'srgb', to: 'linear' } };
  const [bytes, float] = ['UInt8_Norm', 'Float32'].map((type) => ({ convert: { type } }));
  const INPUT = { ...INPUTS, 'white.png': () => painted([255, 255, 255, 128]) };

  async function bake(name, rule) {
    const folder = project({ [name]: INPUT[name]() }).rules({ input: name, ...rule });
    expect(await folder.warnings('bake')).toEqual([]);
    return folder;
  }

  test.each([
    ['grey.exr', 'color', [encode], 'b.png', [128]],
    ['grey.exr', undefined, [encode], 'b.png', [128]],
    ['grey.exr', 'color', [encode, bytes], 'b.ktx2', [128]],
    ['grey.exr', 'color', [encode], 'b.exr', [128]],
    ['grey.exr', 'color', [{ mapRange: { min: 0, max: 1 } }], 'b.png', [55]],
    ['grey.exr', 'color', [{ mapRange: { min: 0, max: 1 } }], 'b.ktx2', [55]],
    ['grey.png', 'color', [float, decode], 'b.ktx2', [55]],
    ['grey.png', 'color', [float, decode], 'b.exr', [55]],
    ['grey.png', 'color', [decode], 'b.png', [55]],
    ['white.png', 'color', ['premultiply'], 'b.png', [128, 128, 128, 128]],
    ['white.png', 'cutout', ['premultiply'], 'b.tga', [128, 128, 128, 128]],
    ['white.png', undefined, ['premultiply'], 'b.ktx2', [128, 128, 128, 128]],
    ['associated.tif', undefined, ['premultiply'], 'b.png', [128, 64, 0, 128]],
    ['associated.tif', 'color', ['unpremultiply'], 'b.png', [255, 128, 0, 128]],
    ['multiplied.png', 'color', ['unpremultiply'], 'b.png', [255, 128, 0, 128]],
    ['white.png', 'color', [{ channel: 'a' }], 'b.exr', [128]],
    ['normal.png', 'normal', [{ convert: { type: 'SInt8_Norm' } }, 'flipX'], 'b.png', [64, 128, 238]],
  ])('%s as %s with %j to %s gives %j', async (name, preset, steps, output, expected) => {
    const folder = await bake(name, { preset, steps, output });
    expectNear(valuesOf(folder.image(output), 255)[0], expected, 1.01);
  });

  test('premultiply sets the flag of KTX2', async () => {
    const folder = await bake('white.png', { steps: ['premultiply'], output: 'b.ktx2' });
    expect(readKtx2(folder.read('b.ktx2')).dataFormatDescriptor[0].flags).toBe(1);
  });

  test('unpremultiply divides in linear light what was multiplied there', async () => {
    const folder = project();
    const white = material.createTexture(INPUT['white.png'](), { role: 'color' });
    material.exportTexture(white, folder.path('a.ktx2'), { premultiplied: true });
    await folder.rules({ input: 'a.ktx2', steps: ['unpremultiply'], output: 'b.png' }).ok('bake');
    expectNear(valuesOf(folder.image('b.png'), 255)[0], [255, 255, 255, 128], 1.01);
  });

  test('srgb: false keeps the values of colour, and sets no flag', async () => {
    const folder = await bake('grey.png', { preset: 'color', srgb: false, output: 'b.ktx2' });
    expectNear(valuesOf(folder.image('b.ktx2'), 255)[0], [128], 1);
    expect(readKtx2(folder.read('b.ktx2')).vkFormat).toBe(VULKAN.BC7_SRGB - 1);
  });

  test('paste brings its image into the colour space of the other', async () => {
    const folder = project({ 'a.png': painted([0, 0, 0]), 'b.exr': INPUT['grey.exr']() });
    const rule = { inputs: { a: 'a.png', b: 'b.exr' }, preset: 'color', steps: [{ paste: { image: 'b' } }] };
    await folder.rules({ ...rule, output: 'c.png' }).ok('bake');
    expectNear(valuesOf(folder.image('c.png'), 255)[0], [128], 1e-6);
  });
});

describe('warnings', () => {
  const WARNING = { code: 'COLOR_SPACE_UNKNOWN', message: expect.stringContaining('--preset color') };
  const warned = (keys) =>
    project({ 'a.exr': INPUTS['grey.exr']() }).rules({ input: 'a.exr', output: 'b.png', ...keys });

  test('reach stderr, the JSON and the report, also when the output is up to date', async () => {
    const folder = warned();
    for (const status of ['baked', 'upToDate']) {
      expect(await folder.bake('--report', `${status}.html`)).toMatchObject({
        code: 0,
        files: [{ status, warnings: [WARNING] }],
      });
      expect(String(folder.read(`${status}.html`))).toContain('<b>COLOR_SPACE_UNKNOWN</b>');
    }
    expect(await folder.warnings('bake', '--check')).toEqual([WARNING.code]);
  });

  test('fail a strict run, which writes nothing', async () => {
    const failure = { code: 1, files: [{ status: 'failed', error: { code: 'MEANING_LOST' } }] };
    const folder = warned({ strict: true });
    expect(await folder.bake()).toMatchObject(failure);
    const result = await folder.run('convert', 'a.exr', '-o', 'b.png', '--strict');
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(WARNING.code) });
    expect(folder.list()).not.toContain('b.png');

    const lenient = warned();
    await lenient.bake();
    expect(await lenient.bake('--strict')).toMatchObject(failure);
    expect(await lenient.bake()).toMatchObject({ code: 0, upToDate: 1 });
  });

  test('that the cache has garbled cost a bake', async () => {
    const folder = warned();
    await folder.bake();
    const cache = 'texelkit.yaml.cache';
    folder.write({ [cache]: String(folder.read(cache)).replace('"warnings":[', '"warnings":[null,') });
    expect(await folder.bake()).toMatchObject({ baked: 1, files: [{ warnings: [WARNING] }] });
  });
});

describe('targets', () => {
  const smooth = () => painted((x, y) => [4 * x + 40, 4 * x + 30, 4 * x + y], { width: 32 });

  test.each([
    ['web', 'etc1s'],
    ['desktop', 'bc7'],
    ['mobile', 'astc-6x6'],
  ])('%s is named in the line, the JSON and the report, with %s', async (target, compression) => {
    const folder = project({ 'a.png': smooth() });
    const line = await folder.ok('convert', 'a.png', '--out-dir', 'out', '--target', target);
    expect(line).toContain(`baked out/a.ktx2 (color, ${compression}, `);
    expect(folder.info('out/a.ktx2')).toMatchObject({ compression, levels: 6, colorSpace: 'srgb' });

    await folder.rules({ input: 'a.png', target, output: 'b.ktx2' }).ok('bake');
    expect(await folder.bake('--report', 'r.html')).toMatchObject({
      files: [{ status: 'upToDate', role: 'color', compression }],
    });
    expect(String(folder.read('r.html'))).toContain(`${compression}, 6 mip levels`);
  });

  test('--min-psnr and minPsnr take the next format, and a palette stays uncompressed', async () => {
    const folder = project({
      'a.png': smooth(),
      'palette.png': noise(1, { width: 8, height: 8, layout: 'RGB' }),
    });
    const chosen = async (...args) => (await folder.files(...args)).map(({ compression }) => compression);
    expect(await chosen('convert', 'palette.png', '-o', 'b.ktx2', '--target', 'web')).toEqual(['none']);
    expect(await chosen('convert', 'a.png', '-o', 'b.ktx2', '--target', 'web', '--min-psnr', '99')).toEqual([
      'none',
    ]);
    const outputs = [
      { path: 'c.ktx2', export: { minPsnr: 99 } },
      { path: 'c.dds', export: { target: 'desktop' } },
      { path: 'c.png' },
    ];
    folder.rules({ input: 'a.png', target: 'web', outputs });
    expect(await chosen('bake')).toEqual(['none', 'bc7', undefined]);
  });

  test('--rdo and rdo reach the encoder', async () => {
    const image = noise(1, { width: 32, height: 32, layout: 'RGB' });
    const folder = project({ 'a.png': image }).rules({
      input: 'a.png',
      output: 'c.dds',
      export: { compression: 'bc1', rdo: 90 },
    });
    await folder.ok('convert', 'a.png', '-o', 'b.dds', '--compression', 'bc1', '--rdo', '90');
    await folder.ok('bake');
    const expected = Buffer.from(material.exportImageToData(image, 'dds', { compression: 'bc1', rdo: 90 }));
    expect([folder.read('b.dds'), folder.read('c.dds')]).toEqual([expected, expected]);
  });

  test('--no-mipmaps and --compression win over a target', async () => {
    const { folder } = await convert(
      'a.png',
      smooth(),
      'b.ktx2 --target web --no-mipmaps --compression none',
    );
    expect(folder.info('b.ktx2')).toMatchObject({
      levels: 1,
      compression: 'none',
      type: ImageComponentType.UInt8_Norm,
    });
  });
});
