// Roles guessed from names and content, by convert, recipes and init alike.
const fs = require('node:fs');
const { parse } = require('yaml');
const { projects, painted, valuesOf } = require('./support/project');

const project = projects();

function bump(x, y) {
  const [dx, dy] = [0.5 * Math.sin((x * Math.PI) / 4), 0.5 * Math.cos((y * Math.PI) / 4)];
  return [dx, dy, 1].map((each) => 127.5 + (127.5 * each) / Math.hypot(dx, dy, 1));
}
const PICTURES = {
  color: () => painted((x, y) => [150 + 8 * x, 60 + 4 * y, 30]),
  grey: () => painted((x) => [100 + 8 * x]),
  normal: () => painted(bump),
  short: () => painted((x, y) => bump(x, y).map((code) => 127.5 + (code - 127.5) * (0.8 + x / 40))),
  holes: () => painted((x) => [40, 160, 30, x < 3 ? 0 : 255]),
  glass: () => painted((x) => [40, 160, 30, 100 + x]),
  sky: () => painted([135, 206, 235]),
  paleGrey: () => painted([201, 201, 201]),
};

const filesOf = (entries) =>
  Object.fromEntries(entries.map(([name, picture]) => [`art/${name}.png`, PICTURES[picture]()]));

// Each row: the role, the content, and the names.
const NAMES = [
  ['normal', 'normal', `Gate_Normal_OpenGL Gate_Normal_DirectX x_NormalBump T_Wall_N rock_nor_gl_1k rock_nor_dx_2k
    Metal014_4K-PNG_NormalGL metal_normaldx x_4K_Normal_LOD0 Gate_Normal.1001 HelmetNormal unnamed_bumps`],
  ['data', 'color', `T_Wall_R T_Wall_M T_Wall_ORD T_x_4K_ORDp T_Door_ORM water_flow rock_arm_1k Door_MaskMap
    Door_MetallicSmoothness Door_OcclusionRoughnessMetallic Door_OcclusionRoughMetal`],
  ['data', 'grey', `Gate_Mixed_AO Metal014_4K-PNG_AmbientOcclusion Bar_Metalness x_4K_Cavity sand_rough_1k
    Fence_Roughness_1002 wood_r steel_metal x_4K_Specular x_Opacity`],
  ['exact', 'grey', 'T_Wall_H rock_depth rock_disp_4k x_8K_Displacement Gate_Height.1012 Gate_Height_Raw'],
  ['color', 'color', `Gate_BaseColor Gate_Base_Color T_Wall_D T_Wall_BC rock_diff_1k rock_albedo Door_BaseMap
    x_Emissive arrow_r brushed_metal metal_plate abnormal TileN normal_brick_col constructor x_Specular`],
  ['cutout', 'holes', 'oak Bush_AlbedoTransparency sprite_diff_1k'],
  ['color', 'holes', 'Door_SpecularSmoothness'],
  ['color', 'glass', 'window leaf_glass'],
  ['normal', 'short', 'resized_bumps'],
  ['color', 'sky', 'sky'],
  ['color', 'paleGrey', 'concrete'],
].flatMap(([role, picture, names]) => names.split(/\s+/).map((name) => [name, role, picture])); // prettier-ignore

describe('the guess', () => {
  const roles = {};

  beforeAll(async () => {
    const folder = project(filesOf(NAMES.map(([name, , picture]) => [name, picture])));
    const byName = (files) =>
      new Map(files.flatMap(({ inputs, role }) => inputs.map((input) => [input.slice(4, -4), role])));
    const converted = await folder.files('convert', 'art', '--target', 'desktop', '--out-dir', 'out');
    expect(converted.flatMap(({ notes }) => notes)).toEqual([]);
    roles.convert = byName(converted);
    await folder.ok('init', 'art', '--target', 'desktop');
    roles.init = byName(await folder.files('bake', 'art'));
  });

  test.each(NAMES)('takes %s for %s, with %s content', (name, role) => {
    expect([roles.convert.get(name), roles.init.get(name)]).toEqual([role, role]);
  });
});

