// Runs jobs side by side. One that fails does not stop the others.
import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { toProblem } from '../messages';
import { execute } from './execute';
import type { Job, Outcome, Stamp } from './job';
import { keepHeapSmall, MemoryBudget } from './memory';
import { Claims, writeMade } from './output';
import type { SessionSettings } from './session';

/** The options that every command with jobs has. */
export interface Limits {
  jobs?: number;
  memory?: number;
  maxPixels?: number;
}

/** Aborts on Ctrl-C or SIGTERM. A second signal ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const signals = ['SIGINT', 'SIGTERM'];
  const abort = (): void => {
    for (const name of signals) process.off(name, abort);
    controller.abort();
  };
  for (const name of signals) process.on(name, abort);
  return controller.signal;
}

export class Runner {
  readonly concurrency: number;
  readonly settings: SessionSettings;
  readonly budget: MemoryBudget;

  constructor({ jobs, memory, maxPixels }: Limits, signal?: AbortSignal) {
    this.concurrency = jobs ?? availableParallelism();
    this.settings = { maxPixels, signal };
    this.budget = new MemoryBudget(memory);
  }

  /** Starts no further item after an interruption. */
  async forEach<T>(items: readonly T[], action: (item: T) => Promise<void>): Promise<void> {
    if (items.length > 0) keepHeapSmall();
    let next = 0;
    const lane = async (): Promise<void> => {
      while (next < items.length && !this.settings.signal?.aborted) await action(items[next++] as T);
    };
    await Promise.all(Array.from({ length: Math.min(this.concurrency, items.length) }, lane));
  }

  /** Gives each job's outcome to `finish`, except for the jobs that an interruption cuts short. */
  runAll(
    jobs: readonly Job[],
    action: (job: Job) => Promise<Pick<Outcome, 'status' | 'reason'>>,
    finish: (outcome: Outcome) => void,
  ): Promise<void> {
    return this.forEach(jobs, (job) =>
      this.budget.run(job, async () => {
        const start = performance.now();
        try {
          finish({ job, ...(await action(job)), seconds: (performance.now() - start) / 1000 });
        } catch (error) {
          if (!this.settings.signal?.aborted) finish({ job, status: 'failed', error: toProblem(error) });
        }
      }),
    );
  }

  /**
   * @param record Comes before the write, so that the cache knows of every file that a killed run has written.
   * @param planned All jobs whose files must not be overwritten, also those that are up to date.
   */
  bakeAll(
    jobs: readonly Job[],
    finish: (outcome: Outcome) => void,
    record: (job: Job, stamp: Stamp) => void,
    planned: readonly Job[] = jobs,
  ): Promise<void> {
    const claims = new Claims(planned);
    const bake = async (job: Job): Promise<{ status: 'baked' }> => {
      const made = await execute(job, this.settings);
      claims.claim(job, made.stamp);
      record(job, made.stamp);
      await writeMade(job.output, made);
      return { status: 'baked' };
    };
    return this.runAll(jobs, bake, finish);
  }
}
