// Cubes, arrays and volumes in the commands.
const { material } = require('texelkit');
const { seeded } = require('../support/common');
const { ddsFile } = require('../support/gpu-files');
const { requireEsm } = require('../support/require-esm');
const { projects, noise, painted, valuesOf, contents } = require('./support/project');

const { read: readKtx2 } = requireEsm('ktx-parse');
const project = projects();
const SIX = [0, 1, 2, 3, 4, 5];
const grey = (code, width = 8) => painted([code, code, code, 255], { width });
const greysOf = (texture) => texture.levels[0].map((page) => Math.round(valuesOf(page, 255)[0][0]));
const levelsOf = (file) => readKtx2(file).levels.map(({ levelData }) => Buffer.from(levelData));

function cubeFile(faces, options, extension = 'ktx2') {
  const cube = material.createTexture(faces, { shape: 'cube', role: 'color' });
  return material.exportTextureToData(cube, extension, options).data;
}
const noisyFaces = () => SIX.map((seed) => noise(seed, { width: 8, height: 8 }));

describe('blocks are copied', () => {
  test.each([[[]], [['--preset', 'color']], [['--max-size', '64']]])(
    'of a BC7 sRGB cube, to DDS and back, with %j',
    async (flags) => {
      const folder = project({ 'a.ktx2': cubeFile(noisyFaces(), { compression: 'bc7', mipmaps: true }) });
      await folder.ok('convert', 'a.ktx2', '-o', 'b.dds', ...flags);
      await folder.ok('convert', 'b.dds', '-o', 'c.ktx2', ...flags);
      expect(readKtx2(folder.read('c.ktx2'))).toMatchObject({ vkFormat: 146, faceCount: 6 });
      expect(levelsOf(folder.read('c.ktx2'))).toEqual(levelsOf(folder.read('a.ktx2')));
    },
  );

  test('of DXT5 with nine levels, also by a recipe', async () => {
    const sizes = [64, 32, 16, 8, 4, 2, 1, 1, 1].map((blocks) => 16 * blocks ** 2);
    const levels = sizes.map((size, i) => Buffer.from(seeded(i + 1).bytes(size)));
    const folder = project({
      'a.dds': ddsFile({ width: 256, height: 256, levels: 9, code: 'DXT5' }, Buffer.concat(levels)),
    });
    await folder.ok('convert', 'a.dds', '-o', 'b.ktx2');
    await folder.rules({ input: 'a.dds', output: 'c.ktx2' }).ok('bake');
    for (const name of ['b.ktx2', 'c.ktx2'])
      expect(Buffer.concat(levelsOf(folder.read(name))).equals(Buffer.concat(levels))).toBe(true);
  });
});

describe('steps', () => {
  test('run on all pages, and the mip levels are made again', async () => {
    const faces = noisyFaces();
    const folder = project({ 'a.ktx2': cubeFile(faces, { mipmaps: true }) });
    await folder.rules({ input: 'a.ktx2', steps: [{ rotate: 180 }, 'invert'], output: 'b.dds' }).ok('bake');
    const { shape, levels, colorSpace } = folder.texture('b.dds');
    expect([shape, levels.length, colorSpace]).toEqual(['cube', 4, 'srgb']);
    for (const face of faces)
      for (const edit of ['flipImageX', 'flipImageY', 'invertImageColor']) material[edit](face);
    expect(levels[0].map((page) => valuesOf(page))).toEqual(faces.map((face) => valuesOf(face)));
  });

  test('that treat each pixel alone keep the levels that a file has', async () => {
    const folder = project();
    material.exportTexture({ shape: '2d', levels: [[grey(10, 2)], [grey(200, 1)]] }, folder.path('a.ktx2'));
    await folder.rules({ input: 'a.ktx2', steps: ['invert', 'flipY'], output: 'b.ktx2' }).ok('bake');
    expect(greysOf(folder.texture('b.ktx2', { level: 1 }))).toEqual([55]);
  });

  test('mapRange finds one range for all pages', async () => {
    const folder = project({
      '0.exr': painted([2], { type: 'Float32' }),
      '1.exr': painted([3], { type: 'Float32' }),
      '2.exr': painted([7], { type: 'Float32' }),
    });
    await folder.rules({ input: '*.exr', shape: 'volume', steps: ['mapRange'], output: 'b.ktx2' }).ok('bake');
    expect(greysOf(folder.texture('b.ktx2'))).toEqual([0, 51, 255]);
  });

  test('refuse a second image with another number of pages', async () => {
    const folder = project({ 'a.png': grey(1), 'b.ktx2': cubeFile(noisyFaces()) });
    folder.rules({
      inputs: { a: 'a.png', b: 'b.ktx2' },
      steps: [{ paste: { image: 'b' } }],
      output: 'c.png',
    });
    expect((await folder.bake()).files[0].error.message).toContain('expected "b" to have one page');
  });
});

