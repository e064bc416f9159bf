const {
  material: m,
  BlurFilter,
  EdgeFilter,
  ImageComponentType,
  ImageLayout,
  ResizeFilterMethod,
} = require('texelkit');
const { STEP_NAMES } = require('../../dist/cli/recipe/step-schemas');
const { projects, noise, pixels, contents } = require('./support/project');

const project = projects();
const { Repeat, Mirror } = EdgeFilter;
const rgba = (r, g, b, a) => ({ r, g, b, a });
const SHEAR = [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]]; // prettier-ignore

function withHole(seed) {
  const image = noise(seed);
  m.fillImageWithColor(image, rgba(0, 0, 0, 0), 0, 0, 7, 7);
  return image;
}

// Each row: the steps, and the library calls that they stand for. A call that gives no image edits `a`.
const CASES = [
  [[{ resize: '5x9' }], (a) => m.resizeImage(a, 5, 9)],
  [
    [{ resize: { width: 8, filter: 'box', edgeFilter: 'mirror', alpha: 'weighted', srgb: true } }],
    (a) =>
      m.resizeImage(a, 8, 6, ResizeFilterMethod.BOX, { edgeFilter: Mirror, alpha: 'weighted', srgb: true }),
  ],
  [[{ resize: { height: 24, maxSize: 20 } }], (a) => m.resizeImage(a, 20, 15)],
  [[{ resize: { scale: 0.01 } }], (a) => m.resizeImage(a, 1, 1)],
  [[{ resize: { powerOfTwo: 'down' } }], (a) => m.resizeImage(a, 16, 8)],
  [[{ resize: { powerOfTwo: 'up', maxSize: 15 } }], (a) => m.resizeImage(a, 8, 8)],
  [[{ pad: 2 }], (a) => m.fillUnusedPixels(a, 'transparent', 2, 0, true, { keepAlpha: true })],
  [[{ pad: { unusedColor: [0, 0, 0, 0] } }], (a) => m.fillUnusedPixels(a)],
  [
    ['flipX', { pad: { mask: 'b', size: 1 } }],
    (a, b) => (m.flipImageX(a), m.fillUnusedPixels(a, undefined, 1, b)),
  ],
  [[{ blur: 2 }], (a) => m.blurImage(a, 2)],
  [[{ blur: { radius: 2, sigma: 3 } }], (a) => m.blurImage(a, 2, undefined, undefined, { sigma: 3 })],
  [
    [{ blur: { radius: 1, filter: 'box', edgeFilter: 'repeat' } }],
    (a) => m.blurImage(a, 1, BlurFilter.Box, Repeat),
  ],
  [[{ mipLevel: 2 }], (a) => m.generateMipmaps(a)[2]],
  [
    [{ convert: { layout: 'Lum', type: 'UInt16_Norm' } }],
    (a) => m.convertImage(a, ImageLayout.Lum, ImageComponentType.UInt16_Norm),
  ],
  [
    [{ reinterpret: { layout: 'BGRA' } }, { convert: { layout: 'RGB' } }],
    (a) => (m.overrideImageFormat(a, ImageLayout.BGRA), m.convertImage(a, ImageLayout.RGB, 0)),
  ],
  [
    [{ convert: { type: 'Float32' } }, { mapRange: { min: 0.25, max: 2 } }],
    (a) => m.convertFloat32To8BitsImage(m.convertImage(a, 0, ImageComponentType.Float32), 0.25, 2),
  ],
  [[{ colorSpace: { from: 'srgb', to: 'linear' } }], (a) => m.convertImageColorSpace(a, 'srgb', 'linear')],
  [[{ multiply: [0.5, 1, 0.25] }], (a) => m.applyFactorOnImage(a, true, rgba(0.5, 1, 0.25, 1))],
  [
    [{ exposure: -1 }],
    (a) => {
      m.applyFactorOnImage(a, false, rgba(0.5, 0.5, 0.5, 1));
    },
  ],
  [
    [{ toneMap: { operator: 'agx', exposure: 1 } }],
    (a) => m.toneMapImage(a, { operator: 'agx', exposure: 1 }),
  ],
  [['sheetToCube', { cubeToSheet: '6:1' }], (a) => m.convertCubeToSheet(m.convertSheetToCube(a), '6:1')],
  [['sheetToCube', { page: 4 }], (a) => m.getSubImage(a, 4, 4, 4, 4)],
  [['premultiply'], (a) => m.premultiplyImageAlpha(a)],
  [['unpremultiply'], (a) => m.unpremultiplyImageAlpha(a)],
  [[{ invert: { alpha: true } }], (a) => m.invertImageColor(a, { alpha: true })],
  [
    [{ fill: { color: 0.5, x: 2, h: 3 } }],
    (a) => m.fillImageWithColor(a, rgba(0.5, 0.5, 0.5, 1), 2, 0, -1, 3),
  ],
  [[{ fill: { color: 'average' } }], (a) => m.fillImageWithColor(a, m.getImageAverageColor(a))],
  [
    [{ checkerboard: { cellSize: 3, color2: { r: 1, g: 0, b: 0 } } }],
    () => m.createCheckerboardImage(16, 12, 3, rgba(0, 0, 0, 1), rgba(1, 0, 0, 1), ImageLayout.RGBA),
  ],
  [['flipY'], (a) => m.flipImageY(a)],
  [[{ rotate: 90 }], (a) => m.rotateImage(a, 90, undefined, undefined, undefined, true)],
  [
    [{ rotate: { angle: 20, cx: 1, cy: 2, edgeFilter: 'mirror' } }],
    (a) => m.rotateImage(a, 20, 1, 2, Mirror),
  ],
  [[{ stretch: { sx: 2, sy: -1, cx: 3 } }], (a) => m.stretchImage(a, 2, -1, 3)],
  [[{ translate: { ty: 2.5, adjustSize: true } }], (a) => m.translateImage(a, 0, 2.5, undefined, true)],
  [[{ transform: { matrix: SHEAR } }], (a) => m.transformImage(a, SHEAR)],
  [[{ crop: { x: 1, y: 2, w: 9, h: 8 } }], (a) => m.getSubImage(a, 1, 2, 9, 8)],
  [[{ paste: { image: 'b', x: 5, edgeFilter: 'repeat' } }], (a, b) => m.setSubImage(a, b, 5, 0, Repeat)],
  [
    [{ region: { x: 1, y: 2, w: 9, h: 8 } }, 'invert', 'clearRegion', 'flipY'],
    (a) => (m.setImageRoI(a, 1, 2, 9, 8), m.invertImageColor(a), m.clearImageRoI(a), m.flipImageY(a)),
  ],
  [[{ channel: 'G' }], (a) => m.extractImageChannels(a, 1)[0]],
  [[{ channel: 3 }], (a) => m.extractImageChannels(a, 3)[0]],
  [
    [{ pack: { r: 'a.b', g: { image: 'b', component: 'a', invert: true }, b: 0.5, a: 'current' } }],
    (a, b) =>
      m.packImageChannels({
        r: { image: a, component: 'b' },
        g: { image: b, component: 'a', invert: true },
        b: 0.5,
        a: { image: a },
      }),
  ],
  [
    [{ heightToNormal: { height: 0.1, convention: 'directx' } }],
    (a) => m.convertHeightMapToNormalMap(a, 0.1, { convention: 'directx' }),
  ],
  [[{ normalize: { flipGreen: true } }], (a) => m.normalizeNormalMap(a, { flipGreen: true })],
  [
    [{ use: 'b' }, { resize: '4x4' }, { keep: 'small' }, { use: 'a' }, { paste: { image: 'small' } }],
    (a, b) => (m.resizeImage(b, 4, 4), m.setSubImage(a, b, 0, 0)),
  ],
];

