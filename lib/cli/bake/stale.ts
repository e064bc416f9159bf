// Which outputs must be made again.
import type { Cache } from './cache';
import { execute } from './execute';
import { hashFile, jobKey } from './hashes';
import type { Job } from './job';
import type { RunLog } from './log';
import { companionsOf } from './output';
import { statOf } from './patterns';
import type { Runner } from './runner';

const UNRECORDED = 'it is not in the cache';

export type Hasher = (file: string) => string | undefined;

/** Why each job must run. The others are up to date. */
export function findStale(jobs: readonly Job[], cache: Cache, hash: Hasher = hashFile): Map<Job, string> {
  const inputHashes = new Map<string, string | undefined>();
  const hashOfInput: Hasher = (file) => inputHashes.get(file) ?? inputHashes.set(file, hash(file)).get(file);
  const reasonFor = (job: Job): string | undefined => {
    const stamp = cache.get(job.output);
    if (!stamp) return statOf(job.output) ? UNRECORDED : 'it is missing';
    if (job.problem || stamp.key !== jobKey(job, hashOfInput))
      return 'an input, the recipe or texelkit has changed';
    const found = hash(job.output);
    if (found !== stamp.hash) return `it ${found ? 'has been altered' : 'is missing'}`;
    const isWhole = companionsOf(job.output, stamp).every(([file, expected]) => hash(file) === expected);
    return isWhole ? undefined : 'one of its files is missing or has been altered';
  };
  const stale = new Map<Job, string>();
  for (const job of jobs) {
    const reason = reasonFor(job);
    if (reason) stale.set(job, reason);
  }
  return stale;
}

/** Tells what is stale, and bakes nothing. */
export function listStale(stale: Iterable<[Job, string]>, log: RunLog): void {
  for (const [job, reason] of stale) {
    log.add(job.problem ? { job, status: 'failed', error: job.problem } : { job, status: 'stale', reason });
  }
}

/** Outputs are reproducible, so one that the cache does not know is baked in memory, and compared. */
export async function checkStale(stale: Map<Job, string>, runner: Runner, log: RunLog): Promise<void> {
  const isUnrecorded = (job: Job): boolean => !job.problem && stale.get(job) === UNRECORDED;
  listStale(
    [...stale].filter(([job]) => !isUnrecorded(job)),
    log,
  );
  const unrecorded = [...stale.keys()].filter(isUnrecorded);
  await log.begin(unrecorded.length);
  await runner.runAll(
    unrecorded,
    async (job) => {
      const { stamp } = await execute(job, runner.settings);
      const files = [[job.output, stamp.hash] as const, ...companionsOf(job.output, stamp)];
      log.remember(job, stamp);
      if (files.every(([file, hash]) => hashFile(file) === hash)) return { status: 'upToDate' };
      return { status: 'stale', reason: 'it differs from what the recipe makes' };
    },
    log.add,
  );
}
