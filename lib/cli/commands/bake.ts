import { dirname, join, resolve } from 'node:path';
import { Cache } from '../bake/cache';
import { jobWrite, refuseConflicts } from '../bake/conflicts';
import { execute } from '../bake/execute';
import { removeLeftovers, shown } from '../bake/files';
import { hashFile, jobKey, shardOf } from '../bake/hashes';
import { inputFiles, type Job } from '../bake/job';
import { RunLog } from '../bake/log';
import { relativePath, statOf } from '../bake/patterns';
import { planJobs } from '../bake/plan';
import { interruption, Runner, type Limits } from '../bake/runner';
import { ExitCode, print, printError, toProblem, UsageError } from '../messages';
import { DEFAULT_RECIPE } from '../names';
import { loadRecipe } from '../recipe/load';

export interface BakeOptions extends Limits {
  check?: boolean;
  force?: boolean;
  json?: boolean;
  report?: string;
  cache?: string;
  shard?: { index: number; count: number };
  queue?: string;
  queueName: string;
  root?: string;
}

const UNRECORDED = 'it is not in the cache';

/** Why each job must run. The others are up to date. */
function findStale(jobs: readonly Job[], cache: Cache): Map<Job, string> {
  const inputHashes = new Map<string, string | undefined>();
  const hashOfInput = (file: string): string | undefined =>
    inputHashes.get(file) ?? inputHashes.set(file, hashFile(file)).get(file);
  const reasonFor = (job: Job): string | undefined => {
    const stamp = cache.get(job.output);
    if (!stamp) return statOf(job.output) ? UNRECORDED : 'it is missing';
    if (stamp.key !== jobKey(job, hashOfInput)) return 'an input, the recipe or texelkit has changed';
    const hash = hashFile(job.output);
    return hash === stamp.hash ? undefined : `it ${hash ? 'has been altered' : 'is missing'}`;
  };
  const stale = new Map<Job, string>();
  for (const job of jobs) {
    const reason = reasonFor(job);
    if (reason) stale.set(job, reason);
  }
  return stale;
}

/** Outputs are reproducible, so one that the cache does not know is baked in memory, and compared. */
async function check(stale: Map<Job, string>, runner: Runner, log: RunLog): Promise<void> {
  const unrecorded: Job[] = [];
  for (const [job, reason] of stale) {
    if (job.problem) log.add({ job, status: 'failed', error: job.problem });
    else if (reason === UNRECORDED) unrecorded.push(job);
    else log.add({ job, status: 'stale', reason });
  }
  await log.begin(unrecorded.length);
  await runner.runAll(
    unrecorded,
    async (job) => {
      const { stamp } = await execute(job, runner.settings);
      if (stamp.hash === hashFile(job.output)) return { status: 'upToDate' };
      return { status: 'stale', reason: 'it differs from what the recipe makes' };
    },
    log.add,
  );
}

function plan(recipeFile: string, options: BakeOptions): { planned: Job[]; jobs: Job[]; cache: Cache } {
  const recipe = loadRecipe(recipeFile);
  const root = dirname(resolve(recipeFile));
  const cache = new Cache(resolve(options.cache ?? `${recipeFile}.cache`), root);
  if (options.cache && (cache.isForeign || statOf(cache.file)?.isFile() === false)) {
    throw new UsageError(`expected --cache to name a texelkit cache or a new file, but got ${options.cache}`);
  }
  const planned = planJobs(recipe, root, (file) => cache.get(file) !== undefined);
  refuseConflicts(
    [resolve(recipeFile), ...planned.flatMap(inputFiles)],
    [
      ...planned.map(jobWrite),
      { file: cache.file, from: () => 'the cache' },
      ...(options.report ? [{ file: resolve(options.report), from: () => 'the report' }] : []),
    ],
  );
  const { shard } = options;
  const isOurs = ({ output }: Job): boolean =>
    !shard || shardOf(relativePath(root, output), shard.count) === shard.index;
  return { planned, jobs: planned.filter(isOurs), cache };
}

async function report(file: string, recipeFile: string, runner: Runner, log: RunLog): Promise<boolean> {
  const { writeReport } = await import('../report/write.js');
  try {
    await writeReport(resolve(file), shown(resolve(recipeFile)), log.outcomes, runner);
    return true;
  } catch (error) {
    printError(`could not write the report ${file}: ${toProblem(error).message}`);
    return false;
  }
}

export async function bake(recipeArgument: string, options: BakeOptions): Promise<number> {
  const recipeFile = statOf(recipeArgument)?.isDirectory()
    ? join(recipeArgument, DEFAULT_RECIPE)
    : recipeArgument;
  const { planned, jobs, cache } = plan(recipeFile, options);
  const stale = options.force ? new Map(jobs.map((job) => [job, 'forced'])) : findStale(jobs, cache);
  const log = new RunLog(jobs, options.json);
  for (const job of jobs) if (!stale.has(job)) log.add({ job, status: 'upToDate' });

  const signal = interruption();
  const runner = new Runner(options, signal);
  if (options.check) {
    await check(stale, runner, log);
  } else {
    const work = [...stale.keys()];
    const record: Parameters<Runner['bakeAll']>[2] = (job, stamp) => cache.record(job.output, stamp);
    if (options.queue && work.length > 0) {
      const { bakeOnQueue } = await import('../queue/producer.js');
      const root = resolve(options.root ?? dirname(recipeFile));
      await bakeOnQueue(work, { url: options.queue, name: options.queueName, root, signal }, log, record);
    } else {
      await log.begin(work.length);
      await runner.bakeAll(work, log.add, record);
    }
    await cache.close(planned.map(({ output }) => output));
    removeLeftovers([cache.file, ...jobs.map(({ output }) => output)]);
  }
  log.endProgress();

  if (!options.report || signal.aborted) return log.end(signal.aborted);
  const isWritten = await report(options.report, recipeFile, runner, log);
  if (isWritten && !options.json && !signal.aborted)
    print(`wrote the report ${shown(resolve(options.report))}`);
  return log.end(signal.aborted) || (isWritten ? ExitCode.success : ExitCode.failure);
}
