const fs = require('node:fs');
const { spawnSync } = require('node:child_process');
const { material } = require('texelkit');
const { COMMAND, ROOT, projects, noise, until, testWith, posixTest } = require('./support/project');

const project = projects();
const COUNT = 24;

function many(steps = [], count = COUNT) {
  const files = Object.fromEntries(Array.from({ length: count }, (_, i) => [`in/${i}.png`, noise(i)]));
  return project(files).rules({ input: 'in/*.png', steps, output: 'out/{name}.dds' });
}

describe('conflicts are refused before any work', () => {
  const files = () => ({ 'in/a.png': noise(1), 'in/a.dds': noise(2), 'in/b.png': noise(3) });
  const copy = { input: 'in/*.png', output: 'out/{name}.png' };

  test.each([
    [
      [{ input: 'in/*', output: 'out/{name}.png' }],
      [],
      'in/a.dds and in/a.png would both be written to out/a.png',
    ],
    [[copy, { input: 'in/b.png', output: 'out/x/../a.png' }], [], 'would both be written to out/a.png'],
    [[copy, copy], ['--shard=1/9'], 'would both be written'],
    [[{ input: 'in/*.png', output: 'in/{name}.{ext}' }], [], 'would overwrite the input in/a.png'],
    [[copy, { input: 'in/a.dds', output: 'in/b.png' }], [], 'would overwrite the input in/b.png'],
    [[copy], ['--report', 'in/a.png'], 'from the report, would overwrite the input in/a.png'],
    [[copy], ['--report', 'texelkit.yaml'], 'would overwrite the input texelkit.yaml'],
    [[copy], ['--cache', 'out/a.png'], 'in/a.png and the cache would both be written'],
  ])('%j %j', async (rules, flags, message) => {
    expect(
      await project(files())
        .rules(...rules)
        .refused('bake', ...flags),
    ).toContain(message);
  });

  posixTest.each([0, 20])('also through links, among %d other files', async (others) => {
    const crowd = Object.fromEntries(Array.from({ length: others }, (_, i) => [`in/z${i}.png`, '']));
    const byFolder = project({ ...files(), ...crowd }).rules(copy);
    fs.symlinkSync('in', byFolder.path('out'));
    expect(await byFolder.refused('bake')).toContain('would overwrite the input in/a.png');

    const byFile = project({ ...files(), ...crowd, 'out/keep': '' }).rules(copy);
    fs.symlinkSync('../in/a.png', byFile.path('out/b.png'));
    expect(await byFile.refused('bake')).toContain(
      'out/b.png, from in/b.png, would overwrite the input in/a.png',
    );

    const byInput = project({ 'out/a.png': noise(1), 'in/keep': '', ...crowd }).rules(copy);
    fs.symlinkSync('../out/a.png', byInput.path('in/a.png'));
    expect(await byInput.refused('bake')).toContain('would overwrite the input in/a.png');

    const twice = project({ ...files(), ...crowd, 'out/keep': '' }).rules(copy, {
      ...copy,
      output: 'alias/{name}.png',
    });
    fs.symlinkSync('out', twice.path('alias'));
    expect(await twice.refused('bake')).toContain('would both be written to alias/a.png');
  });
});

describe('shards', () => {
  test('that run at once split the work, share the cache, and equal one run', async () => {
    const [whole, split] = [many(), many()];
    await whole.ok('bake');
    const runs = await Promise.all(
      [1, 2, 3].map((i) => split.start(['bake', '--json', `--shard=${i}/3`]).ended),
    );
    const counts = runs.map(({ stdout }) => JSON.parse(stdout).baked);
    expect(Math.min(...counts)).toBeGreaterThan(0);
    expect(counts[0] + counts[1] + counts[2]).toBe(COUNT);
    expect(split.snapshot()).toEqual(whole.snapshot());
  });

  test('keep their files when others are added, and their caches can be joined', async () => {
    const folder = many();
    const { made } = await folder.bake('--shard=1/2', '--cache=one');
    folder.write({ 'in/00.png': noise(1) });
    expect((await folder.bake('--shard=1/2', '--cache=one')).upToDate).toBe(made.length);
    await folder.bake('--shard=2/2', '--cache=two');
    folder.write({ joined: `${folder.read('one')}${folder.read('two')}` });
    expect(await folder.bake('--cache=joined')).toMatchObject({ baked: 0, upToDate: COUNT + 1 });
  });
});

