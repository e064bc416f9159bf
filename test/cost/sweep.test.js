// No shape and no argument makes a call cost far more than its pixels. TEXELKIT_SWEEP=long takes larger images.
const { spawnSync } = require('node:child_process');
const { ImageSession } = require('texelkit');
const { GROUPS } = require('./calls');
const { CALL_SECONDS, MEMORY_BYTES } = require('./sweep');

// These touch no pixels, or do the work of a swept function for a list or a path.
const NOT_SWEPT = [
  /^(constructor|dispose|delete|update|overrideImageFormat|createTexture|createImagesFromDefinitions)/,
  /^get(All|Memory|Import|Export|Images|Image(Size|Layout|Component|Format|Pixel|Definitions))|RoI$/,
  /^(importImage|exportImage|exportTexture|convertTexture)$/,
];

const GROUP_SECONDS = Math.ceil(10 * CALL_SECONDS);

/** The child judges each call that returns. Where it can, the system ends one that does not. */
function runCapped(args) {
  const options = { encoding: 'utf8', timeout: 30 * GROUP_SECONDS * 1000 };
  if (process.platform !== 'linux') return spawnSync(process.execPath, args, options);
  const memory = Number.isFinite(MEMORY_BYTES) ? `ulimit -d ${(2 * MEMORY_BYTES) / 1024};` : '';
  const script = `ulimit -c 0; ulimit -t ${GROUP_SECONDS}; ${memory} exec "$@"`;
  return spawnSync('sh', ['-c', script, 'sh', process.execPath, ...args], options);
}

test.each(Object.keys(GROUPS))('the cost of %s is in line with their pixels', (group) => {
  const { status, signal, stdout, stderr } = runCapped([require.resolve('./sweep'), group]);
  const lastCall = stdout.split('\n').slice(-4).join('\n');
  expect(status === 0 ? '' : `Ended with ${signal ?? status} after:\n${lastCall}\n${stderr}`).toBe('');
  expect(stdout).toContain(Object.keys(GROUPS[group].calls).at(-1));
});

test('the sweep has every function that works on pixels', () => {
  const swept = Object.values(GROUPS).flatMap(({ calls }) =>
    Object.keys(calls).map((name) => name.split(' ')[0]),
  );
  const missing = Object.getOwnPropertyNames(ImageSession.prototype).filter(
    (name) => !swept.includes(name) && !NOT_SWEPT.some((pattern) => pattern.test(name)),
  );
  expect(missing).toEqual([]);
});