describe('pages', () => {
  const withCube = () =>
    project({
      'a.ktx2': cubeFile(
        SIX.map((i) => grey(10 * i)),
        { mipmaps: true },
      ),
    });

  test('--page and --level choose one, and without them a warning tells of the others', async () => {
    const folder = withCube();
    await folder.ok('convert', 'a.ktx2', '-o', 'b.png', '--page', '3', '--level', '1');
    expect(contents(folder.image('b.png'))).toEqual(contents(folder.image('a.ktx2', { page: 3, level: 1 })));
    expect(await folder.warnings('convert', 'a.ktx2', '-o', 'b.png')).toEqual(['PAGES_DROPPED']);
  });

  test('{page} writes each, in convert and in a recipe', async () => {
    const folder = withCube();
    await folder.ok('convert', 'a.ktx2', '-o', 'one/{page}.png');
    await folder.rules({ input: 'a.ktx2', output: 'two/{page}.png' }).ok('bake');
    expect(SIX.flatMap((i) => greysOf(folder.texture(`one/${i}.png`)))).toEqual([0, 10, 20, 30, 40, 50]);
    expect(folder.snapshot('two')).toEqual(folder.snapshot('one'));
    expect((await folder.bake()).upToDate).toBe(6);
  });

  test('{page} counts the pages that the steps make', async () => {
    const folder = project({ 'a.png': painted((x) => [10 * Math.floor(x / 2)], { width: 12, height: 2 }) });
    await folder.rules({ input: 'a.png', steps: ['sheetToCube'], output: 'out/{page}.png' }).ok('bake');
    expect(SIX.flatMap((i) => greysOf(folder.texture(`out/${i}.png`)))).toEqual([0, 10, 20, 30, 40, 50]);
  });
});

describe('--shape', () => {
  const named = (names) =>
    project(Object.fromEntries(names.map((name, i) => [`in/${name}.png`, grey(10 * i)])));
  const inOrder = (count) => Array.from({ length: count }, (_, i) => 10 * i);

  test.each([
    'px nx py ny pz nz',
    'sky_posx sky_negx sky_posy sky_negy sky_posz sky_negz',
    'sky-pos-x sky-neg-x sky-pos-y sky-neg-y sky-pos-z sky-neg-z',
    'back_yard_right back_yard_left back_yard_top back_yard_bottom back_yard_front back_yard_back',
    'SkyRight SkyLeft SkyUp SkyDown SkyFront SkyBack',
    's_rt s_lf s_up s_dn s_ft s_bk',
    'sky+x sky-x sky+y sky-y sky+z sky-z',
    'xpos_2k xneg_2k ypos_2k yneg_2k zpos_2k zneg_2k',
  ])('cube knows the faces %s', async (names) => {
    const folder = named(names.split(' '));
    await folder.ok('convert', 'in', '--shape', 'cube', '-o', 'b.ktx2');
    expect(greysOf(folder.texture('b.ktx2'))).toEqual(inOrder(6));
  });

  test.each(['cube', 'array', 'cubeArray', 'volume'])(
    '%s takes other files in the order given',
    async (shape) => {
      const names = [...'fedcba'];
      const folder = named(names);
      await folder.ok('convert', ...names.map((name) => `in/${name}.png`), '--shape', shape, '-o', 'b.ktx2');
      const texture = folder.texture('b.ktx2');
      expect([texture.shape, greysOf(texture)]).toEqual([shape, inOrder(6)]);
    },
  );

  test('a glob counts, and a cube array is ordered cube by cube', async () => {
    const slices = named(['s1', 's2', 's10']);
    await slices.ok('convert', 'in/*.png', '--shape', 'volume', '-o', 'b.dds');
    expect(greysOf(slices.texture('b.dds'))).toEqual(inOrder(3));

    const cubes = named(
      ['a', 'b'].flatMap((cube) => 'px nx py ny pz nz'.split(' ').map((face) => `${cube}_${face}`)),
    );
    await cubes.ok('convert', 'in', '--shape', 'cubeArray', '-o', 'b.ktx2');
    expect(greysOf(cubes.texture('b.ktx2'))).toEqual(inOrder(12));
    await cubes.rules({ input: 'in/{name}_*.png', shape: 'cube', output: 'out/{name}.ktx2' }).ok('bake');
    expect(['a', 'b'].flatMap((name) => greysOf(cubes.texture(`out/${name}.ktx2`)))).toEqual(inOrder(12));
  });

  test.each([
    ['px nx py ny pz', {}, '6 faces for a cube, but got 5'],
    ['px nx py ny pz right', {}, 'expected each of the faces'],
    ['px nx py ny pz nz', { 'in/ny.png': grey(1, 4) }, /in\/px.png is 8x8 .* and in\/ny.png is 4x4/],
  ])('cube refuses %s', async (names, changes, message) => {
    const result = await named(names.split(' '))
      .write(changes)
      .run('convert', 'in', '--shape', 'cube', '-o', 'b.ktx2');
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });
});