describe('the memory budget', () => {
  const WATCHER = `const { ImageSession } = require(${JSON.stringify(ROOT)});
    const [open, { dispose, copyImage }] = [new Set(), ImageSession.prototype];
    let most = 0;
    ImageSession.prototype.copyImage = function (image) {
      most = Math.max(most, open.add(this).size);
      return copyImage.call(this, image);
    };
    ImageSession.prototype.dispose = function () {
      open.delete(this);
      dispose.call(this);
    };
    process.on('exit', () => console.error(most));`;

  // The inputs are tiny: it is the step that needs 4 MiB an image, and 16 MiB a job.
  test.each([
    ['1G', 4],
    ['40M', 2],
    ['1M', 1],
  ])('of %s lets %d files run at once', async (memory, most) => {
    const folder = many([{ resize: '1024x1024' }, { blur: 3 }, { resize: '4x4' }], 8).write({
      'watch.js': WATCHER,
    });
    const args = ['bake', '--jobs=4', `--memory=${memory}`];
    const { code, stderr } = await folder.start(args, { nodeArgs: ['-r', './watch.js'] }).ended;
    expect({ code, most: Number(stderr) }).toEqual({ code: 0, most });
  });

  test('--max-pixels fails the files that are larger', async () => {
    const { code, files } = await many([], 1).bake('--max-pixels=100');
    expect({ code, files }).toMatchObject({ code: 1, files: [{ error: { code: 'LIMIT_EXCEEDED' } }] });
  });
});

describe('a run that is cut short', () => {
  const SLOW = [{ resize: '768x768' }, { blur: 8 }, { resize: '64x64' }];

  posixTest.each([
    ['SIGINT', { code: 130, stdout: expect.stringMatching(/0 failed in .*; interrupted with \d+ to go/) }],
    ['SIGKILL', { signal: 'SIGKILL' }],
  ])('by %s damages nothing, and the next carries on', async (signal, ending) => {
    const [whole, cut] = [many(SLOW), many(SLOW)];
    await whole.ok('bake');
    const { child, ended } = cut.start(['bake', '--jobs=1']);
    child.stdout.once('data', () => child.kill(signal));
    expect(await ended).toMatchObject(ending);

    const written = Object.entries(cut.snapshot('out')).filter(([name]) => !name.endsWith('.tmp'));
    expect(whole.snapshot('out')).toMatchObject(Object.fromEntries(written));
    expect(written.length).toBeGreaterThan(0);
    expect(written.length).toBeLessThan(COUNT);
    expect(await cut.bake()).toMatchObject({ upToDate: written.length, baked: COUNT - written.length });
    expect(cut.snapshot()).toEqual(whole.snapshot());
  });

  posixTest.each(['.dds', '.cache'])(
    'just before it renames a %s file leaves nothing behind',
    async (ending) => {
      const killer = `const promises = require('node:fs/promises'), { rename } = promises;
      promises.rename = (from, to) => to.endsWith('${ending}') ? process.kill(process.pid, 'SIGKILL') : rename(from, to);`;
      const folder = many([], 2).write({ 'kill.js': killer, 'out/.texelkit-1f2e.tmp': "another program's" });
      await folder.start(['bake'], { nodeArgs: ['-r', './kill.js'] }).ended;
      expect(folder.list().join()).toContain('.texelkit-bake-');
      await folder.ok('bake');
      expect(fs.readdirSync(folder.folder).sort()).toEqual([
        'in',
        'kill.js',
        'out',
        'texelkit.yaml',
        'texelkit.yaml.cache',
      ]);
      expect(folder.list('out')).toEqual(['.texelkit-1f2e.tmp', '0.dds', '1.dds']);
    },
  );

  test('a write survives another run that tidies its temporary file away', async () => {
    const tidier = `const promises = require('node:fs/promises'), { rename } = promises;
      promises.rename = (from, to) => promises.rm(from).then(() => (promises.rename = rename)(from, to));`;
    const folder = many([], 1).write({ 'tidy.js': tidier });
    expect((await folder.start(['bake'], { nodeArgs: ['-r', './tidy.js'] }).ended).code).toBe(0);
    expect(material.readImageInfo(folder.path('out/0.dds')).width).toBe(16);
  });

  test('a reader that goes away does not end the bake', async () => {
    const folder = many();
    const { child, ended } = folder.start(['bake']);
    child.stdout.destroy();
    expect((await ended).code).toBe(0);
    await until(() => folder.list('out').length === COUNT);
  });
});

describe('progress', () => {
  test('a log gets plain lines', async () => {
    expect(await many([], 2).ok('bake', '--jobs=1')).toMatch(
      /^\[1\/2\] baked out\/0.dds \(.*s\)\n\[2\/2\] baked out\/1.dds \(.*s\)\n2 baked, 0 up to date, 0 failed in .*s\n$/,
    );
  });

  const hasScript = process.platform === 'linux' && !spawnSync('script', ['--version']).error;
  testWith(hasScript, 'script(1)')('a terminal gets a bar with the time left', () => {
    const env = { ...process.env, CI: '', TERM: 'xterm', NODE: process.execPath, COMMAND };
    const options = { cwd: many([{ resize: '768x768' }, { blur: 8 }]).folder, env, encoding: 'utf8' };
    const { stdout } = spawnSync('script', ['-qec', '"$NODE" "$COMMAND" bake', '/dev/null'], options);
    expect(stdout).toMatch(/█+░* \d+\/24, \d+ s left/);
    expect(stdout).not.toContain('baked out/');
    expect(stdout).toContain('24 baked');
  });
});
