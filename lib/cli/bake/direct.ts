// Runs the jobs of a command line, which have no cache.
import { resolve } from 'node:path';
import { ExitCode, UsageError } from '../messages';
import { STREAM } from '../names';
import { jobWrite, refuseConflicts } from './conflicts';
import { removeLeftovers } from './files';
import { inputFiles, type Job } from './job';
import { RunLog } from './log';
import { interruption, Runner, type Limits } from './runner';
import { listStale } from './stale';

export interface DirectOptions extends Limits {
  json?: boolean;
  report?: string;
  dryRun?: boolean;
  inPlace?: boolean;
}

function refuseLosses(jobs: readonly Job[], { json, report, inPlace }: DirectOptions): void {
  if (jobs.some(({ output }) => output === STREAM)) {
    if (json || report)
      throw new UsageError(`-o - cannot be used with ${json ? '--json, which needs stdout' : '--report'}`);
    if (process.stdout.isTTY)
      throw new UsageError('-o - would print an image on the terminal; redirect it to a file');
  }
  const reportWrites = report ? [{ file: resolve(report), from: () => 'the report' }] : [];
  refuseConflicts(inPlace ? [] : jobs.flatMap(inputFiles), [...jobs.map(jobWrite), ...reportWrites]);
}

/** Gives the exit code. */
export async function runDirectly(
  title: string,
  jobs: readonly Job[],
  options: DirectOptions,
  notes: (string | undefined)[] = [],
): Promise<number> {
  refuseLosses(jobs, options);
  const signal = interruption();
  const [log, runner] = [new RunLog(jobs, options), new Runner(options, signal)];
  for (const note of notes) log.note(note);
  if (options.dryRun) {
    listStale(
      jobs.map((job) => [job, 'it is asked for']),
      log,
    );
  } else {
    await log.begin(jobs.length);
    await runner.bakeAll(jobs, log.add, log.remember);
    removeLeftovers(jobs.map(({ output }) => output));
  }
  const isReported = await log.report(options.report, title, runner);
  return log.end(signal.aborted) || (isReported ? ExitCode.success : ExitCode.failure);
}
