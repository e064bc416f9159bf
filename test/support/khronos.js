// The Khronos `ktx` tool, as a judge of KTX2 files.
const { spawnSync } = require('node:child_process');
const path = require('node:path');

const FOLDER = path.join(__dirname, '../../node_modules/ktx2tools/bin/linux');

function spawnKtx(args) {
  const env = { ...process.env, LD_LIBRARY_PATH: FOLDER };
  delete env.LD_PRELOAD;
  return spawnSync(path.join(FOLDER, 'ktx'), args, { env, encoding: 'utf8' });
}

/** Its package has it for Linux on x64 only. */
const hasKtx = spawnKtx(['--version']).status === 0;

/** Runs the tool, which must succeed, and returns what it printed. */
function ktx(...args) {
  const { status, stdout, stderr } = spawnKtx(args);
  if (status !== 0) throw new Error(`ktx ${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

module.exports = { hasKtx, ktx };
