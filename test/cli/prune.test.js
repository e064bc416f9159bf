const fs = require('node:fs');
const { material } = require('texelkit');
const { projects, noise, posixTest } = require('./support/project');

const project = projects();
const RULE = { input: 'in/*.dds', output: 'out/{name}.png' };

/** out/b.png has lost its source. */
async function withOrphan() {
  const folder = project({ 'in/a.dds': noise(1), 'in/b.dds': noise(2) }).rules(RULE);
  await folder.ok('bake');
  fs.rmSync(folder.path('in/b.dds'));
  return folder;
}

test('--prune deletes what we made and no rule makes now, and nothing else', async () => {
  const folder = await withOrphan();
  folder.write({ 'out/mine.png': noise(3), 'out/copy.png': folder.read('out/b.png') });
  await folder.ok('bake');
  expect(folder.list('out')).toContain('b.png');
  expect(await folder.bake('--prune')).toMatchObject({ code: 0, pruned: ['out/b.png'] });
  expect(folder.list('out')).toEqual(['a.png', 'copy.png', 'mine.png']);
  expect(String(folder.read('texelkit.yaml.cache'))).not.toContain('b.png');
});

test('it follows a rule that writes elsewhere', async () => {
  const folder = (await withOrphan()).rules({ ...RULE, output: 'new/{name}.png' });
  expect(await folder.ok('bake', '--prune')).toMatch(
    /pruned out\/a.png\npruned out\/b.png\n1 baked, 0 up to date, 2 pruned/,
  );
  expect([folder.list('out'), folder.list('new')]).toEqual([[], ['a.png']]);
});

test.each([
  ['has been altered', (folder) => folder.write({ 'out/b.png': noise(9) }), []],
  ['the cache does not know', (folder) => fs.rmSync(folder.path('texelkit.yaml.cache')), []],
  ['is an input now', (folder) => folder.rules(RULE, { input: 'out/b.png', output: 'c.png' }), []],
  ['a rule fails to make', (folder) => folder.write({ 'in/b.dds': 'broken' }), []],
  ['a recipe with an error does not make', (folder) => folder.rules({ ...RULE, preset: 'x' }), []],
  ['a rule without files does not make', (folder) => folder.rules({ ...RULE, input: 'ni/*.dds' }), []],
  ['a shard does not make', () => {}, ['--shard=1/1']],
  ['a dry run would prune', () => {}, ['--dry-run']],
  ['--check finds', () => {}, ['--check']],
])('an output that %s stays', async (_, change, flags) => {
  const folder = await withOrphan();
  change(folder);
  await folder.run('bake', '--prune', ...flags);
  expect(folder.list('out')).toEqual(['a.png', 'b.png']);
});

posixTest('a link stays, and so does an output that a link has given another name', async () => {
  const folder = await withOrphan();
  fs.renameSync(folder.path('out/b.png'), folder.path('kept.png'));
  fs.symlinkSync('../kept.png', folder.path('out/b.png'));
  fs.symlinkSync('out', folder.path('alias'));
  expect(await folder.rules({ ...RULE, output: 'alias/{name}.png' }).bake('--prune')).toMatchObject({
    code: 0,
    pruned: [],
  });
  expect(fs.readdirSync(folder.path('out'))).toEqual(['a.png', 'b.png']);
});

test('pages stay while their file cannot be read, and go when it has fewer', async () => {
  const layers = (count) => {
    const texture = material.createTexture(Array.from({ length: count }, (_, i) => noise(i)));
    return { 'a.dds': material.exportTextureToData(texture, 'dds').data };
  };
  const folder = project(layers(3)).rules({ input: 'a.dds', output: 'out/{page}.png' });
  await folder.ok('bake');
  expect(await folder.write({ 'a.dds': 'broken' }).bake('--prune')).toMatchObject({ code: 1, pruned: [] });
  expect(await folder.write(layers(2)).bake('--prune')).toMatchObject({ code: 0, pruned: ['out/2.png'] });
});

test('--dry-run lists what would be baked and pruned, and changes no file', async () => {
  const folder = (await withOrphan()).write({ 'in/c.dds': noise(3) });
  const before = folder.snapshot();
  expect(await folder.ok('bake', '--dry-run', '--prune')).toMatch(
    /^would bake out\/c.png \(it is missing\)\nwould prune out\/b.png\n1 to bake, 1 up to date, 1 to prune, 0 failed/,
  );
  expect(await folder.bake('--dry-run', '--prune')).toMatchObject({
    code: 0,
    stale: 1,
    pruned: ['out/b.png'],
  });
  expect(folder.snapshot()).toEqual(before);
});
