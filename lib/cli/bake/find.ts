// The files that a command line names: by name, by glob, by folder, or as stdin.
import { resolve } from 'node:path';
import { UsageError } from '../messages';
import { STREAM } from '../names';
import { readableExtensions } from './encodings';
import { isInside } from './files';
import { expandArgument, expandPattern, inCountingOrder, statOf, uniqueFiles, type Match } from './patterns';

export interface Found {
  matches: Match[];
  /** The files in folders that are no images. */
  skipped: Match[];
}

export interface FindOptions {
  /** Where the outputs go. Inside a folder that is read, what an earlier run wrote is no input. */
  outDir?: string;
  /** Puts `slice_2` before `slice_10`. */
  counts?: boolean;
}

export function findArguments(names: readonly string[], { outDir, counts }: FindOptions = {}): Found {
  const skipped: Match[] = [];
  const inFolder = (name: string): Match[] => {
    const [folder, extensions] = [resolve(name), readableExtensions()];
    const outputs = outDir && isInside(folder, resolve(outDir)) ? resolve(outDir) : undefined;
    const all = expandPattern(folder, '**/*').filter(({ file }) => !outputs || !isInside(outputs, file));
    const isImage = ({ ext }: Match): boolean => extensions.includes(ext.toLowerCase());
    for (const match of all) if (!isImage(match)) skipped.push(match);
    if (all.some(isImage)) return all.filter(isImage);
    throw new UsageError(`found no image in ${name}; expected files that end in ${extensions.join(', ')}`);
  };
  const matches = names.flatMap((name) => {
    if (name === STREAM) return { file: STREAM, dir: '', name: 'stdin', ext: '' };
    const found = statOf(name)?.isDirectory() ? inFolder(name) : expandArgument(name);
    return counts ? inCountingOrder(found) : found;
  });
  // A shape may use one file for several pages.
  return { matches: counts ? matches : uniqueFiles(matches), skipped };
}
