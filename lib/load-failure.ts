// Puts the system loader's complaint about the addon into plain words.
import { readFileSync } from 'node:fs';
import { versionSync } from 'detect-libc';

interface Explanation {
  reason: string;
  /** Absent where building from source is the way out. */
  remedy?: string;
}

const NOT_A_LIBRARY =
  /invalid ELF|wrong ELF|file too short|Exec format error|not a valid Win32|mach-o|incompatible architecture/i;

/** The loader names only the first version that it misses. */
function newestGlibcIn(path: string): number {
  const names = readFileSync(path, 'latin1').matchAll(/\0GLIBC_2\.(\d+)/g);
  return Math.max(...Array.from(names, ([, minor]) => Number(minor)));
}

/** @internal */
export function explainLoadFailure(path: string, { message, code }: NodeJS.ErrnoException): Explanation {
  if (code === 'ERR_DLOPEN_DISABLED') {
    return {
      reason: 'this process may not load addons',
      remedy: 'Start Node without --no-addons, and with --allow-addons if it runs with permissions.',
    };
  }
  if (/version `GLIBC_2\.[\d.]+' not found/.test(message)) {
    const found = versionSync() ?? 'an older one';
    return { reason: `it needs glibc 2.${newestGlibcIn(path)}, and this system has ${found}` };
  }
  const [, library] = /(?:^|shared library )(lib[\w+.-]+): (?:cannot open|No such file)/.exec(message) ?? [];
  if (library) {
    return {
      reason: `it needs ${library}, which this system lacks`,
      remedy: 'Install the system package that has that library.',
    };
  }
  if (message.includes('failed to map segment')) {
    return {
      reason: 'its file system allows no programs to run, or memory is short',
      remedy:
        'Install it on a file system without noexec, or copy it to one and set TEXELKIT_ADDON to the copy.',
    };
  }
  if (NOT_A_LIBRARY.test(message)) {
    return { reason: `it is damaged, or was not built for ${process.platform}-${process.arch}` };
  }
  return { reason: message.replace(/\s+/g, ' ').replace(/[\s.]+$/, '') };
}
