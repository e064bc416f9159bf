const { parse } = require('yaml');
const { projects, noise } = require('./support/project');

const project = projects();
const withTextures = (names) =>
  project(Object.fromEntries(names.map((name, i) => [`art/${name}`, noise(i)])));

/** What the written recipe does: for each output, the preset and the inputs. */
async function bakeGuess(folder) {
  await folder.ok('init', 'art', '--force');
  const { rules } = parse(String(folder.read('art/texelkit.yaml')));
  const marked = rules.map((rule) => ({
    ...rule,
    output: rule.output.replace('.ktx2', `.${rule.preset}.ktx2`),
  }));
  const { code, files } = await folder
    .write({ 'art/marked.json': { version: 1, rules: marked } })
    .bake('art/marked.json');
  expect(code).toBe(0);
  return files.map(({ output }) => output.replace(/^art\/baked\/|\.ktx2$/g, '')).sort();
}

test('init tells the kinds of texture by their names', async () => {
  const folder = withTextures([
    'rock_albedo.png', 'rock_ao.png', 'rock_roughness.png', 'rock_metallic.png', 'rock_normal.png', 'rock_height.png',
    'a b/wood_Roughness.PNG', 'a b/wood [old]_N.png', 'hull_nor_gl_1k.jpg', 'hull_arm_1k.jpg', 'HelmetNormal.png',
    'Helmet_MetallicRoughness.png', 'normal.png', 'abnormal.png', 'metal_plate.png', 'oak_leaves (1).png', 'done.dds',
  ]); // prettier-ignore
  const expected = [
    'rock_albedo.color', 'rock_orm.data', 'rock_normal.normal', 'rock_height.exact', 'a b/wood_orm.data',
    'a b/wood [old]_N.normal', 'hull_nor_gl_1k.normal', 'hull_arm_1k.data', 'HelmetNormal.normal',
    'Helmet_MetallicRoughness.data', 'normal.normal', 'abnormal.color', 'metal_plate.color', 'oak_leaves (1).cutout',
  ]; // prettier-ignore
  expect(await bakeGuess(folder)).toEqual(expected.sort());
});

test.each([
  [
    ['a.png', 'a.jpg'],
    ['a_jpg.color', 'a_png.color'],
  ],
  [
    ['a_ao.png', 'a_rough.png', 'a_orm.png'],
    ['a_ao.data', 'a_orm.data', 'a_rough.data'],
  ],
  [
    ['a_ao.png', 'a_occlusion.png'],
    ['a_ao.data', 'a_occlusion.data'],
  ],
  [['a_ao.png', 'baked/old.png', 'node_modules/x/icon.png'], ['a_ao.data']],
])('init writes a recipe without conflicts for %j', async (names, expected) => {
  expect(await bakeGuess(withTextures(names))).toEqual(expected);
});

test('init keeps a recipe that is there, and needs textures', async () => {
  const folder = withTextures(['a.png']).write({ 'empty/notes.txt': '' });
  expect(await folder.ok('init', 'art')).toContain('wrote art/texelkit.yaml: 1 rule for 1 texture');
  expect((await folder.bake('art/texelkit.yaml')).made).toEqual(['art/baked/a.ktx2']);
  expect(await folder.refused('init', 'art')).toContain('exists already');
  expect(await folder.refused('init', 'empty')).toContain('found no texture');
  expect(await folder.refused('init', 'none')).toContain('expected a folder');
});
