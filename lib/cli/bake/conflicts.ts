// Refuses, before any work, the writes that would lose something.
import { UsageError } from '../messages';
import { STREAM } from '../names';
import { realPath, realPathResolver, shown } from './files';
import { sourceFiles, type Job } from './job';

const MOST_LISTED = 20;
const FEW_FILES = 8;

/** A file that a command writes, and what from. */
export interface Write {
  file: string;
  from: () => string;
}

export const jobWrite = (job: Job): Write => ({
  file: job.output,
  from: () => sourceFiles(job).map(shown).join(' + '),
});

/** Two paths are one file if links lead them there, or if the platform's usual file system ignores their case. */
export function fileIdentities(expectedCount: number): (file: string) => string {
  // Listing a large folder pays only for many files.
  const follow = expectedCount > FEW_FILES ? realPathResolver() : realPath;
  const ignoresCase = process.platform === 'win32' || process.platform === 'darwin';
  return (file) => (ignoresCase ? follow(file).normalize().toLowerCase() : follow(file));
}

export function refuseConflicts(reads: readonly string[], writes: readonly Write[]): void {
  const identity = fileIdentities(reads.length);
  const read = new Map(reads.map((file) => [identity(file), file]));
  const written = new Map<string, Write>();
  const conflicts: string[] = [];
  for (const write of writes.filter(({ file }) => file !== STREAM)) {
    const id = identity(write.file);
    const [input, rival] = [read.get(id), written.get(id)];
    if (input) {
      conflicts.push(`${shown(write.file)}, from ${write.from()}, would overwrite the input ${shown(input)}`);
    } else if (rival) {
      conflicts.push(`${rival.from()} and ${write.from()} would both be written to ${shown(write.file)}`);
    }
    written.set(id, write);
  }
  if (conflicts.length === 0) return;
  const unlisted = conflicts.splice(MOST_LISTED).length;
  throw new UsageError([...conflicts, ...(unlisted ? [`and ${unlisted} more`] : []), 'nothing was written']);
}
