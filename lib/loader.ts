// Finds the addon and libvips on disk.
import { join } from 'node:path';

export function requireAddon(): unknown {
  const module = { exports: {} };
  process.dlopen(module, join(__dirname, '..', 'build', 'Release', 'texelkit.node'));
  return module.exports;
}

/** The path of libvips, or else why it is missing. It is opened on first use. */
export function findVips(): { vipsPath: string; vipsProblem: string } {
  const name = `@img/sharp-libvips-${process.platform}-${process.arch}`;
  try {
    return { vipsPath: require.resolve(`${name}/binary`), vipsProblem: '' };
  } catch {
    return { vipsPath: '', vipsProblem: `libvips is missing; install the optional dependency ${name}` };
  }
}
