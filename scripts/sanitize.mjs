// usage: node scripts/sanitize.mjs address|thread [JEST ARGUMENTS...]
// Builds the addon with sanitizers, in a folder of its own, and runs tests on it. Needs Linux and GCC.
import { mkdirSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './support/addon.mjs';
import { outputOf, quit, root, runNode, scriptOf } from './support/commands.mjs';

const MODES = {
  address: { sanitizers: 'address,undefined,float-cast-overflow', runtime: 'libasan.so', tests: [] },
  thread: {
    sanitizers: 'thread',
    runtime: 'libtsan.so',
    tests: ['test/async', 'test/hosts/workers', 'test/pixels/dilation'],
  },
};

const [name, ...jestArguments] = process.argv.slice(2);
if (!Object.hasOwn(MODES, name)) quit('usage: node scripts/sanitize.mjs address|thread [JEST ARGUMENTS...]');
const { sanitizers, runtime, tests } = MODES[name];

const addon = buildAddon(`build-${name}`, { TEXELKIT_SANITIZE: sanitizers });
runNode([scriptOf('typescript', 'tsc')]);

// Reports go to files, so that none is lost in a child process whose output a test swallows.
const reports = join(root, `build-${name}`, 'reports');
rmSync(reports, { recursive: true, force: true });
mkdirSync(reports);
process.on('exit', () => {
  const files = readdirSync(reports);
  for (const file of files) console.error(readFileSync(join(reports, file), 'utf8'));
  console.error(`${files.length} sanitizer reports in ${reports}`);
  if (files.length > 0) process.exitCode = 1;
});

// Node is not built with the sanitizer, whose runtime must be loaded first and must find the C++ library.
const preload = [runtime, 'libstdc++.so'].map((file) => outputOf('g++', [`-print-file-name=${file}`]));
const common = `log_path='${join(reports, 'report')}':allocator_may_return_null=1`;
runNode([scriptOf('jest'), '--testTimeout=900000', ...(jestArguments.length > 0 ? jestArguments : tests)], {
  env: {
    ...process.env,
    TEXELKIT_ADDON: addon,
    LD_PRELOAD: preload.join(' '),
    // Node does not free all its memory at exit.
    ASAN_OPTIONS: `${common}:detect_leaks=0`,
    UBSAN_OPTIONS: `${common}:print_stacktrace=1`,
    TSAN_OPTIONS: `${common}:suppressions='${join(root, 'scripts', 'support', 'tsan-suppressions.txt')}'`,
  },
});