test('info shows the shape, levels, compression, colour space and alpha mode', async () => {
  const folder = project({
    'a.dds': cubeFile(noisyFaces(), { compression: 'bc7', mipmaps: true, premultiplied: true }, 'dds'),
  });
  expect(await folder.ok('info', 'a.dds')).toContain(
    'cube, 6 pages, 4 mip levels, bc7, sRGB, premultiplied alpha',
  );
  expect(JSON.parse(await folder.ok('info', 'a.dds', '--json'))).toMatchObject([
    { shape: 'cube', levels: 4, compression: 'bc7', colorSpace: 'srgb', premultiplied: true },
  ]);
});

describe('diff', () => {
  const files = () => ({
    'a.ktx2': cubeFile(SIX.map(() => grey(100))),
    'b.dds': cubeFile(
      SIX.map((i) => grey(i === 3 ? 110 : 100)),
      {},
      'dds',
    ),
    'face.png': grey(110),
  });

  test('names the face that differs', async () => {
    const folder = project(files());
    const { code, stdout } = await folder.run('diff', 'a.ktx2', 'b.dds', '-o', 'map.png');
    expect([code, stdout.trim().split('\n')]).toEqual([
      1,
      [expect.stringMatching(/^differ/), expect.stringContaining('face 3 (-Y): 64 unequal')],
    ]);
    expect(valuesOf(folder.image('map.png'))[0]).toEqual([1, 1, 1, 1]);
    expect(JSON.parse((await folder.run('diff', 'a.ktx2', 'b.dds', '--json')).stdout)).toMatchObject({
      match: false,
      differingPixels: 64,
      psnr: expect.closeTo(10 * Math.log10(255 ** 2 / ((100 * 3) / 4 / 6))),
      differences: [{ page: 3, level: 0 }],
    });
  });

  test('takes a cube and an image for different, unless --page chooses a face', async () => {
    const folder = project(files());
    expect(await folder.run('diff', 'b.dds', 'face.png')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('b.dds has 6 pages'),
    });
    await folder.ok('diff', 'b.dds', 'face.png', '--page', '3');
  });

  test('compares the mip levels that both files have', async () => {
    const folder = project({ 'top.png': grey(10, 2) });
    for (const code of [1, 2])
      material.exportTexture(
        { shape: '2d', levels: [[grey(10, 2)], [grey(code, 1)]] },
        folder.path(`${code}.ktx2`),
      );
    await folder.ok('diff', 'top.png', '1.ktx2');
    expect(await folder.run('diff', '1.ktx2', '2.ktx2')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('level 1: 1 unequal'),
    });
  });
});

test('the report measures every page', async () => {
  const faces = SIX.map((i) => (i === 4 ? noise(1, { width: 8, height: 8 }) : painted([0, 0, 0, 0])));
  const folder = project({ 'a.ktx2': cubeFile(faces) });
  await folder.ok('convert', 'a.ktx2', '-o', 'b.dds', '--compression', 'bc3', '--report', 'r.html');
  const page = String(folder.read('r.html'));
  expect(page.match(/(?<=<figcaption>face \d \(..\): )\D*/g).map((text) => text.slice(0, 8))).toEqual(
    SIX.map((i) => (i === 4 ? '' : 'lossless')),
  );
  expect(page).toContain(`<th>GPU memory<td>1.5 KiB<td>${6 * 4 * 16} B`);
});
