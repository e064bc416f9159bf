// A failed or killed export never leaves a damaged file under the target's name.
const { spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout } = require('node:timers/promises');
const { ImageSession } = require('texelkit');
const { noise } = require('../async/support/work');
const { temporaryFolder } = require('../support/common');
const { expectOk, startChild, testIf, ulimit } = require('./support/child');

const folder = temporaryFolder();
const newFolder = () => fs.mkdtempSync(path.join(folder, 'disk-'));

async function exportWithoutRoom({ texelkit: { material }, work, assert }, { output, cause }) {
  const fs = require('node:fs');
  const image = work.noise(material, 256);
  const isFull = (error) => error.code === 'IO_ERROR' && error.cause.code === cause;
  for (const { extensions } of material.getExportImageFormats()) {
    const name = `old.${extensions[0]}`;
    const file = `${output}/${name}`;
    fs.writeFileSync(file, 'old');
    assert.throws(() => material.exportImage(image, file, { effort: 0 }), isFull, name);
    await assert.rejects(
      material.async.exportImage(image, `${output}/new-${name}`, { effort: 0 }),
      isFull,
      name,
    );
    assert.deepEqual([fs.readdirSync(output), fs.readFileSync(file, 'utf8')], [[name], 'old']);
    fs.rmSync(file);
  }
  material.exportImage(work.noise(material, 4), `${output}/small.png`);
  console.log('ok');
}

testIf(process.platform !== 'win32', 'ulimit')(
  'a file that grows past its limit is IO_ERROR, in every format',
  () =>
    expectOk(exportWithoutRoom, { wrapper: ulimit('-f 4'), input: { output: newFolder(), cause: 'EFBIG' } }),
);

// A file system of two pages, which only the child sees.
const onTinyDisk = (output) => [
  ...['unshare', '--map-root-user', '--mount'],
  ...['sh', '-c', 'mount -t tmpfs -o nr_blocks=2 tmpfs "$0" && exec "$@"', output],
];
const [unshare, ...probe] = [...onTinyDisk(folder), 'true'];

testIf(spawnSync(unshare, probe).status === 0, 'a private mount')(
  'a full disk is IO_ERROR, in every format',
  () => {
    const output = newFolder();
    return expectOk(exportWithoutRoom, { wrapper: onTinyDisk(output), input: { output, cause: 'ENOSPC' } });
  },
);

test('a process that is killed while it exports leaves a whole file', async () => {
  const session = new ImageSession();
  const expected = session.exportImageToData(noise(session, 1024), 'tga');
  const file = path.join(newFolder(), 'target.tga');
  for (const delay of [0, 3, 7, 12, 20]) {
    const { child, ended } = startChild(
      ({ texelkit: { material }, work }, file) => {
        const image = work.noise(material, 1024);
        material.exportImage(image, file);
        require('node:fs').writeSync(1, 'exporting');
        for (;;) material.exportImage(image, file);
      },
      { input: file },
    );
    await Promise.race([once(child.stdout, 'data'), ended]);
    await setTimeout(delay);
    child.kill('SIGKILL');
    expect(await ended).toMatchObject({ stdout: 'exporting', stderr: '' });
    expect(Buffer.compare(fs.readFileSync(file), expected)).toBe(0);
  }
  session.dispose();
});

testIf(process.platform !== 'win32', 'POSIX files')(
  'an export keeps permissions, and writes through a link',
  () => {
    const session = new ImageSession();
    const image = noise(session, 8);
    const output = newFolder();
    const [plain, fresh, target, link] = ['plain', 'fresh.png', 'target.png', 'link.png'].map((name) =>
      path.join(output, name),
    );
    fs.writeFileSync(plain, '');
    fs.writeFileSync(target, 'old', { mode: 0o600 });
    fs.symlinkSync(target, link);
    session.exportImage(image, fresh);
    session.exportImage(image, link);
    expect(fs.statSync(fresh).mode).toBe(fs.statSync(plain).mode);
    expect([fs.statSync(target).mode & 0o777, fs.lstatSync(link).isSymbolicLink()]).toEqual([0o600, true]);
    expect(fs.readFileSync(target)).toEqual(fs.readFileSync(fresh));
    expect(fs.readdirSync(output)).toHaveLength(4);
    session.dispose();
  },
);
