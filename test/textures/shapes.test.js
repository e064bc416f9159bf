// Levels, faces, layers and slices, through the containers and past other readers.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { expectError, temporaryFolder } = require('../support/common');
const { describeWithOiio, python } = require('../support/files/oiio');
const { hasKtx, ktx } = require('../support/khronos');
const { unit, textureKit, expectNear } = require('./support/textures');

const { session, image, pixel } = textureKit();
const folder = temporaryFolder();
const PAGES = { '2d': 1, array: 3, cube: 6, cubeArray: 12, volume: 5 };
const SHAPES = Object.keys(PAGES);
const colorOf = (level, page) => unit(20 * page, 50 * level, 255 - 20 * page);

/** Each image has a colour of its own. */
function labelled(shape, format = 'RGBA_UInt8_Norm', meaning = {}) {
  const levels = [8, 4, 2, 1].map((side, level) => {
    const count = shape === 'volume' ? Math.max(1, PAGES.volume >> level) : PAGES[shape];
    return Array.from({ length: count }, (_, page) => image(format, colorOf(level, page), side));
  });
  return { shape, levels, ...meaning };
}

describe.each(SHAPES)('the shape %s', (shape) => {
  test.each([
    ['dds'],
    ['dds', 'bc7'],
    ['dds', 'bc1'],
    ['ktx2'],
    ['ktx2', 'zstd'],
    ['ktx2', 'uastc'],
    ['ktx2', 'etc1s'],
    ['ktx2', 'astc-6x6'],
  ])('comes back whole from %s %s', (extension, compression = undefined) => {
    const source = labelled(shape);
    const { data } = session.exportTextureToData(source, extension, { compression });
    expect(session.readImageInfo(data)).toMatchObject({ shape, pages: PAGES[shape], levels: 4 });
    const back = session.importTexture(data);
    expect([back.shape, back.levels.map(({ length }) => length)]).toEqual([
      shape,
      source.levels.map(({ length }) => length),
    ]);
    back.levels.forEach((pages, level) =>
      pages.forEach((each, page) => expectNear(pixel(each), colorOf(level, page), compression ? 9 / 255 : 0)),
    );
  });

  (hasKtx ? test : test.skip)('is stored as the Khronos tool reads it', () => {
    const [file, png] = [path.join(folder, 'order.ktx2'), path.join(folder, 'order.png')];
    session.exportTexture(labelled(shape), file);
    const where = {
      '2d': [],
      array: ['--layer=1'],
      cube: ['--face=1'],
      cubeArray: ['--layer=1', '--face=2'],
      volume: ['--depth=1'],
    };
    ktx('extract', '--level=1', ...where[shape], file, png);
    expect(pixel(session.importImage(png)).slice(0, 3)).toEqual(
      colorOf(1, { '2d': 0, cubeArray: 8 }[shape] ?? 1),
    );
  });
});

(hasKtx ? describe : describe.skip)('ktx validate passes', () => {
  const file = path.join(folder, 'valid.ktx2');
  const validate = (source, options) => {
    session.exportTexture(source, file, options);
    expect(ktx('validate', '--warnings-as-errors', file)).toBe('');
  };
  const compressions =
    `none zstd bc1 bc1a bc3 bc4 bc5 bc6h bc7 rgb9e5 r11g11b10 etc1 etc2 etc2a1 eac-r11 eac-rg11
    astc-4x4 astc-10x6 uastc etc1s`.split(/\s+/);

  test.each(compressions)('%s in every shape', (compression) => {
    const variants = [
      ['RGB_UInt8_Norm', { role: 'color' }],
      ['RGBA_UInt8_Norm', { colorSpace: 'srgb', premultiplied: true }],
      ['RG_SInt8_Norm', { role: 'normal' }],
      ['Lum_UInt8_Norm', {}],
      ['RGBA_Float16', { role: 'data' }],
    ];
    SHAPES.forEach((shape, i) => {
      const source = labelled(shape, ...variants[i]);
      session.fillImageWithColor(source.levels[0][0], { r: -1, g: 0, b: 0, a: 0.5 }, 0, 0, 1, 1);
      validate(source, { compression });
    });
  });

  test.each(Object.keys(ImageComponentType).filter((name) => /^[USF]\w+\d/.test(name)))(
    'plain %s',
    (type) => {
      for (const layout of ['LumA', 'RGBA']) validate(labelled('array', `${layout}_${type}`), {});
    },
  );
});

