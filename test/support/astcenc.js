// Arm's astcenc from the PATH, as a judge of ASTC blocks, and .astc files built by hand.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const FOOTPRINTS = '4x4 5x4 5x5 6x5 6x6 8x5 8x6 8x8 10x5 10x6 10x8 10x10 12x10 12x12'.split(' ');
const ASTC_HEADER_BYTES = 16;

function spawnAstcenc(args) {
  const env = { ...process.env };
  delete env.LD_PRELOAD;
  return spawnSync('astcenc', args, { env, encoding: 'utf8' });
}

const hasAstcenc = spawnAstcenc(['-version']).status === 0;

/** Runs the tool on one thread, which must succeed, and returns what it printed. */
function astcenc(...args) {
  const { status, stdout, stderr } = spawnAstcenc([...args, '-j', '1']);
  if (status !== 0) throw new Error(`astcenc ${args.join(' ')} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

const sidesOf = (footprint) => footprint.split('x').map(Number);

function astcFile(footprint, width, height, blocks) {
  const header = Buffer.alloc(ASTC_HEADER_BYTES);
  header.set([0x13, 0xab, 0xa1, 0x5c, ...sidesOf(footprint), 1]);
  [width, height, 1].forEach((side, i) => header.writeUIntLE(side, 7 + 3 * i, 3));
  return Buffer.concat([header, blocks]);
}

/** The RGBA half floats of an .astc file in the HDR profile. `folder` takes the tool's files. */
function astcencHalves(file, folder) {
  const [input, output] = ['in.astc', 'out.ktx'].map((name) => path.join(folder, name));
  fs.writeFileSync(input, file);
  astcenc('-dH', input, output);
  const ktx = fs.readFileSync(output);
  return new Uint16Array(new Uint8Array(ktx.subarray(68 + ktx.readUInt32LE(60))).buffer);
}

module.exports = { FOOTPRINTS, ASTC_HEADER_BYTES, hasAstcenc, astcenc, astcencHalves, astcFile, sidesOf };
