const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { material } = require('texelkit');
const { ROOT, projects, noise, posixTest } = require('./support/project');

const project = projects();
const RULE = { input: 'in/*.dds', steps: ['flipY'], output: 'out/{name}.png' };
const ALL = ['out/a.png', 'out/b.png', 'out/c.png'];
const CACHE = 'texelkit.yaml.cache';

const unbaked = () =>
  project({ 'in/a.dds': noise(1), 'in/b.dds': noise(2), 'in/c.dds': noise(3) }).rules(RULE);

async function baked() {
  const folder = unbaked();
  expect(await folder.bake()).toMatchObject({ code: 0, made: ALL });
  return folder;
}

/** Changes the last byte, and hides it as well as a user could. */
function alter(file) {
  const { atime, mtime } = fs.statSync(file);
  const bytes = fs.readFileSync(file);
  bytes[bytes.length - 1] ^= 0x80;
  fs.writeFileSync(file, bytes);
  fs.utimesSync(file, atime, mtime);
}

test('a second run touches no file', async () => {
  const folder = await baked();
  const stamps = () => folder.list().map((name) => fs.statSync(folder.path(name)).ctimeMs);
  const before = stamps();
  expect(await folder.ok('bake')).toMatch(/^0 baked, 3 up to date, 0 failed in [^\n]*\n$/);
  expect(stamps()).toEqual(before);
  expect((await folder.bake('--force')).made).toEqual(ALL);
});

test.each([
  ['an input of the same size and time', (folder) => alter(folder.path('in/b.dds')), ['out/b.png']],
  ['an output of the same size and time', (folder) => alter(folder.path('out/a.png')), ['out/a.png']],
  ['a deleted output', (folder) => fs.rmSync(folder.path('out/c.png')), ['out/c.png']],
  ['a new input', (folder) => folder.write({ 'in/d.dds': noise(4) }), ['out/d.png']],
  ['a step', (folder) => folder.rules({ ...RULE, steps: ['flipX'] }), ALL],
  ['an export option', (folder) => folder.rules({ ...RULE, export: { compression: 0 } }), ALL],
])('after a change to %s, --check fails and a bake does just that work', async (_, change, expected) => {
  const folder = await baked();
  change(folder);
  const before = folder.snapshot();
  const { code, files } = await folder.bake('--check');
  expect(code).toBe(1);
  expect(files.filter(({ status }) => status === 'stale').map(({ output }) => output)).toEqual(expected);
  expect(folder.snapshot()).toEqual(before);

  expect((await folder.bake()).made).toEqual(expected);
  expect(await folder.bake('--check')).toMatchObject({ code: 0, stale: 0 });
});

test('a change at the end of a large input is seen', async () => {
  const folder = unbaked().write({ 'in/a.dds': noise(1, { width: 400, height: 400 }) });
  await folder.ok('bake');
  expect((await folder.bake()).made).toEqual([]);
  alter(folder.path('in/a.dds'));
  expect((await folder.bake()).made).toEqual(['out/a.png']);
});

test('another version of texelkit bakes again', async () => {
  const folder = await baked();
  const version = JSON.stringify(`${ROOT}/dist/cli/version`);
  folder.write({ 'newer.js': `require(${version}).VERSION = '99.0.0'` });
  const { stdout } = await folder.start(['bake'], { nodeArgs: ['-r', './newer.js'] }).ended;
  expect(stdout).toContain('3 baked, 0 up to date');
});

test('a copy in another place, with new times, is up to date from any working folder', async () => {
  const copy = project();
  fs.cpSync((await baked()).folder, copy.path('moved'), { recursive: true });
  expect(await copy.bake('moved/texelkit.yaml')).toMatchObject({ baked: 0, upToDate: 3 });
  expect(await copy.bake('moved')).toMatchObject({ baked: 0, upToDate: 3 });
});

test('outputs and cache are the same bytes however the work is scheduled', async () => {
  const snapshots = [];
  for (const flags of [['--jobs=1'], ['--jobs=8'], ['--memory=1K']]) {
    const folder = unbaked().rules({ ...RULE, preset: 'color', output: 'out/{name}.ktx2' });
    await folder.ok('bake', ...flags);
    snapshots.push(folder.snapshot());
  }
  expect(snapshots.slice(1)).toEqual([snapshots[0], snapshots[0]]);
});

test('--check without a cache compares the bytes, and writes nothing', async () => {
  const folder = await baked();
  fs.rmSync(folder.path(CACHE));
  expect(await folder.bake('--check')).toMatchObject({ code: 0, upToDate: 3 });
  alter(folder.path('in/a.dds'));
  const { code, stdout } = await folder.run('bake', '--check');
  expect(code).toBe(1);
  expect(stdout).toContain('stale out/a.png (it differs from what the recipe makes)');
  expect(folder.list()).not.toContain(CACHE);

  const fresh = unbaked();
  expect(await fresh.bake('--check')).toMatchObject({ code: 1, stale: 3 });
  expect(fs.readdirSync(fresh.folder).sort()).toEqual(['in', 'texelkit.yaml']);
});

