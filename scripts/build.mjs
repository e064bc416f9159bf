// Builds the addon into build/Release and the TypeScript layer into dist/.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

function run(script, ...args) {
  const { status } = spawnSync(process.execPath, [require.resolve(script), ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

run('cmake-js/bin/cmake-js', 'build', '--log-level', 'error', '--parallel', '2');
run('typescript/bin/tsc');
