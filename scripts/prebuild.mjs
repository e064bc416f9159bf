// usage: node scripts/prebuild.mjs [--arch arm64]
// Puts a stripped copy of the addon into prebuilds/<platform>-<arch>/, where npm packs it.
import { mkdirSync } from 'node:fs';
import { parseArgs, promisify } from 'node:util';
import { familySync } from 'detect-libc';
import prebuildify from 'prebuildify';
import { quit, root } from './support/commands.mjs';

const { arch } = parseArgs({ options: { arch: { type: 'string', default: process.arch } } }).values;

// prebuildify moves the addon out of ./build/Release, so it gets a folder of its own to work in. The paths are
// relative, since they pass through a shell.
const stage = 'build/stage';
process.chdir(root);
mkdirSync(stage, { recursive: true });

await promisify(prebuildify)({
  name: 'texelkit',
  napi: true,
  arch,
  tagLibc: familySync(),
  cwd: stage,
  cache: stage,
  out: root,
  shell: true,
  nodeGyp: 'node ../../scripts/support/node-gyp-stand-in.mjs',
  strip: true,
  stripBin: arch === process.arch ? 'strip' : 'aarch64-linux-gnu-strip',
}).catch((error) => quit(`could not make the prebuild: ${error.message}`));
