// Runs a function in a process of its own, where it may exit, crash or run out of memory.
const { spawn } = require('node:child_process');
const path = require('node:path');

const ROOT = path.join(__dirname, '..', '..', '..');

/** Source text that calls `body({ texelkit, work, assert }, input)`. The body sees nothing else of its file. */
function sourceOf(body, input) {
  const modules = {
    texelkit: ROOT,
    work: require.resolve('../../async/support/work'),
    assert: 'node:assert/strict',
  };
  const getters = Object.entries(modules).map(
    ([name, request]) => `get ${name}() { return require(${JSON.stringify(request)}); }`,
  );
  return `(${body})({ ${getters} }, ${JSON.stringify(input)})`;
}

/** Starts the child. `wrapper` is a command that runs the rest of its arguments. */
function startChild(body, { input, env, flags = [], wrapper = [] } = {}) {
  const [command, ...args] = [...wrapper, process.execPath, ...flags, '-e', sourceOf(body, input)];
  const options = { cwd: ROOT, env: { ...process.env, ...env }, timeout: 110_000, killSignal: 'SIGKILL' };
  const child = spawn(command, args, options);
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (printed[stream] += text));
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ status: signal ?? code, ...printed }));
  });
  return { child, ended };
}

const runChild = (body, options) => startChild(body, options).ended;

/** Expects the child to print `ok`, and nothing else. A child that stops half-way does not get that far. */
async function expectOk(body, options) {
  expect(await runChild(body, options)).toEqual({ status: 0, stdout: 'ok\n', stderr: '' });
}

/** `test`, or `test.skip` with a message if something is lacking. */
function testIf(available, lacking) {
  if (!available) process.stderr.write(`Skipping tests that need ${lacking}.\n`);
  return available ? test : test.skip;
}

const ulimit = (limit) => ['sh', '-c', `ulimit ${limit} && exec "$@"`, 'sh'];

/** A sanitizer must come first in LD_PRELOAD, and reserves terabytes of addresses. */
const isPlainLinux = process.platform === 'linux' && !/lib[at]san/.test(process.env.LD_PRELOAD ?? '');

module.exports = { ROOT, sourceOf, startChild, runChild, expectOk, testIf, ulimit, isPlainLinux };
