// In each of these processes only workers load the addon, unless the test says otherwise.
const { expectOk, runChild, sourceOf } = require('./support/child');

const roundTrip = sourceOf(async ({ texelkit: { material }, work }) => {
  const image = work.noise(material, 300);
  await material.async.blurImage(image, 3);
  const decoded = await material.async.createImageFromData(material.exportImageToData(image, 'png'));
  const { data } = await material.async.getImageDefinition(decoded);
  require('node:worker_threads').parentPort.postMessage({ image, data }, [data.buffer]);
});

test('workers run at once and after one another, with the same bytes and handles of their own', () =>
  expectOk(
    async ({ work, assert }, source) => {
      const { once } = require('node:events');
      const { Worker } = require('node:worker_threads');
      const run = async () => {
        const worker = new Worker(source, { eval: true });
        const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
        return result;
      };
      const results = [...(await Promise.all([run(), run(), run(), run()])), await run(), await run()];
      assert.equal(new Set(results.map(({ image }) => image)).size, 6);

      const { material } = require('texelkit');
      const image = work.noise(material, 300);
      material.blurImage(image, 3);
      for (const { data } of results) assert.deepEqual(data, material.getImageDefinition(image).data);
      console.log('ok');
    },
    { input: roundTrip },
  ));

const busyForEver = sourceOf(({ texelkit: { ImageSession }, work }) => {
  const { parentPort, workerData: turn } = require('node:worker_threads');
  const session = new ImageSession({ threads: 3 });
  const twins = session.async.with({ onProgress() {} });
  const jobs = [
    (image) => twins.blurImage(image, 9),
    (image) => twins.getImageDefinition(image),
    (image) => twins.exportImageToData(image, 'png'),
    (image) => work.startLongJob(twins, image),
  ];
  for (const job of [jobs[turn % 4], jobs[(turn >> 2) % 4]]) {
    const image = work.noise(session, 384);
    const again = () => job(image).then(again);
    again();
    again();
  }
  parentPort.postMessage('busy');
  if (turn % 10 === 9) for (const image = work.noise(session, 384); ;) session.getImageDefinition(image);
});

test('a worker is terminated in mid-job 100 times', () =>
  expectOk(
    async ({ assert }, source) => {
      const { once } = require('node:events');
      const { setTimeout } = require('node:timers/promises');
      const { Worker } = require('node:worker_threads');
      const terminateEveryOther = async (first) => {
        for (let turn = first; turn < 100; turn += 2) {
          const worker = new Worker(source, { eval: true, workerData: turn });
          await once(worker, 'message');
          if (turn % 7) await setTimeout(turn % 7);
          assert.equal(await worker.terminate(), 1);
        }
      };
      await Promise.all([0, 1].map(terminateEveryOther));
      console.log('ok');
    },
    { input: busyForEver },
  ));

test('the process exits while a worker is in mid-job', async () => {
  const result = await runChild(
    (_, source) => {
      const { Worker } = require('node:worker_threads');
      new Worker(source, { eval: true, workerData: 14 }).on('message', () => process.exit(7));
    },
    { input: busyForEver },
  );
  expect(result).toEqual({ status: 7, stdout: '', stderr: '' });
});
