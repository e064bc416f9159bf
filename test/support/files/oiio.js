// OpenImageIO as an independent reader and writer. Debian: python3-openimageio and python3-numpy.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const python = [process.env.PYTHON, '/usr/bin/python3', 'python3'].find(
  (command) => command && spawnSync(command, ['-c', 'import OpenImageIO, numpy']).status === 0,
);
if (!python) console.warn('Skipping the comparisons with OpenImageIO: no Python here can import it.');

/** For each `{ path, write }`, what OpenImageIO reads: `{ size, channels, values }`. See oiio.py. */
function runOiio(jobs) {
  const output = execFileSync(python, [path.join(__dirname, 'oiio.py')], { input: JSON.stringify(jobs) });
  return JSON.parse(output).map((result, i) => ({
    ...result,
    values: new Float32Array(Uint8Array.from(fs.readFileSync(`${jobs[i].path}.floats`)).buffer),
  }));
}

module.exports = { python, runOiio, describeWithOiio: python ? describe : describe.skip };
