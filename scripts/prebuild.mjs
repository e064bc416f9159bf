// usage: node scripts/prebuild.mjs [--all | PLATFORM-ARCH...]
// Puts a stripped copy of the addon into prebuilds/<platform>-<arch>/, where npm packs it. The default is this
// platform; --all adds those that Debian has cross compilers for.
import { mkdirSync } from 'node:fs';
import { parseArgs, promisify } from 'node:util';
import { familySync } from 'detect-libc';
import prebuildify from 'prebuildify';
import { CROSS_TARGETS, HOST, requireCompilersFor } from './support/addon.mjs';
import { quit, root } from './support/commands.mjs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { all: { type: 'boolean' } } });
const named = positionals.length > 0 ? positionals : [HOST];
const targets = values.all ? ['linux-x64', ...Object.keys(CROSS_TARGETS)] : named;
requireCompilersFor(targets);

// prebuildify moves the addon out of ./build/Release, so it gets a folder of its own to work in. The paths are
// relative, since they pass through a shell.
const stage = 'build/stage';
process.chdir(root);
mkdirSync(stage, { recursive: true });

for (const target of targets) {
  const [platform, arch] = target.split('-');
  const tools = target === HOST ? '' : CROSS_TARGETS[target].prefix;
  await promisify(prebuildify)({
    name: 'texelkit',
    napi: true,
    platform,
    arch,
    tagLibc: platform === 'linux' && familySync(),
    cwd: stage,
    cache: stage,
    out: root,
    shell: true,
    nodeGyp: 'node ../../scripts/support/node-gyp-stand-in.mjs',
    strip: true,
    stripBin: `${tools}strip`,
  }).catch((error) => quit(`could not make the prebuild for ${target}: ${error.message}`));
}
