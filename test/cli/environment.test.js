// `texelkit environment`, and the steps that it is made of.
const { material: m } = require('texelkit');
const { expectNear } = require('../textures/support/textures');
const { projects, painted, valuesOf } = require('./support/project');

const project = projects();
const floats = (paint, width = 32, height = width / 2) => painted(paint, { width, height, type: 'Float32' });
const panorama = () => floats((x, y) => [1 + x / 8, 2 + y / 4, x === 20 && y === 4 ? 8 : 0.5]);
const flat = ({ levels }) => levels.flat().flatMap((page) => valuesOf(page).flat());
const OUTPUTS = ['a_irradiance.ktx2', 'a_preview.png', 'a_sh.json', 'a_skybox.ktx2', 'a_specular.ktx2'];

describe('the steps do what the library does', () => {
  const cube = () => m.convertPanoramaToCube(panorama());
  const single = (image) => ({ levels: [[image]] });

  test.each([
    [
      [{ panoramaToCube: { size: 4, rotation: 30, mirror: true } }],
      () => m.convertPanoramaToCube(panorama(), 4, { rotation: 30, mirror: true }),
    ],
    [['toCube'], cube],
    [['toCube', { cubeToSheet: '3:4' }, 'toCube'], cube],
    [['toCube', { cubeToPanorama: 16 }], () => single(m.convertCubeToPanorama(cube(), 16))],
    [
      ['toCube', { prefilter: { size: 8, levels: 3, effort: 2 } }],
      () => m.prefilterEnvironment(cube(), { size: 8, levels: 3, effort: 2 }),
    ],
    [['toCube', { irradiance: 4 }], () => m.computeIrradiance(cube(), { size: 4 })],
    [[{ brdfLookup: 4 }], () => single(m.createBrdfLookupImage(4))],
  ])('%j', async (steps, expected) => {
    const folder = project({ 'a.exr': panorama() }).rules({ input: 'a.exr', steps, output: 'b.ktx2' });
    await folder.ok('bake');
    expect(flat(folder.texture('b.ktx2'))).toEqual(flat(expected()));
  });

  test('sphericalHarmonics, which writes JSON and bakes incrementally', async () => {
    const folder = project({ 'a.exr': panorama() }).rules({
      input: 'a.exr',
      steps: ['toCube', 'sphericalHarmonics'],
      output: 'b.json',
    });
    await folder.ok('bake');
    expect(JSON.parse(folder.read('b.json'))).toEqual(m.computeSphericalHarmonics(cube()));
    expect((await folder.bake()).upToDate).toBe(1);
    expect(await folder.rules({ input: 'a.exr', output: 'b.json' }).refused('bake')).toContain(
      'sphericalHarmonics',
    );
  });
});

