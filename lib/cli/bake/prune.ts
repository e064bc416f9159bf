// Finds and deletes the outputs that no rule makes any longer.
import { lstatSync, rmSync } from 'node:fs';
import { printError, toProblem } from '../messages';
import type { Cache } from './cache';
import { fileIdentities } from './conflicts';
import { shown } from './files';
import { hashFile } from './hashes';

export interface Orphans {
  /** Byte for byte what was baked. */
  unchanged: string[];
  /** Somebody has edited them, so they are theirs. */
  altered: string[];
}

/** A link is the user's, even if we wrote through it. */
function isPlainFile(file: string): boolean {
  try {
    return lstatSync(file).isFile();
  } catch {
    return false;
  }
}

/** @param inUse All that the recipe reads or makes. A file is in use also under another name. */
export function findOrphans(cache: Cache, inUse: readonly string[]): Orphans {
  const identity = fileIdentities(inUse.length);
  const used = new Set(inUse.map(identity));
  const orphans: Orphans = { unchanged: [], altered: [] };
  for (const [file, { hash }] of cache.entries()) {
    if (used.has(identity(file)) || !isPlainFile(file)) continue;
    orphans[hashFile(file) === hash ? 'unchanged' : 'altered'].push(file);
  }
  return orphans;
}

/** Gives those that were deleted. */
export function deleteFiles(files: readonly string[]): string[] {
  return files.filter((file) => {
    try {
      rmSync(file, { force: true });
      return true;
    } catch (error) {
      printError(`could not prune ${shown(file)}: ${toProblem(error).message}`);
      return false;
    }
  });
}
