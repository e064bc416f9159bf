const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const net = require('node:net');
const { projects, noise, painted, until, testWith } = require('./support/project');

const project = projects();
const redisTest = testWith(!spawnSync('redis-server', ['--version']).error, 'redis-server');

const files = () => ({
  'a.exr': painted([0.2], { type: 'Float32' }),
  'b_normal_dx.png': painted([128, 140, 254]),
  'layers/0.png': noise(1),
  'layers/1.png': noise(2),
});
const RULES = [
  { input: 'a.exr', output: 'out/a.png' },
  { input: 'b_*', target: 'desktop', normalConvention: 'opengl', output: 'out/b.ktx2' },
  { input: 'layers/*', shape: 'array', outputs: [{ path: 'out/c.dds' }, { path: 'out/c{page}.png' }] },
];

redisTest('roles, formats, warnings and notes come back from a worker as from a local run', async () => {
  const [local, shared] = [project(files()).rules(...RULES), project(files()).rules(...RULES)];
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
    cwd: project().folder,
  });
  try {
    let log = '';
    server.stdout.on('data', (text) => (log += text));
    await until(() => log.includes('Ready to accept connections'));
    const queue = ['--queue', `redis://127.0.0.1:${port}`];
    const worker = shared.start(['worker', ...queue]);
    await until(() => worker.output.stdout.includes('working for the queue'));

    const { files: queued } = await shared.bake(...queue);
    expect(queued.slice(0, 2)).toMatchObject([
      { warnings: [{ code: 'COLOR_SPACE_UNKNOWN' }] },
      { role: 'normal', compression: 'bc5', notes: [expect.stringContaining('green was flipped')] },
    ]);
    expect(queued).toEqual((await local.bake()).files);
    expect(shared.snapshot()).toEqual(local.snapshot());
  } finally {
    server.kill('SIGKILL');
  }
});
