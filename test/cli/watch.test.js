const fs = require('node:fs');
const { material } = require('texelkit');
const { projects, noise, contents, until, posixTest } = require('./support/project');

const project = projects();
const RULE = { input: 'in/**/*.tga', output: 'out/{dir}/{name}.png' };

async function watching(rule, ...flags) {
  const folder = project({ 'in/a.tga': noise(1) }).rules(rule);
  const run = folder.start(['bake', '--watch', ...flags]);
  await until(() => run.output.stdout.includes('watching for changes'));
  const shows = (name, image) =>
    until(
      () =>
        fs.existsSync(folder.path(name)) &&
        String(contents(folder.image(name)).data) === String(contents(image).data),
    );
  return { folder, shows, ...run };
}

posixTest('--watch follows new, changed and renamed files, until Ctrl-C', async () => {
  const { folder, shows, child, ended } = await watching(RULE, '--prune');
  await shows('out/a.png', noise(1));
  folder.write({ 'in/a.tga': noise(2) });
  await shows('out/a.png', noise(2));
  folder.write({ 'in/new/deep/b.tga': noise(3) });
  await shows('out/new/deep/b.png', noise(3));
  fs.renameSync(folder.path('in/a.tga'), folder.path('in/c.tga'));
  await shows('out/c.png', noise(2));
  await until(() => !fs.existsSync(folder.path('out/a.png')));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stderr: '' });
});

test('it follows the recipe, also to other folders, and survives its errors', async () => {
  const { folder, shows, output } = await watching({ ...RULE, preset: 'colour' });
  expect(output.stderr).toContain('did you mean "color"');
  folder.rules(RULE);
  await shows('out/a.png', noise(1));
  folder.write({ 'texelkit.yaml': 'rules: [' });
  await until(() => output.stderr.match(/^error: /gm).length > 1);
  folder.rules({ input: 'later/on/*.tga', output: 'out/{name}.png' });
  await until(() => output.stderr.includes('no file matches'));
  folder.write({ 'later/on/b.tga': noise(2) });
  await shows('out/b.png', noise(2));
});

test('it waits out a half-written file, and reports one that stays broken', async () => {
  const { folder, shows, output } = await watching(RULE);
  const bytes = material.exportImageToData(noise(2), 'tga');
  folder.write({ 'in/a.tga': bytes.subarray(0, 300) });
  await until(() => output.stdout.includes('waiting for 1 file'));
  fs.appendFileSync(folder.path('in/a.tga'), bytes.subarray(300));
  await shows('out/a.png', noise(2));
  expect(output.stderr).toBe('');

  folder.write({ 'in/bad.tga': 'x' });
  await until(() => output.stderr.includes('failed in/bad.tga'));
  folder.write({ 'in/bad.tga': noise(3) });
  await shows('out/bad.png', noise(3));
});

test('it needs a recipe that is there', async () => {
  expect(await project().refused('bake', '--watch')).toContain('could not read the recipe');
});
