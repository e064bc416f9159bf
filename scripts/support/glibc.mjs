// Reads what a Linux addon needs of the system that loads it.
import { outputOf } from './commands.mjs';

// What RHEL 8 and Debian 10 have. The C++ library is not among them, since the addon carries its own.
const NEWEST = { GLIBC: '2.28', GCC: '7.0.0' };
const LIBRARIES = /^(libc|libm|libdl|libpthread|librt|libgcc_s|ld-linux-[\w-]+)\.so\.\d+$/;
const FROM_NODE = /^(napi|node_api)_/;

function isOldEnough(version) {
  const [, family, number] = /^([A-Z]+)_([\d.]+)$/.exec(version) ?? [];
  return family in NEWEST && number.localeCompare(NEWEST[family], 'en', { numeric: true }) <= 0;
}

/** The libraries, versions and symbols that such a system lacks. */
export function needsBeyondOldestLinux(addon) {
  const read = (option, pattern) => {
    const text = outputOf('readelf', [option, '--wide', addon], { env: { ...process.env, LC_ALL: 'C' } });
    const found = Array.from(text.matchAll(pattern), ([, name]) => name);
    if (found.length === 0) throw new Error(`readelf ${option} shows nothing for ${addon}`);
    return found;
  };
  // A symbol without a version is one that no library had for the linker.
  const isThere = (symbol) => FROM_NODE.test(symbol) || isOldEnough(symbol.split('@')[1]);
  return [
    ...read('--dynamic', /\(NEEDED\).*\[(.*)\]/g).filter((library) => !LIBRARIES.test(library)),
    ...read('--version-info', /Name: (\S+) +Flags: \S+ +Version:/g).filter((name) => !isOldEnough(name)),
    ...read('--dyn-syms', / GLOBAL .* UND (\S+)/g).filter((symbol) => !isThere(symbol)),
  ];
}