describeWithOiio('OpenImageIO reads the DDS', () => {
  const SCRIPT = `
import json, sys, OpenImageIO
source = OpenImageIO.ImageInput.open(sys.argv[1])
print(json.dumps([source.read_image(0, level, 0, 3, 'uint8').reshape(-1, side * side, 3)[:, 0].tolist()
                  for level, side in enumerate(json.loads(sys.argv[2]))]))`;

  test.each([
    ['cube', 'none'],
    ['cube', 'bc7'],
    ['volume', 'none'],
  ])('%s as %s', (shape, compression) => {
    const file = path.join(folder, 'peer.dds');
    const source = labelled(shape);
    session.exportTexture(source, file, { compression });
    // It stacks a cube's faces, as it does a volume's slices, but gives a cube's lower levels the size of level 0.
    const sides = shape === 'cube' ? '[8]' : '[8, 4]';
    JSON.parse(execFileSync(python, ['-c', SCRIPT, file, sides])).forEach((pages, level) => {
      expect(pages).toHaveLength(source.levels[level].length);
      pages.forEach((found, page) => expectNear(unit(...found), colorOf(level, page), 1.01 / 255));
    });
  });
});

describe('page and level pick', () => {
  const fileOf = (shape) => session.exportTextureToData(labelled(shape), 'dds').data;
  const summary = ({ shape, levels }) => [
    shape,
    levels.map(({ length }) => length),
    pixel(levels[0][0]).slice(0, 3),
  ];

  test('one face with its levels, one level with its faces, or one image', () => {
    const cube = fileOf('cube');
    expect(summary(session.importTexture(cube, { page: 3 }))).toEqual(['2d', [1, 1, 1, 1], colorOf(0, 3)]);
    expect(summary(session.importTexture(cube, { level: 2 }))).toEqual(['cube', [6], colorOf(2, 0)]);
    expect(summary(session.importTexture(cube, { level: 2, page: 3 }))).toEqual(['2d', [1], colorOf(2, 3)]);
    expectError('INVALID_ARGUMENT', () => session.importTexture(cube, { page: 6 }));
  });

  test('a slice, which has no levels', () => {
    expect(summary(session.importTexture(fileOf('volume'), { page: 4 }))).toEqual(['2d', [1], colorOf(0, 4)]);
  });
});

test.each([
  ['cube', [8, 8, 8], /6 faces for a cube, but got 3/],
  ['2d', [8, 8], /one image/],
  ['array', [8, 4], /8x8 RGB_UInt8_Norm, but got 4x4/],
  ['cube', Array(6).fill([8, 4]), /square.*8x4/],
])('createTexture refuses %s from sides of %j', (shape, sides, message) => {
  const images = sides.map((side) => image('RGB_UInt8_Norm', [0], ...[side].flat()));
  expect(expectError('INVALID_ARGUMENT', () => session.createTexture(images, { shape })).message).toMatch(
    message,
  );
});

test('a texture holds its handles until it is deleted, and a conversion leaves none', async () => {
  const own = new ImageSession({ maxBytes: 2000 });
  const cube = session.exportTextureToData(labelled('cube'), 'ktx2').data;
  expectError('LIMIT_EXCEEDED', () => own.importTexture(cube));
  expectError('LIMIT_EXCEEDED', () => own.convertTextureToData(cube, 'dds'));
  const file = path.join(folder, 'array.dds');
  fs.writeFileSync(file, session.exportTextureToData(labelled('array'), 'dds').data);
  const array = await own.async.importTexture(file);
  expect(own.getAllImages()).toEqual(array.levels.flat());
  expect(own.createTexture(array.levels[1], { role: 'data' })).toEqual({
    shape: 'array',
    levels: [array.levels[1]],
    role: 'data',
  });
  own.deleteTexture(array);
  await own.async.convertTexture(file, path.join(folder, 'array.ktx2'), { layout: ImageLayout.RG });
  expect(own.getMemoryUsage()).toEqual({ images: 0, bytes: 0 });
  own.dispose();
});
