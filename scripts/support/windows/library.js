// usage: node.exe library.js CHECK
// The checks of the library that run inside Windows Node. Each prints `ok` at its end.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker, isMainThread, parentPort } = require('node:worker_threads');

// The main thread does not load the addon for the workers' check, so that they are its only users.
const library = () => require('texelkit').material;
const sample = (kind = 'rgba', side = 64) =>
  require('../fingerprints/pictures').picture(library(), kind, side, side);
const newFolder = () => fs.mkdtempSync('täst 图-');
const isSame = (a, b) => library().compareImages(a, b).maxError === 0;
const failsWith = (code) => (error) => error.code === 'IO_ERROR' && code.test(error.cause.code);

async function encodeInWorker() {
  const image = sample('rgba', 256);
  const encodings = [['ktx2', { compression: 'bc7' }], ['png'], ['webp']];
  const files = await Promise.all(encodings.map((each) => library().async.exportImageToData(image, ...each)));
  assert.deepEqual(
    files,
    encodings.map((each) => library().exportImageToData(image, ...each)),
  );
  await assert.rejects(library().async.createImageFromData(files[1].slice(0, 99)), { code: 'DECODE_FAILED' });
  // The worker is ended in the middle of this.
  library().async.exportImageToData(sample('rgba', 512), 'dds', { compression: 'bc7', effort: 10 });
  parentPort.postMessage(files);
}

const checks = {
  formats() {
    const [material, folder, image] = [library(), newFolder(), sample('rgb')];
    material.blurImage(image, 8);
    const extensions = material.getExportImageFormats().flatMap((format) => format.extensions);
    assert.ok(extensions.includes('avif'), 'libvips is missing');
    for (const extension of extensions) {
      const file = path.join(folder, `图.${extension}`);
      material.exportImage(image, file);
      const read = material.importImage(file);
      const stored = material.convertImage(image, material.getImageLayout(read), 0);
      // PBM has one bit.
      assert.ok(material.compareImages(stored, read).psnr > (extension === 'pbm' ? 5 : 25), extension);
    }
  },

  async workers() {
    const results = [];
    for (let round = 0; round < 3; round++) {
      const workers = [new Worker(__filename), new Worker(__filename)];
      results.push(...(await Promise.all(workers.map((worker) => once(worker, 'message')))));
      await Promise.all(workers.map((worker) => worker.terminate()));
    }
    for (const result of results) assert.deepEqual(result, results[0]);
  },

  'long-paths'() {
    const [material, image] = [library(), sample()];
    const base = path.resolve(newFolder(), 'long-'.repeat(20));
    // In the first, only the temporary file's path is too long for the usual form.
    for (const folder of [`${base}\\`.padEnd(250, 'x'), path.join(base, ...Array(4).fill('y'.repeat(100)))]) {
      fs.mkdirSync(folder, { recursive: true });
      const file = path.join(folder, 'a.png');
      const roundabout = `${path.relative('.', folder).replaceAll('\\', '/')}/none/../a.png`;
      for (const form of [file, roundabout, path.toNamespacedPath(file)]) {
        material.exportImage(image, form);
        assert.ok(isSame(material.importImage(form), image));
        assert.deepEqual(fs.readdirSync(folder), ['a.png']);
      }
    }
  },

  'file-errors'() {
    const [material, folder, image] = [library(), newFolder(), sample()];
    fs.mkdirSync(`${folder}\\folder.png`);
    assert.throws(() => material.importImage(`${folder}\\none.png`), failsWith(/ENOENT/));
    assert.throws(() => material.exportImage(image, `${folder}\\none\\a.png`), failsWith(/ENOENT/));
    assert.throws(() => material.exportImage(image, `${folder}\\folder.png`), failsWith(/EISDIR/));
    assert.throws(() => material.importImage('NUL'), failsWith(/EINVAL/));
    assert.deepEqual(fs.readdirSync(folder), ['folder.png']);
  },

  // Windows does not replace a file that is open.
  async 'held-files'() {
    const [material, folder, image] = [library(), newFolder(), sample()];
    const [input, file] = ['in.tga', 'held.tga'].map((name) => path.join(folder, name));
    material.exportImage(image, input);
    const command = path.join(require.resolve('texelkit'), '..', 'cli', 'main.js');
    async function convert() {
      const child = spawn(process.execPath, [command, 'convert', input, '-o', file], { stdio: 'ignore' });
      assert.deepEqual(await once(child, 'exit'), [0, null]);
    }
    const isWaiting = () => fs.readdirSync(folder).some((name) => name.endsWith('.tmp'));

    for (const write of [() => material.async.exportImage(image, file), convert]) {
      fs.writeFileSync(file, 'old');
      const holder = fs.openSync(file);
      await assert.rejects(write(), write === convert ? assert.AssertionError : failsWith(/EPERM|EBUSY/));
      assert.deepEqual([fs.readFileSync(file, 'utf8'), isWaiting()], ['old', false]);

      const release = async () => {
        while (!isWaiting()) await sleep(10);
        await sleep(400);
        fs.closeSync(holder);
      };
      await Promise.all([write(), release()]);
      assert.ok(isSame(material.importImage(file), image));
    }
  },
};

if (isMainThread) Promise.resolve(checks[process.argv[2]]()).then(() => console.log('ok'));
else encodeInWorker();
