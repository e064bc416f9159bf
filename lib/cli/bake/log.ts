// Tells how a run goes: a bar on a terminal, plain lines in a log, or JSON for a program.
import { resolve } from 'node:path';
import type { SingleBar } from 'cli-progress';
import { count, ExitCode, formatSeconds, print, printError, printJson, toProblem } from '../messages';
import { convertedRows } from '../model-rows';
import { STREAM } from '../names';
import { shown } from './files';
import { inputFiles, notesOf, sourceFiles, type Findings, type Job, type Outcome, type Status } from './job';
import type { Runner } from './runner';

export const STATUS_WORDS: Record<Status, string> = {
  baked: 'baked',
  upToDate: 'up to date',
  stale: 'stale',
  failed: 'failed',
};

export function countStatuses(outcomes: readonly Outcome[]): Record<Status, number> {
  const counts = { baked: 0, upToDate: 0, stale: 0, failed: 0 };
  for (const { status } of outcomes) counts[status]++;
  return counts;
}

export function describeOutcome({ job, status, reason, error, seconds = 0, findings }: Outcome): string {
  if (error)
    return `failed ${sourceFiles(job).map(shown).join(' + ')} -> ${shown(job.output)}: ${error.message}`;
  const compression = findings?.compression === 'none' ? 'uncompressed' : findings?.compression;
  const details = [findings?.role, compression, reason ?? formatSeconds(seconds)].filter(Boolean);
  return `${STATUS_WORDS[status]} ${shown(job.output)} (${details.join(', ')})`;
}

function toJson(outcome: Outcome): object {
  const {
    job,
    status,
    reason,
    error,
    findings: { role, compression, warnings = [], textures } = {},
  } = outcome;
  const [output, inputs] = [shown(job.output), inputFiles(job).map(shown)];
  return {
    output,
    inputs,
    status,
    reason,
    error,
    role,
    compression,
    warnings,
    notes: notesOf(outcome),
    textures,
  };
}

export interface LogOptions {
  json?: boolean;
  /** What is stale would be baked, and is no failure. */
  dryRun?: boolean;
  prune?: boolean;
  /** When the run began, by `performance.now()`. Default: with the process. */
  start?: number;
  /** Says nothing of the outputs that are up to date. */
  isRepeat?: boolean;
  /** Whether an outcome is to be left out. */
  defers?: (outcome: Outcome) => boolean;
}

export class RunLog {
  readonly #outcomes = new Map<Job, Outcome>();
  readonly #findings = new Map<Job, Findings>();
  readonly #notes: string[] = [];
  readonly #pruned: string[] = [];
  readonly #print: (line: string) => void;
  #bar?: SingleBar;
  #expected = 0;
  #finished = 0;

  constructor(
    private readonly jobs: readonly Job[],
    private readonly options: LogOptions,
  ) {
    // Stdout may be taken, by JSON or by an image.
    this.#print = options.json ? () => {} : jobs.some(({ output }) => output === STREAM) ? printError : print;
  }