// environment.test.js has these, whose results are floats.
const LIGHT_STEPS = 'toCube panoramaToCube cubeToPanorama prefilter irradiance sphericalHarmonics brdfLookup';

test('every step has a case', () => {
  const tested = CASES.flatMap(([steps]) =>
    steps.map((step) => (typeof step === 'string' ? step : Object.keys(step)[0])),
  );
  expect(new Set([...tested, ...LIGHT_STEPS.split(' ')])).toEqual(new Set(STEP_NAMES));
});

test.each(CASES)('%j does what the library does', async (steps, calls) => {
  const [a, b] = [withHole(1), withHole(2)];
  const folder = project({ 'a.png': a, 'b.png': b });
  await folder.rules({ inputs: { a: 'a.png', b: 'b.png' }, steps, output: 'c.png' }).ok('bake');
  expect(contents(folder.image('c.png'))).toEqual(contents(calls(a, b) ?? a));
});

test('mapRange finds the range itself', async () => {
  const steps = [{ convert: { type: 'Float32' } }, 'mapRange'];
  const folder = project({ 'a.png': pixels('Lum', [[50, 70, 150]]) }).rules({
    input: 'a.png',
    steps,
    output: 'b.png',
  });
  await folder.ok('bake');
  expect(contents(folder.image('b.png')).data).toEqual([0, 51, 255]);
});

