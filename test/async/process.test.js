// What jobs do to the process around them.
const { expectOk, testIf, isPlainLinux } = require('../hosts/support/child');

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
      const peakMegabytes = require('./test/support/peak-memory').peakMemory() / 2 ** 20;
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