describe('texelkit environment', () => {
  async function bake(files, ...flags) {
    const folder = project(files);
    const warnings = await folder.warnings(
      'environment',
      Object.keys(files)[0],
      '--out-dir',
      'out',
      ...flags,
    );
    return { folder, warnings };
  }

  test('writes five files for the web, and keeps the prefiltered levels', async () => {
    const { folder, warnings } = await bake({ 'a.exr': panorama() }, '--size', '32', '--report', 'r.html');
    expect([folder.list('out'), warnings]).toEqual([OUTPUTS, []]);
    const cubes = ['skybox', 'specular', 'irradiance'].map((name) => folder.info(`out/a_${name}.ktx2`));
    expect(cubes).toMatchObject(
      [6, 2, 6].map((levels) => ({ shape: 'cube', width: 32, compression: 'rgb9e5', levels })),
    );
    const expected = m.prefilterEnvironment(m.convertPanoramaToCube(panorama()), { size: 32 });
    // RGB9E5 has nine bits for the largest component.
    expectNear(flat(folder.texture('out/a_specular.ktx2')), flat(expected), 8 / 256);
    expect(String(folder.read('r.html')).match(/alt="after"/g)).toHaveLength(4);
  });

  const constants = {
    'a panorama': () => ({ 'a.hdr': floats([0.25, 0.25, 0.25]) }),
    'an LDR panorama': () => ({ 'a.png': painted([137, 137, 137], { width: 16, height: 8 }) }),
    'an LDR cross': () => ({ 'a.png': painted([137, 137, 137], { width: 16, height: 12 }) }),
    'a strip': () => ({ 'a.exr': floats([0.25, 0.25, 0.25], 4, 24) }),
    'a cube file': () => {
      const faces = Array.from({ length: 6 }, () => painted([137, 137, 137]));
      return {
        'a.dds': m.exportTextureToData(m.createTexture(faces, { shape: 'cube', role: 'color' }), 'dds').data,
      };
    },
  };

  test.each(Object.keys(constants))('takes %s, and --exposure scales its light', async (name) => {
    const { folder } = await bake(constants[name](), '--size', '8', '--exposure', '3', '--rotation', '10');
    for (const cube of ['skybox', 'specular', 'irradiance'])
      expectNear(valuesOf(folder.image(`out/a_${cube}.ktx2`))[0], [2, 2, 2], 0.02);
    expect(folder.info('out/a_specular.ktx2').levels).toBe(1);
    expectNear(JSON.parse(folder.read('out/a_sh.json'))[0], [2 * Math.sqrt(4 * Math.PI)], 0.02);
  });

  test('turns a cross as it turns a panorama', async () => {
    const faces = Array.from({ length: 6 }, (_, i) => floats([i + 1, 1, 1], 16, 16));
    const { folder } = await bake(
      { 'a.exr': m.convertCubeToSheet(m.createTexture(faces, { shape: 'cube' })) },
      '--rotation',
      '90',
      '--size',
      '16',
    );
    const centres = folder
      .texture('out/a_skybox.ktx2')
      .levels[0].map((face) => valuesOf(face)[8 * 16 + 8][0]);
    // What was at +X is at −Z.
    expectNear(centres, [5, 6, 3, 4, 2, 1], 0.02);
  });

  test('writes DDS and the lookup image on request', async () => {
    const { folder } = await bake(
      { 'a.exr': panorama() },
      '--size',
      '8',
      '--format',
      'dds',
      '--target',
      'desktop',
      '--brdf-lut',
    );
    expect(folder.list('out')).toEqual([
      'a_brdf_lut.dds',
      ...OUTPUTS.map((name) => name.replace('ktx2', 'dds')),
    ]);
    expect(folder.info('out/a_skybox.dds').compression).toBe('bc6h');
    expectNear(
      valuesOf(folder.image('out/a_brdf_lut.dds'))[5000],
      valuesOf(m.createBrdfLookupImage(128))[5000],
      1e-3,
    );
  });

  test('clamps a sun beyond half floats, with a warning', async () => {
    const { folder, warnings } = await bake(
      { 'a.exr': floats((x, y) => Array(3).fill(x === 9 && y === 7 ? 1e7 : 1)) },
      '--size',
      '8',
    );
    expect(new Set(warnings)).toEqual(new Set(['RANGE_CLIPPED']));
    expect(flat(folder.texture('out/a_skybox.ktx2')).every(Number.isFinite)).toBe(true);
  });

  test.each(['a.exr', 'a.hdr'])(
    'says which proportions it expected of %s, and writes nothing',
    async (name) => {
      const folder = project({ [name]: floats([1, 1, 1], 30, 20) });
      const result = await folder.run('environment', name, '--out-dir', 'out', '--brdf-lut');
      expect(result).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/2:1.*4:3.*6:1.*but got 30x20/),
      });
      expect(folder.list('out')).toEqual([]);
    },
  );
});

test('--tone-map has a default operator, and the report tone-maps HDR', async () => {
  const bright = floats((x) => Array(3).fill(x < 16 ? 1 : 2));
  const folder = project({ 'a.exr': bright });
  await folder.ok('convert', 'a.exr', '--tone-map', '-o', 'b.png', '--report', 'r.html');
  const expected = valuesOf(m.toneMapImage(bright), 255);
  expect(valuesOf(folder.image('b.png'), 255)).toEqual(expected);
  const [, data] = /base64,([^"]*)" alt="before"/.exec(folder.read('r.html'));
  const shown = valuesOf(m.createImageFromData(Buffer.from(data, 'base64')), 255);
  expectNear([shown[0][0], shown[31][0]], [expected[0][0], expected[31][0]], 2);
});
