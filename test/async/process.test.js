// What jobs do to the process around them.
const fs = require('node:fs');
const path = require('node:path');
const { temporaryFolder } = require('../support/common');
const { expectOk, runChild, testIf, isPlainLinux } = require('../hosts/support/child');

const folder = temporaryFolder();

test('files and name look-ups go on while long jobs run', () =>
  expectOk(
    async ({ texelkit, work, assert }) => {
      const session = new texelkit.ImageSession({ threads: 4 });
      const image = work.noise(session, work.LONG_JOB_SIDE);
      const jobs = [1, 2, 3, 4].map(() => work.startLongJob(session.async, session.copyImage(image)));
      await require('node:fs/promises').readFile('package.json');
      await require('node:dns/promises').lookup('localhost');
      session.dispose();
      assert.deepEqual(await Promise.all(jobs.map(work.outcome)), Array(4).fill('SESSION_DISPOSED'));
      console.log('ok');
    },
    { env: { UV_THREADPOOL_SIZE: '1' } },
  ));

test('a job keeps the process alive until it is done, and no longer', () =>
  expectOk(({ texelkit: { material }, work }) => {
    const image = work.noise(material, 1024);
    material.async.blurImage(image, 9);
    material.async.getImageDefinition(image).then(() => {
      console.log('ok');
      setTimeout(() => console.log('still alive'), 5000).unref();
    });
  }));

test.each(['png', 'webp', 'avif', 'exr', 'dds'])(
  'process.exit() during a %s export is clean',
  async (extension) => {
    const output = fs.mkdtempSync(path.join(folder, 'exit-'));
    const result = await runChild(
      ({ texelkit: { material }, work }, file) => {
        const options = file.endsWith('dds') ? { compression: 'bc7' } : {};
        material.exportImageToData(work.noise(material, 16), file.split('.').at(-1), options);
        material.async.exportImage(work.noise(material, 2048), file, options);
        material.async.blurImage(work.noise(material, 1024), 16);
        setTimeout(() => process.exit(7), 15);
      },
      { input: path.join(output, `out.${extension}`) },
    );
    expect(result).toEqual({ status: 7, stdout: '', stderr: '' });
    // Elsewhere the temporary file has a name from the start, and stays.
    if (process.platform === 'linux')
      expect(fs.readdirSync(output).filter((name) => name !== `out.${extension}`)).toEqual([]);
  },
);

test('a session that nobody holds finishes its jobs', () =>
  expectOk(
    async ({ texelkit, work, assert }) => {
      const start = (session) => {
        const image = work.noise(session, 1024);
        session.async.resizeImage(image, 700, 700);
        return session.async.getImageDefinition(image);
      };
      const pending = start(new texelkit.ImageSession());
      const collecting = setInterval(global.gc, 1);
      assert.equal((await pending).data.length, 4 * 700 * 700);
      clearInterval(collecting);
      console.log('ok');
    },
    { flags: ['--expose-gc'] },
  ));

testIf(isPlainLinux, 'Linux without a sanitizer')(
  'forgotten sessions are collected without being asked',
  () =>
    expectOk(async ({ texelkit, assert }) => {
      const megabytesEach = 48;
      const sessions = 60;
      for (let i = 0; i < sessions; i++) {
        await new texelkit.ImageSession().async.createCheckerboardImage(4096, 4096, 64);
      }
      const peakMegabytes = process.resourceUsage().maxRSS / 1024;
      assert.ok(peakMegabytes < (sessions * megabytesEach) / 3, `the peak was ${peakMegabytes} MB`);
      console.log('ok');
    }),
);

test('the context of AsyncLocalStorage reaches results and progress', () =>
  expectOk(async ({ texelkit: { material }, work, assert }) => {
    const storage = new (require('node:async_hooks').AsyncLocalStorage)();
    const image = work.noise(material, 1024);
    const request = async (id) => {
      const seen = new Set();
      await material.async.with({ onProgress: () => seen.add(storage.getStore()) }).blurImage(image, 9);
      assert.deepEqual([...seen.add(storage.getStore())], [id]);
    };
    await Promise.all([1, 2].map((id) => storage.run(id, request, id)));
    console.log('ok');
  }));
