const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { version } = require('texelkit/package.json');
const { projects, noise, until, testWith } = require('./support/project');

const project = projects();
const redisTest = testWith(!spawnSync('redis-server', ['--version']).error, 'redis-server');
const servers = [];
afterAll(() => servers.forEach((server) => server.kill('SIGKILL')));

async function startRedis(...settings) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return startRedisOn(port, settings);
}

async function startRedisOn(port, settings = []) {
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', '', ...settings];
  const server = spawn('redis-server', args, { cwd: project().folder });
  servers.push(server);
  let log = '';
  server.stdout.on('data', (text) => (log += text));
  await until(() => log.includes('Ready to accept connections'));
  return { server, port, url: `redis://127.0.0.1:${port}` };
}

async function startWorker(folder, url, { flags = [], nodeArgs } = {}) {
  const worker = folder.start(['worker', '--queue', url, '--jobs=1', ...flags], { nodeArgs });
  await until(() => worker.output.stdout.includes('working for the queue'));
  return worker;
}

async function withQueue(port, action) {
  const queue = new (require('bullmq').Queue)('texelkit', { connection: { host: '127.0.0.1', port } });
  try {
    return await action(queue);
  } finally {
    await queue.close();
  }
}

function textures(count) {
  const files = Object.fromEntries(Array.from({ length: count }, (_, i) => [`in/${i}.png`, noise(i)]));
  return project(files).rules({
    input: 'in/*.png',
    preset: 'color',
    steps: [{ blur: 1 }],
    output: 'out/{name}.ktx2',
  });
}

redisTest("with one of two workers killed in mid-job, the outputs equal a local run's", async () => {
  const [local, shared] = [textures(12), textures(12)].map((folder) => folder.write({ 'in/bad.png': 'x' }));
  expect(await local.bake()).toMatchObject({ baked: 12, failed: 1 });
  const { url, port } = await startRedis();

  // The first worker halts with its temporary file written, and so is surely killed in mid-job.
  const halt = "require('node:fs/promises').rename = () => (console.log('halted'), new Promise(() => {}))";
  const elsewhere = project({ 'halt.js': halt });
  const flags = ['--root', shared.folder, '--lease=1'];
  const bake = shared.start(['bake', '--queue', url, '--json']);
  const doomed = await startWorker(elsewhere, url, { flags, nodeArgs: ['-r', './halt.js'] });
  await until(() => doomed.output.stdout.includes('halted'));
  const survivor = await startWorker(elsewhere, url, { flags });
  doomed.child.kill('SIGKILL');

  const { code, stdout } = await bake.ended;
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 1, baked: 12, failed: 1 });
  expect(shared.snapshot()).toEqual(local.snapshot());
  expect(await shared.bake()).toMatchObject({ baked: 0, upToDate: 12 });
  const counts = await withQueue(port, (queue) => queue.getJobCounts());
  expect(Math.max(...Object.values(counts))).toBe(0);

  survivor.child.kill('SIGTERM');
  expect((await survivor.ended).code).toBe(0);
});

redisTest('a worker stays under its root, whatever a job says', async () => {
  const folder = project({ 'root/a.png': noise(1), 'root-2/keep.png': noise(2) });
  fs.symlinkSync('../root-2', folder.path('root/door'));
  fs.symlinkSync('../root-2/keep.png', folder.path('root/link.png'));
  const { url, port } = await startRedis();
  await startWorker(folder, url, { flags: ['--root', 'root'] });

  const good = {
    version,
    inputs: [{ name: 'input', file: 'a.png' }],
    output: 'b.png',
    treatment: { steps: [] },
  };
  const outputs = [
    '../x.png',
    '../root-2/x.png',
    folder.path('x.png'),
    'door/new/x.png',
    'link.png',
    'q/../../x.png',
  ];
  const cases = [
    ...outputs.map((output) => [{ ...good, output }, "outside the worker's root"]),
    [{ ...good, inputs: [{ name: 'input', file: 'link.png' }] }, "outside the worker's root"],
    [{ ...good, output: 'a.png' }, 'would overwrite the input'],
    [{ ...good, output: 'run.sh' }, 'cannot write the extension'],
    [{ ...good, version: '0.0.0' }, 'the job is for 0.0.0'],
    [{ ...good, treatment: { steps: [{ constructor: {} }] } }, 'unknown step'],
    [{ ...good, inputs: [] }, 'at least one file'],
  ];
  const before = folder.snapshot();
  await withQueue(port, async (queue) => {
    const answer = async (data) => {
      const { id } = await queue.add('bake', data);
      await until(async () => (await queue.getJobState(id)) === 'completed');
      return (await queue.getJob(id)).returnvalue;
    };
    for (const [data, message] of cases) expect((await answer(data)).error.message).toContain(message);
    expect(folder.snapshot()).toEqual(before);
    expect(fs.readdirSync(folder.path('root-2'))).toEqual(['keep.png']);
    expect(await answer(good)).toHaveProperty('stamp');
  });
});

