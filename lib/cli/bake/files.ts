// Reading, writing and naming files safely.
import { randomUUID } from 'node:crypto';
import { readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { chmod, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { problemError } from '../messages';
import { STREAM } from '../names';
import { relativePath, statOf } from './patterns';
import { renamePatiently } from './rename';

const TEMPORARY = /^\.texelkit-bake-[\da-f-]{36}\.tmp$/;
const WRITE_ATTEMPTS = 5;

/** A path as people read it. */
export function shown(file: string): string {
  if (file === STREAM) return file;
  const path = relativePath(process.cwd(), file);
  return path.startsWith('../../') ? file : path;
}

export function isInside(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return path !== '' && path.split(sep, 1)[0] !== '..' && !isAbsolute(path);
}

/** Follows the links in an absolute path, as far as it exists. A link that leads nowhere is a name like any other. */
export function realPath(file: string): string {
  try {
    if (statOf(file)) return realpathSync(file);
  } catch {
    // It has gone meanwhile.
  }
  const parent = dirname(file);
  return parent === file ? file : join(realPath(parent), basename(file));
}

/** {@link realPath} for many files: it looks at each folder once, so keep it briefly. */
export function realPathResolver(): (file: string) => string {
  const folders = new Map<string, { prefix: string; hasLinks: boolean }>();
  const look = (folder: string) => {
    const prefix = join(realPath(folder), sep);
    try {
      return {
        prefix,
        hasLinks: readdirSync(folder, { withFileTypes: true }).some((each) => each.isSymbolicLink()),
      };
    } catch {
      return { prefix, hasLinks: statOf(folder) !== undefined };
    }
  };
  return (file) => {
    const parent = dirname(file);
    const folder = folders.get(parent) ?? look(parent);
    folders.set(parent, folder);
    return folder.hasLinks ? realPath(file) : folder.prefix + basename(file);
  };
}

/** A pipe or a device could block for ever. */
export function requireRegularFile(file: string): void {
  if (statSync(file).isFile()) return;
  throw problemError({ code: 'IO_ERROR', message: `expected ${shown(file)} to be a file` });
}

let stdin: Promise<Uint8Array> | undefined;

export async function readInput(file: string): Promise<Uint8Array> {
  if (file === STREAM) return (stdin ??= buffer(process.stdin));
  requireRegularFile(file);
  return readFile(file);
}

/** A reader that has gone has seen enough. */
const writeToStdout = (bytes: Uint8Array): Promise<void> =>
  new Promise((resolve, reject) =>
    process.stdout.write(bytes, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(error) : resolve(),
    ),
  );

/** The file appears whole or not at all. Like an ordinary write, it goes through a link, and keeps its permissions. */
export async function writeWhole(
  file: string,
  content: Uint8Array | string | Iterable<string>,
): Promise<void> {
  if (file === STREAM) return writeToStdout(content as Uint8Array);
  const target = realPath(file);
  const former = statOf(target);
  if (former) requireRegularFile(target);
  for (let attempt = 1; ; attempt++) {
    const temporary = join(dirname(target), `.texelkit-bake-${randomUUID()}.tmp`);
    try {
      if (!statOf(dirname(target))) await mkdir(dirname(target), { recursive: true });
      await writeFile(temporary, content, { flag: 'wx' });
      // Some file systems have no permissions.
      if (former) await chmod(temporary, former.mode & 0o777).catch(() => {});
      return await renamePatiently(temporary, target);
    } catch (error) {
      await rm(temporary, { force: true }).catch(() => {});
      // Another run may have taken the temporary file for a leftover.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || attempt === WRITE_ATTEMPTS) throw error;
    }
  }
}

/** Removes what killed runs left beside these files. A run that is still alive writes its file again. */
export function removeLeftovers(files: readonly string[]): void {
  for (const folder of new Set(files.filter((file) => file !== STREAM).map((file) => dirname(file)))) {
    try {
      for (const name of readdirSync(folder)) if (TEMPORARY.test(name)) rmSync(join(folder, name));
    } catch {
      // The folder was never made, or is not ours to tidy.
    }
  }
}