test.each([
  ['cut short', (text) => text.slice(0, -20), ['out/c.png']],
  ['garbage', () => '\0\xff{[null\nnull\n7', ALL],
  ['from a later release', (text) => text.replace(':1}', ':2}'), ALL],
  ['saved with CRLF and a BOM', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`, []],
  ['left with merge markers', (text) => `<<<<<<< ours\n${text}=======\n>>>>>>> theirs\n`, []],
])('a cache that is %s costs at most a bake', async (_, damage, expected) => {
  const folder = await baked();
  const good = String(folder.read(CACHE));
  folder.write({ [CACHE]: damage(good) });
  expect(await folder.bake()).toMatchObject({ code: 0, made: expected });
  expect(String(folder.read(CACHE)).replaceAll('\r', '').trim()).toBe(good.trim());
});

test('the cache is version 1, and forgets outputs that are gone', async () => {
  const folder = await baked();
  for (const name of ['in/a.dds', 'out/a.png']) fs.rmSync(folder.path(name));
  await folder.ok('bake');
  const hash = expect.stringMatching(/^[\da-f]{64}$/);
  expect(String(folder.read(CACHE)).trim().split('\n').map(JSON.parse)).toEqual([
    { texelkitCache: 1 },
    { output: 'out/b.png', key: hash, hash },
    { output: 'out/c.png', key: hash, hash },
  ]);
});

test('--cache names another file, but never one that holds something else', async () => {
  const folder = unbaked().write({ 'notes.txt': 'mine' });
  await folder.ok('bake', '--cache', 'ci/bake.cache');
  expect((await folder.bake('--cache', 'ci/bake.cache')).upToDate).toBe(3);
  expect(folder.list()).not.toContain(CACHE);
  expect(await folder.refused('bake', '--cache', 'notes.txt')).toContain('a texelkit cache or a new file');
});

test('a cache that cannot be written is a warning', async () => {
  const folder = unbaked().write({ blocked: 'a file' });
  const { code, stderr } = await folder.run('bake', '--cache', 'blocked/cache');
  expect({ code, stderr }).toEqual({
    code: 0,
    stderr: expect.stringMatching(/^warning: could not write [^\n]*\n$/),
  });
  expect(folder.list('out')).toHaveLength(3);
});

test('a bad file is named, stops no other, keeps its old output, and is tried again', async () => {
  const folder = await baked();
  const old = folder.read('out/a.png');
  folder.write({ 'in/a.dds': folder.read('in/a.dds').subarray(0, 200), 'in/c.dds': noise(9) });
  const failure = { inputs: ['in/a.dds'], status: 'failed', error: { code: 'DECODE_FAILED' } };
  expect(await folder.bake()).toMatchObject({
    code: 1,
    files: [failure, { status: 'upToDate' }, { status: 'baked' }],
  });
  expect(folder.read('out/a.png')).toEqual(old);
  expect(await folder.run('bake')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('failed in/a.dds'),
  });
});

posixTest('a pipe or a device in place of a file fails, and does not hang', async () => {
  const folder = await baked();
  const names = ['in/a.dds', 'in/b.dds', 'in/c.dds'];
  for (const name of ['in/a.dds', 'in/b.dds', 'out/c.png']) fs.rmSync(folder.path(name));
  execFileSync('mkfifo', [folder.path('in/a.dds'), folder.path('out/c.png')]);
  fs.symlinkSync('/dev/zero', folder.path('in/b.dds'));
  expect(await folder.rules({ ...RULE, input: names }).bake()).toMatchObject({ code: 1, failed: 3 });
});

posixTest('a linked file or folder is baked under the name of the link', async () => {
  const folder = project({ 'store/x.dds': noise(1), 'in/keep': '' });
  fs.symlinkSync('../store/x.dds', folder.path('in/a.dds'));
  fs.symlinkSync('../store', folder.path('in/more'));
  folder.rules({ input: 'in/**/*.dds', output: 'out/{dir}/{name}.png' });
  expect((await folder.bake()).made).toEqual(['out/a.png', 'out/more/x.png']);
});

test("a glob that finds the recipe's own outputs does not bake them", async () => {
  const folder = project({ 'a.png': noise(1) }).rules({
    input: '**/*.png',
    output: '{dir}/{name}_small.png',
  });
  expect((await folder.bake()).made).toEqual(['a_small.png']);
  expect(await folder.bake()).toMatchObject({ code: 0, baked: 0, upToDate: 1 });
});

test("a rule that reads only another's outputs is refused, not ignored", async () => {
  const folder = (await baked()).rules(RULE, { input: 'out/a.png', output: 'more.png' });
  expect(await folder.refused('bake')).toContain('would overwrite the input out/a.png');
});

test('a shared input or a member of a set makes its outputs stale', async () => {
  const folder = project({
    'a_x.dds': noise(1),
    'b_x.dds': noise(2),
    'a_y.dds': noise(3),
    'mask.dds': noise(4),
  });
  const inputs = { x: '{name}_x.dds', y: '{name}_y.dds', mask: 'mask.dds' };
  folder.rules({
    inputs,
    fallback: { y: 0 },
    steps: [{ pack: { r: 'x', g: 'y', b: 'mask' } }],
    output: '{name}.png',
  });
  await folder.ok('bake');
  material.exportImage(noise(5), folder.path('b_y.dds'));
  expect((await folder.bake()).made).toEqual(['b.png']);
  alter(folder.path('mask.dds'));
  expect((await folder.bake()).made).toEqual(['a.png', 'b.png']);
});