test('two channels are no colour', async () => {
  const folder = project({
    'a.ktx2': painted((x, y) => bump(x, y).slice(0, 2)),
    'b.ktx2': painted([250, 10]),
  });
  const files = await folder.files('convert', '.', '--target', 'desktop', '--out-dir', 'out');
  expect(files.map(({ role }) => role)).toEqual(['normal', 'data']);
});

test('without a target nothing is guessed, and a preset wins', async () => {
  const folder = project(filesOf([['a_normal', 'normal']]));
  const roleWith = async (...flags) =>
    (await folder.files('convert', 'art', '--out-dir', 'out', ...flags))[0].role;
  expect([await roleWith(), await roleWith('--target', 'desktop', '--preset', 'data')]).toEqual([
    undefined,
    'data',
  ]);
});

test('where name and content disagree, the name decides and a note says so', async () => {
  const folder = project(filesOf([['a_normal', 'color'], ['b_albedo', 'normal']])); // prettier-ignore
  const notes =
    /note: \S*a_normal\S* its name says normal map.*note: \S*b_albedo\S* its name says color, but its pixels look like a normal/s;
  const stdout = await folder.ok('convert', 'art', '--target', 'desktop', '--out-dir', 'out', '--jobs=1');
  expect(stdout).toMatch(notes);
  expect(stdout).toMatch(/a_normal.ktx2 \(normal, .*b_albedo.ktx2 \(color, /s);
  expect(await folder.ok('init', 'art')).toMatch(notes);
});

test('a recipe guesses what its steps make, and a renamed input is guessed again', async () => {
  const folder = project(filesOf([['a_height', 'grey']])).rules({
    input: 'art/*.png',
    target: 'desktop',
    outputs: [
      { path: 'same.ktx2' },
      { path: 'slopes.ktx2', steps: [{ heightToNormal: 0.1 }] },
      { path: 'packed.ktx2', steps: [{ pack: { r: 'input', g: 1, b: 0 } }] },
    ],
  });
  const roles = async () => (await folder.files('bake')).map(({ role }) => role);
  expect(await roles()).toEqual(['exact', 'normal', 'data']);
  fs.renameSync(folder.path('art/a_height.png'), folder.path('art/a_rough.png'));
  expect(await roles()).toEqual(['data', 'normal', 'data']);
});

describe('normal conventions', () => {
  const NORMALS = ['a_Normal_DirectX', 'b_nor_gl_1k', 'c_normal'];
  const withNormals = () =>
    project(Object.fromEntries(NORMALS.map((name) => [`art/${name}.png`, painted([100, 200, 228])])));
  const pixelsOf = (folder) =>
    NORMALS.map((name) =>
      valuesOf(folder.image(`out/${name}.png`), 255)[0]
        .slice(0, 3)
        .map(Math.round),
    );

  test.each([
    ['opengl', [55, 200, 200]],
    ['directx', [200, 55, 200]],
  ])('%s flips the maps whose names tell the other', async (convention, greens) => {
    const [first, second] = [withNormals(), withNormals()];
    expect(
      await first.ok('convert', 'art', '--out-dir', 'out', '--normal-convention', convention),
    ).not.toContain('both');
    await second
      .rules({ input: 'art/*', preset: 'normal', normalConvention: convention, output: 'out/{name}.png' })
      .ok('bake');
    for (const folder of [first, second])
      expect(pixelsOf(folder)).toEqual(greens.map((green) => [100, green, 228]));
  });

  test('without the option none is flipped, and both kinds get a note', async () => {
    const folder = withNormals();
    const note =
      'normal maps of both conventions, OpenGL (art/b_nor_gl_1k.png) and DirectX (art/a_Normal_DirectX.png)';
    expect(await folder.ok('convert', 'art', '--out-dir', 'out')).toContain(note);
    expect(pixelsOf(folder).map(([, green]) => green)).toEqual([200, 200, 200]);
    expect(await folder.ok('init', 'art')).toContain(note);
    expect(await folder.ok('convert', 'art/[ac]*', '--out-dir', 'out')).not.toContain('note');
  });
});

describe('init', () => {
  /** Each map has a grey of its own, so the packed file shows where its channels came from. */
  async function packed(names, later = []) {
    const greys = (list, first) =>
      Object.fromEntries(list.map((name, i) => [`art/${name}`, painted([10 * (first + i)])]));
    const folder = project(greys(names, 1));
    await folder.ok('init', 'art');
    const recipe = parse(String(folder.read('art/texelkit.yaml')));
    expect(recipe.rules.map(({ target }) => target)).toEqual(recipe.rules.map(() => 'web'));
    for (const rule of recipe.rules) rule.output = rule.output.replace('.ktx2', '.png');
    folder.write({ 'art/texelkit.yaml': recipe, ...greys(later, names.length + 1) });
    const files = await folder.files('bake', 'art');
    const entry = ({ output }) => [
      output.slice(10, -4),
      valuesOf(folder.image(output), 255)[0].slice(0, 3).map(Math.round).join(),
    ];
    return { folder, files, made: Object.fromEntries(files.map(entry)) };
  }

  test.each([
    ['Gate_Mixed_AO.png Gate_Roughness.png Gate_Metallic.png', 'Gate_orm'],
    ['T_Wall_AO.tga T_Wall_R.tga T_Wall_M.tga', 'T_Wall_orm'],
    ['x_4K_AO.png x_4K_Roughness.png x_4K_Metalness.png', 'x_4K_orm'],
    ['rusty_metal_ao_1k.png rusty_metal_rough_1k.png rusty_metal_metal_1k.png', 'rusty_metal_orm_1k'],
    ['M1_2K-PNG_AmbientOcclusion.png M1_2K-PNG_Roughness.png M1_2K-PNG_Metalness.png', 'M1_2K-PNG_orm'],
    ['DoorOcclusion.png DoorRoughness.png DoorMetallic.png', 'Door_orm'],
  ])('packs %s', async (names, output) => {
    expect((await packed(names.split(' '))).made).toEqual({ [output]: '10,20,30' });
  });

  test('keeps conventions and sizes apart in one folder', async () => {
    const names = 'Gate_Mixed_AO Gate_Roughness Wall_AO Wall_Roughness r_ao_1k r_rough_1k r_ao_2k r_rough_2k';
    expect((await packed(names.split(' ').map((name) => `${name}.png`))).made).toEqual({
      Gate_orm: '10,20,0',
      Wall_orm: '30,40,0',
      r_orm_1k: '50,60,0',
      r_orm_2k: '70,80,0',
    });
  });

  test.each(['.', '_'])('keeps UDIM tiles after "%s" apart, also those that come later', async (mark) => {
    const tile = (number) =>
      ['Mixed_AO', 'Roughness', 'Height'].map((map) => `Gate_${map}${mark}${number}.png`);
    const { folder, made } = await packed([...tile(1001), ...tile(1002)], tile(1011));
    expect(made).toMatchObject({
      [`Gate_orm${mark}1001`]: '10,20,0',
      [`Gate_orm${mark}1002`]: '40,50,0',
      [`Gate_orm${mark}1011`]: '70,80,0',
    });
    expect(Object.keys(made)).toHaveLength(6);
    expect(String(folder.read('art/texelkit.yaml'))).not.toMatch(/10\d\d/);
  });

  test('puts no fallback where a map exists, and reports each that is used', async () => {
    const { folder, files, made } = await packed(
      'a_ao.png a_rough.png b_ao.png b_gloss.png c_ao.png c_rough.png c_arm.png'.split(' '),
    );
    expect(Object.keys(made).sort()).toEqual(['a_orm', 'b_ao', 'b_gloss', 'c_ao', 'c_arm', 'c_rough']);
    const note = 'the input "metallic" has no file, so its fallback 0 stands in';
    expect(files[0].notes).toEqual([note]);
    expect(await folder.ok('bake', 'art')).toContain(`note: art/baked/a_orm.png: ${note}\n0 baked`);
  });

  test('lists the files that no rule takes', async () => {
    const folder = project({
      'a.png': PICTURES.color(),
      'b.dds': PICTURES.color(),
      'a.txt': '',
      'baked/old.ktx2': '',
    });
    expect(await folder.ok('init')).toContain('no rule takes 2 files:\n  b.dds\n  a.txt\n');
  });
});
