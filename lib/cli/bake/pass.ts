// One run over a recipe: plan, bake what is stale, prune, and report.
import { dirname, resolve } from 'node:path';
import { ExitCode, UsageError } from '../messages';
import type { LoadedRecipe } from '../recipe/load';
import { mixedConventionsNote } from '../roles/normals';
import { Cache } from './cache';
import { jobWrite, refuseConflicts } from './conflicts';
import { removeLeftovers, shown } from './files';
import { shardOf } from './hashes';
import { inputFiles, sourceFiles, strictProblem, type Job, type Outcome, type Stamp } from './job';
import { RunLog } from './log';
import { companionsOf } from './output';
import { relativePath, statOf } from './patterns';
import { planJobs } from './plan';
import { deleteFiles, findOrphans } from './prune';
import { hasStep } from './role';
import { Runner, type Limits } from './runner';
import { checkStale, findStale, listStale, type Hasher } from './stale';

export interface BakeOptions extends Limits {
  check?: boolean;
  dryRun?: boolean;
  force?: boolean;
  prune?: boolean;
  strict?: boolean;
  watch?: boolean;
  json?: boolean;
  report?: string;
  cache?: string;
  shard?: { index: number; count: number };
  queue?: string;
  queueName: string;
  root?: string;
}

export interface Plan {
  recipeFile: string;
  /** Of all shards. */
  planned: Job[];
  jobs: Job[];
  cache: Cache;
}

/** What a watch does in another way than a single run. */
export interface PassHooks {
  hash?: Hasher;
  /** When the pass began, by `performance.now()`. */
  start?: number;
  /** What there is to say of the outputs that are up to date has been said. */
  isRepeat?: boolean;
  /** Whether a failure is to go unreported, since it will be tried again. */
  defers?: (outcome: Outcome) => boolean;
}

export function makePlan(recipeFile: string, recipe: LoadedRecipe, options: BakeOptions): Plan {
  const root = dirname(resolve(recipeFile));
  const cache = new Cache(resolve(options.cache ?? `${recipeFile}.cache`), root);
  if (options.cache && (cache.isForeign || statOf(cache.file)?.isFile() === false)) {
    throw new UsageError(`expected --cache to name a texelkit cache or a new file, but got ${options.cache}`);
  }
  if (options.strict)
    for (const { treatment } of recipe.rules.flatMap(({ outputs }) => outputs)) treatment.strict = true;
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
  return { recipeFile, planned, jobs: planned.filter(isOurs), cache };
}

const outputsOf = ({ planned, cache }: Plan): string[] =>
  planned.flatMap(({ output }) => [output, ...companionsOf(output, cache.get(output)).map(([file]) => file)]);

/** Gives whether all went well. */
function prune(plan: Plan, { shard, dryRun, report }: BakeOptions, log: RunLog): boolean {
  const unknown = plan.planned.find(({ hasUnknownSiblings }) => hasUnknownSiblings);
  if (shard || unknown) {
    const reason = unknown
      ? `the pages of ${sourceFiles(unknown).map(shown).join(', ')} could not be counted`
      : 'a shard sees only a part of the work';
    log.note(`nothing is pruned, since ${reason}`);
    return true;
  }
  const own = [plan.recipeFile, plan.cache.file, ...(report ? [report] : [])].map((file) => resolve(file));
  const { unchanged, altered } = findOrphans(plan.cache, [
    ...own,
    ...outputsOf(plan),
    ...plan.planned.flatMap(inputFiles),
  ]);
  const pruned = dryRun ? unchanged : deleteFiles(unchanged);
  log.addPruned(pruned);
  for (const file of altered)
    log.note(`no rule makes ${shown(file)} now, but it has been altered, so it stays`);
  return pruned.length === unchanged.length;
}

async function bakeStale(
  plan: Plan,
  work: Job[],
  options: BakeOptions,
  runner: Runner,
  log: RunLog,
): Promise<void> {
  const record = (job: Job, stamp: Stamp): void => {
    // Each has a line of its own, so that it can be pruned when the model has no more use for it.
    for (const [file, hash] of companionsOf(job.output, stamp))
      plan.cache.record(file, { key: stamp.key, hash });
    plan.cache.record(job.output, stamp);
    log.remember(job, stamp);
  };
  const { signal } = runner.settings;
  if (options.queue && signal && work.length > 0) {
    const { bakeOnQueue } = await import('../queue/producer.js');
    const root = resolve(options.root ?? dirname(plan.recipeFile));
    await bakeOnQueue(work, { url: options.queue, name: options.queueName, root, signal }, log, record);
  } else {
    await log.begin(work.length);
    await runner.bakeAll(work, log.add, record, plan.planned);
  }
}

/** Gives the exit code. */
export async function runPass(
  plan: Plan,
  options: BakeOptions,
  signal: AbortSignal,
  hooks: PassHooks = {},
): Promise<number> {
  const { jobs, cache } = plan;
  const stale = options.force
    ? new Map(jobs.map((job) => [job, 'forced']))
    : findStale(jobs, cache, hooks.hash);
  const log = new RunLog(jobs, { ...options, ...hooks });
  for (const job of jobs.filter((each) => !stale.has(each))) {
    const findings = cache.get(job.output) ?? {};
    const error = strictProblem(job, findings);
    log.add(error ? { job, status: 'failed', error } : { job, status: 'upToDate', findings });
  }
  const unflipped = jobs.filter(
    ({ treatment }) => !treatment.normalConvention && !hasStep(treatment, 'normalize'),
  );
  if (!hooks.isRepeat)
    log.note(mixedConventionsNote(unflipped.flatMap(sourceFiles), 'the key normalConvention'));

  const runner = new Runner(options, signal);
  const writes = !options.check && !options.dryRun;
  if (options.check) await checkStale(stale, runner, log);
  else if (options.dryRun) listStale(stale, log);
  else await bakeStale(plan, [...stale.keys()], options, runner, log);
  log.endProgress();

  const isPruned = !options.prune || signal.aborted || prune(plan, options, log);
  if (writes) {
    await cache.close(outputsOf(plan));
    removeLeftovers([cache.file, ...jobs.map(({ output }) => output)]);
  }
  const isReported = await log.report(options.report, shown(resolve(plan.recipeFile)), runner);
  return log.end(signal.aborted) || (isPruned && isReported ? ExitCode.success : ExitCode.failure);
}