test('a step that fails is named', async () => {
  const outputs = [
    { path: 'b.png', steps: [{ crop: { x: 0, y: 0, w: 99, h: 1 } }] },
    { path: 'c.png', steps: [{ reinterpret: { layout: 'R' } }] },
  ];
  const { files } = await project({ 'a.png': noise(1) })
    .rules({ input: 'a.png', outputs })
    .bake();
  expect(files.map(({ error }) => error.message)).toEqual([
    expect.stringMatching(/^step crop: expected/),
    expect.stringMatching(/^step reinterpret: expected a format of 4 bytes/),
  ]);
});

test("outputs add to their rule's steps and options, and import options are passed on", async () => {
  const folder = project();
  m.exportImage(noise(1), folder.path('a.dds'), { mipmaps: true });
  const outputs = [
    { path: 'b.ktx2' },
    { path: 'c.ktx2', steps: [{ resize: '2x2' }], export: { mipmaps: false } },
  ];
  await folder.rules({ input: 'a.dds', import: { level: 1 }, export: { mipmaps: true }, outputs }).ok('bake');
  expect(m.readImageInfo(folder.path('b.ktx2'))).toMatchObject({ width: 8, levels: 4 });
  expect(m.readImageInfo(folder.path('c.ktx2'))).toMatchObject({ width: 2, levels: 1 });
});

describe('presets', () => {
  const VULKAN = { RGBA8_SRGB: 43, RGBA16F: 97, BC4: 139, BC5: 141, BC7: 145, BC7_SRGB: 146 };

  async function bakeWith(image, rule) {
    const folder = project({ 'a.png': image }).rules({ input: 'a.png', output: 'b.ktx2', ...rule });
    await folder.ok('bake');
    return folder;
  }

  test.each([
    [{ preset: 'color' }, 'RGB', 'BC7_SRGB'],
    [{ preset: 'color', srgb: false }, 'RGB', 'BC7'],
    [{ preset: 'color', export: { compression: 'none' } }, 'RGBA', 'RGBA8_SRGB'],
    [{ preset: 'color', steps: [{ convert: { type: 'Float16' } }] }, 'RGBA', 'RGBA16F'],
    [{ preset: 'cutout' }, 'RGBA', 'BC7_SRGB'],
    [{ preset: 'normal' }, 'RGB', 'BC5'],
    [{ preset: 'data' }, 'RGB', 'BC7'],
    [{ preset: 'data' }, 'Lum', 'BC4'],
  ])('%j stores %s as %s, with mip levels', async (rule, layout, format) => {
    const file = (await bakeWith(noise(1, { layout }), rule)).read('b.ktx2');
    const [vkFormat, levelCount] = [12, 40].map((offset) => file.readUInt32LE(offset));
    expect([vkFormat, levelCount]).toEqual([VULKAN[format], 5]);
  });

  test.each([
    ['color', 'RGB', [0, 0, 0], [255, 255, 255], [188, 188, 188]],
    ['data', 'RGBA', [200, 0, 0, 200], [0, 200, 0, 0], [100, 100, 0, 100]],
    ['cutout', 'RGBA', [255, 0, 0, 200], [0, 255, 0, 0], [255, 0, 0, 100]],
    ['normal', 'RGB', [218, 128, 218], [37, 128, 218], [128, 128, 255]],
  ])('%s mixes %s %j and %j to %j', async (preset, layout, left, right, mixed) => {
    const steps = [{ resize: { width: 1, filter: 'box' } }];
    const folder = await bakeWith(pixels(layout, [[left, right]]), { preset, steps, output: 'b.png' });
    const { data } = contents(folder.image('b.png'));
    expect(Math.max(...mixed.map((code, i) => Math.abs(code - data[i])))).toBeLessThanOrEqual(1);
  });

  test('cutout pads the colour, and keeps the coverage of its mip levels', async () => {
    const image = withHole(1);
    const folder = await bakeWith(image, { preset: 'cutout', wrap: true, export: { compression: 'none' } });
    m.fillUnusedPixels(image, 'transparent', -1, 0, true, { keepAlpha: true, edgeFilter: Repeat });
    const levels = m.generateMipmaps(image, {
      srgb: true,
      alpha: 'weighted',
      alphaCutoff: 0.5,
      edgeFilter: Repeat,
    });
    levels.forEach((expected, level) =>
      expect(contents(folder.image('b.ktx2', { level }))).toEqual(contents(expected)),
    );
  });

  test('normal renormalises its mip levels', async () => {
    const image = noise(1, { layout: 'RGBA' });
    const folder = await bakeWith(image, { preset: 'normal', export: { compression: 'none' } });
    const expected = m.generateMipmaps(image, { normalMap: true })[1];
    expect(contents(folder.image('b.ktx2', { level: 1 }))).toEqual(contents(expected));
  });
});
