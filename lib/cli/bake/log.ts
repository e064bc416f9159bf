// Tells how a run goes: a bar on a terminal, plain lines in a log, or JSON for a program.
import type { SingleBar } from 'cli-progress';
import { ExitCode, formatSeconds, print, printError, printJson } from '../messages';
import { shown } from './files';
import { inputFiles, type Job, type Outcome, type Status } from './job';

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

export function describeOutcome({ job, status, reason, error, seconds = 0 }: Outcome): string {
  if (error)
    return `failed ${inputFiles(job).map(shown).join(' + ')} -> ${shown(job.output)}: ${error.message}`;
  return `${STATUS_WORDS[status]} ${shown(job.output)} (${reason ?? formatSeconds(seconds)})`;
}

export class RunLog {
  readonly #outcomes = new Map<Job, Outcome>();
  #bar?: SingleBar;
  #expected = 0;
  #finished = 0;

  constructor(
    private readonly jobs: readonly Job[],
    private readonly json = false,
  ) {}

  /** In the order of the jobs. */
  get outcomes(): Outcome[] {
    return this.jobs.flatMap((job) => this.#outcomes.get(job) ?? []);
  }

  /** Announces the jobs that will take time. */
  async begin(expected: number): Promise<void> {
    [this.#expected, this.#finished] = [expected, 0];
    const isWatched = process.stderr.isTTY && process.env.TERM !== 'dumb' && !process.env.CI;
    if (this.json || !isWatched || expected < 2) return;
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

  readonly add = (outcome: Outcome): void => {
    this.#outcomes.set(outcome.job, outcome);
    this.#finished++;
    this.#bar?.increment();
    if (this.json || outcome.status === 'upToDate' || (this.#bar && outcome.status === 'baked')) return;
    // The bar erases the place where it started, so it starts again below the line.
    this.#bar?.stop();
    const position = this.#expected > 1 ? `[${this.#finished}/${this.#expected}] ` : '';
    (outcome.error ? printError : print)(position + describeOutcome(outcome));
    this.#bar?.start(this.#expected, this.#finished);
  };

  endProgress(): void {
    this.#bar?.stop();
    this.#bar = undefined;
  }

  /** Prints the summary, and gives the exit code. */
  end(interrupted: boolean): number {
    this.endProgress();
    const { outcomes } = this;
    const counts = countStatuses(outcomes);
    const seconds = Number(process.uptime().toFixed(3));
    if (this.json) {
      const files = outcomes.map(({ job, status, reason, error }) => {
        return { output: shown(job.output), inputs: inputFiles(job).map(shown), status, reason, error };
      });
      printJson({ ...counts, interrupted, seconds, files });
    } else {
      const stale = counts.stale > 0 ? `${counts.stale} stale, ` : '';
      const undone = interrupted ? `; interrupted with ${this.jobs.length - outcomes.length} to go` : '';
      const tally = `${counts.baked} baked, ${counts.upToDate} up to date, ${stale}${counts.failed} failed`;
      print(`${tally} in ${formatSeconds(seconds)}${undone}`);
    }
    if (interrupted) return ExitCode.interrupted;
    return counts.failed + counts.stale > 0 ? ExitCode.failure : ExitCode.success;
  }
}
