// On Windows, a file that another program holds cannot be replaced. On Linux a mount point cannot, with the same
// error, so that stands in for it here. `npm run check:windows` holds real files.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { temporaryFolder } = require('../support/common');
const { ROOT, expectOk, testIf } = require('./support/child');

const folder = temporaryFolder();
const wrapper = ['unshare', '--map-root-user', '--mount'];
const [unshare, ...probe] = [...wrapper, 'mount', '--bind', folder, folder];

async function replaceHeldFile({ texelkit: { material }, work, assert }, { base, command }) {
  const { execFile, execFileSync } = require('node:child_process');
  const fs = require('node:fs');
  const { setTimeout: sleep } = require('node:timers/promises');
  const run = require('node:util').promisify(execFile);
  const output = fs.mkdtempSync(`${base}/held-`);
  const [input, file] = [`${output}/in.tga`, `${output}/held.tga`];
  const image = work.noise(material, 8);
  material.exportImage(image, input);
  const write = () =>
    command
      ? run(process.execPath, [command, 'convert', input, '-o', file])
      : material.async.exportImage(image, file);
  const isWaiting = () => fs.readdirSync(output).length > 2;

  fs.writeFileSync(file, 'old');
  execFileSync('mount', ['--bind', file, file]);
  await assert.rejects(write(), /busy/i);
  assert.deepEqual([fs.readFileSync(file, 'utf8'), isWaiting()], ['old', false]);

  const writing = write();
  while (!isWaiting()) await sleep(5);
  await sleep(100);
  execFileSync('umount', [file]);
  await writing;
  assert.equal(material.compareImages(material.importImage(file), image).maxError, 0);
  assert.equal(isWaiting(), false);
  console.log('ok');
}

testIf(spawnSync(unshare, probe).status === 0, 'a private mount').each([
  ['an export', undefined],
  ['the command', path.join(ROOT, 'dist', 'cli', 'main.js')],
])('%s waits for a file that is held for a moment, and gives up on one that stays held', (_, command) =>
  expectOk(replaceHeldFile, { wrapper, input: { base: folder, command } }),
);