  /** In the order of the jobs. */
  get outcomes(): Outcome[] {
    return this.jobs.flatMap((job) => this.#outcomes.get(job) ?? []);
  }

  /** Announces the jobs that will take time. */
  async begin(expected: number): Promise<void> {
    [this.#expected, this.#finished] = [expected, 0];
    const isWatched = process.stderr.isTTY && process.env.TERM !== 'dumb' && !process.env.CI;
    if (this.options.json || !isWatched || expected < 2) return;
    const { SingleBar, Presets } = await import('cli-progress');
    const start = performance.now();
    this.#bar = new SingleBar(
      {
        format({ barCompleteString = '', barIncompleteString = '' }, { value, total }) {
          const width = Math.max(5, Math.min(40, (process.stderr.columns || 80) - 40));
          const filled = Math.round((width * value) / total);
          const left = Math.ceil((((performance.now() - start) / 1000) * (total - value)) / value);
          const time = value === 0 ? '' : `, ${left < 60 ? `${left} s` : formatSeconds(left)} left`;
          return `${barCompleteString.slice(0, filled)}${barIncompleteString.slice(0, width - filled)} ${value}/${total}${time}`;
        },
        clearOnComplete: true,
        forceRedraw: true,
        // Left as they are, the terminal's settings need no restoring after a kill.
        linewrap: true,
        gracefulExit: false,
      },
      Presets.shades_classic,
    );
    this.#bar.start(expected, 0);
  }

  /** Keeps what a job has found for its outcome, which follows when the output is written. */
  readonly remember = (job: Job, findings: Findings): void => void this.#findings.set(job, findings);

  readonly add = (given: Outcome): void => {
    const { job, status } = given;
    const findings =
      status === 'baked' || status === 'upToDate' ? (given.findings ?? this.#findings.get(job)) : undefined;
    const outcome = { ...given, findings };
    this.#findings.delete(job);
    this.#finished++;
    this.#bar?.increment();
    if (this.options.defers?.(outcome)) return;
    this.#outcomes.set(job, outcome);
    if (status !== 'upToDate' || !this.options.isRepeat) this.#tell(outcome);
  };

  #tell(outcome: Outcome): void {
    const { job, status, error, findings: { warnings = [], textures = [] } = {} } = outcome;
    const notes = error ? [] : notesOf(outcome);
    // A guessed role must be seen, so the bar does not stand in for such a line.
    const isRoutine = status === 'baked' && !job.treatment.target && textures.length === 0;
    const hasLine = status !== 'upToDate' && !(this.#bar && isRoutine) && !this.options.json;
    if (!hasLine && warnings.length + notes.length === 0) return;
    // The bar erases the place where it started, so it starts again below the lines.
    this.#bar?.stop();
    if (hasLine) {
      const position = this.#expected > 1 ? `[${this.#finished}/${this.#expected}] ` : '';
      const line = describeOutcome(outcome);
      (error ? printError : this.#print)(
        position + (this.options.dryRun ? line.replace(/^stale/, 'would bake') : line),
      );
      for (const row of convertedRows(textures)) this.#print(row);
    }
    for (const { code, message } of warnings)
      printError(`warning: ${shown(job.output)}: ${code}: ${message}`);
    for (const note of notes) this.#print(`note: ${shown(job.output)}: ${note}`);
    this.#bar?.start(this.#expected, this.#finished);
  }

  /** Of the run as a whole. */
  note(text: string | undefined): void {
    if (!text) return;
    this.#notes.push(text);
    this.#print(`note: ${text}`);
  }

  addPruned(files: readonly string[]): void {
    for (const file of files.map(shown)) {
      this.#pruned.push(file);
      this.#print(`${this.options.dryRun ? 'would prune' : 'pruned'} ${file}`);
    }
  }

  /** Writes the report, if one is wanted, and gives whether all went well. */
  async report(file: string | undefined, title: string, runner: Runner): Promise<boolean> {
    this.endProgress();
    if (!file || runner.settings.signal?.aborted) return true;
    const { writeReport } = await import('../report/write.js');
    try {
      await writeReport(resolve(file), title, this.outcomes, runner);
    } catch (error) {
      printError(`could not write the report ${file}: ${toProblem(error).message}`);
      return false;
    }
    if (!runner.settings.signal?.aborted) this.#print(`wrote the report ${shown(resolve(file))}`);
    return true;
  }

  endProgress(): void {
    this.#bar?.stop();
    this.#bar = undefined;
  }

  /** Prints the summary, and gives the exit code. */
  end(interrupted: boolean): number {
    this.endProgress();
    const { outcomes } = this;
    const counts = countStatuses(outcomes);
    const { json, dryRun, prune, start = 0 } = this.options;
    const seconds = Math.round(performance.now() - start) / 1000;
    const pruned = prune ? this.#pruned : undefined;
    if (json)
      printJson({ ...counts, interrupted, seconds, notes: this.#notes, pruned, files: outcomes.map(toJson) });

    const warnings = outcomes.reduce((sum, { findings }) => sum + (findings?.warnings?.length ?? 0), 0);
    const tally = [
      dryRun ? `${counts.stale} to bake` : `${counts.baked} baked`,
      `${counts.upToDate} up to date`,
      !dryRun && counts.stale > 0 && `${counts.stale} stale`,
      pruned && `${pruned.length} ${dryRun ? 'to prune' : 'pruned'}`,
      `${counts.failed} failed`,
    ];
    const left = this.jobs.length - outcomes.length;
    const undone = interrupted
      ? `; interrupted with ${left} to go`
      : left > 0
        ? `; waiting for ${count(left, 'file')} to be complete`
        : '';
    const warned = warnings > 0 ? `, with ${count(warnings, 'warning')}` : '';
    this.#print(`${tally.filter(Boolean).join(', ')} in ${formatSeconds(seconds)}${warned}${undone}`);
    if (interrupted) return ExitCode.interrupted;
    return counts.failed + (dryRun ? 0 : counts.stale) > 0 ? ExitCode.failure : ExitCode.success;
  }
}
