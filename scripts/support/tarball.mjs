// Packs the built checkout, and installs it as an application would.
import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installInto, outputOf, quit, readManifest, root, runNode } from './commands.mjs';

/** Makes the prebuilds of this platform and of `targets`, and returns the path of the tarball. */
export function pack(folder, targets = []) {
  if (!existsSync(join(root, 'dist'))) quit('build first: npm run build');
  runNode(['scripts/prebuild.mjs', `${process.platform}-${process.arch}`, ...targets]);
  mkdirSync(folder, { recursive: true });
  outputOf('npm', ['pack', '--ignore-scripts', '--loglevel=error', `--pack-destination=${folder}`]);
  const { name, version } = readManifest(root);
  return join(folder, `${name}-${version}.tgz`);
}

/** Makes `folder` an application with the package in it, and with the scripts of the checks beside. */
export function installPacked(folder, { targets, flags = [] } = {}) {
  rmSync(folder, { recursive: true, force: true });
  installInto(folder, { texelkit: `file:${pack(folder, targets)}` }, ['--loglevel=error', ...flags]);
  for (const part of ['scripts/support', 'test/support', 'test/async/support'])
    cpSync(join(root, part), join(folder, part), { recursive: true });
}