redisTest('a bake notices a worker in another folder, and files outside its own root', async () => {
  const { url } = await startRedis();
  const [here, there] = [textures(1), textures(1)];
  await startWorker(there, url);
  const { code, files } = await here.bake('--queue', url);
  expect([code, files[0].error.message]).toEqual([
    1,
    expect.stringContaining('a worker wrote it, but not here'),
  ]);

  here.rules({ input: path.join(there.folder, 'in/*.png'), output: 'x.png' });
  expect(await here.refused('bake', '--queue', url)).toContain('name the folder that the workers share');
});

redisTest('a worker waits for a Redis that has gone, and can still be stopped', async () => {
  const { server, url } = await startRedis();
  const { child, output, ended } = await startWorker(project(), url);
  server.kill('SIGKILL');
  await until(() => output.stderr.includes('ECONNREFUSED'));
  expect(child.exitCode).toBe(null);
  child.kill('SIGTERM');
  expect((await ended).code).toBe(0);
});

redisTest('Ctrl-C takes the waiting jobs back', async () => {
  const { url, port } = await startRedis();
  const { child, ended } = textures(3).start(['bake', '--queue', url]);
  await withQueue(port, async (queue) => {
    await until(async () => (await queue.getWaitingCount()) === 3);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('waiting for a worker') });
    expect(await queue.getWaitingCount()).toBe(0);
  });
});

async function waitingBake(url, port) {
  const folder = textures(3);
  const bake = folder.start(['bake', '--queue', url, '--json']);
  await withQueue(port, (queue) => until(async () => (await queue.getWaitingCount()) === 3));
  return { folder, ...bake };
}

redisTest('jobs that a restarted Redis has forgotten are sent again', async () => {
  const { server, url, port } = await startRedis();
  const { folder, ended } = await waitingBake(url, port);
  server.kill('SIGKILL');
  await once(server, 'exit');
  await startRedisOn(port);
  await startWorker(folder, url);
  const { code, stdout } = await ended;
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, baked: 3, failed: 0 });
});

redisTest('a Redis that keeps its socket but stops answering hangs neither a bake nor a worker', async () => {
  const { server, url, port } = await startRedis();
  const bakes = await Promise.all(
    ['patient', 'interrupted'].map((name) =>
      textures(1).start(['bake', '--queue', url, '--queue-name', name, '--json']),
    ),
  );
  const folder = textures(2);
  const [kept, stopped] = await Promise.all([startWorker(folder, url), startWorker(folder, url)]);
  await until(() => bakes.every(({ output }) => output.stderr.includes('waiting for a worker')));
  server.kill('SIGSTOP');

  bakes[1].child.kill('SIGINT');
  stopped.child.kill('SIGINT');
  expect([(await bakes[1].ended).code, (await stopped.ended).code]).toEqual([130, 0]);
  const { code, stdout } = await bakes[0].ended;
  expect([code, JSON.parse(stdout).files[0].error]).toEqual([
    1,
    { code: 'QUEUE_FAILED', message: expect.stringContaining('does not answer') },
  ]);

  await until(() => kept.output.stderr.includes('does not answer'));
  server.kill('SIGCONT');
  expect(await folder.bake('--queue', `redis://127.0.0.1:${port}`)).toMatchObject({ code: 0, baked: 2 });
});

for (const denied of ['-@admin', '-@dangerous']) {
  redisTest(`a user with +@all ${denied} can bake and work`, async () => {
    const { port } = await startRedis('--user', 'baker', 'on', '>bread', '~*', '&*', '+@all', denied);
    const url = `redis://baker:bread@127.0.0.1:${port}`;
    const folder = textures(2);
    await startWorker(folder, url);
    const { code, stdout } = await folder.run('bake', '--json', '--queue', url);
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, baked: 2 });
  });
}

redisTest('a Redis that refuses or is gone gives a message without the password', async () => {
  const { server, port, url } = await startRedis('--requirepass', 'right');
  const refusal = () => textures(1).refused('bake', '--queue', `redis://:hush@127.0.0.1:${port}`);
  const wrong = await refusal();
  server.kill('SIGKILL');
  await once(server, 'exit');
  const gone = await refusal();
  expect(wrong).toContain(`could not connect to ${url}: WRONGPASS`);
  expect(gone).toContain(`could not connect to ${url}: connect ECONNREFUSED`);
  expect(wrong + gone).not.toContain('hush');
});

test('without the optional packages, --queue says what to install', async () => {
  const hide = `const Module = require('node:module'), resolve = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => resolve(/^(bullmq|ioredis)$/.test(name) ? './absent' : name, ...rest);`;
  const args = ['worker', '--queue', 'redis://127.0.0.1:0'];
  const result = await project({ 'hide.js': hide }).start(args, { nodeArgs: ['-r', './hide.js'] }).ended;
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('npm install bullmq ioredis') });
});
