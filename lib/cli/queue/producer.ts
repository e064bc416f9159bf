// Hands jobs to workers, and collects what they answer.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { isInside, shown } from '../bake/files';
import { hashFile } from '../bake/hashes';
import { inputFiles, type Job, type Outcome, type Stamp } from '../bake/job';
import type { RunLog } from '../bake/log';
import { relativePath } from '../bake/patterns';
import { printError, toProblem, UsageError } from '../messages';
import { VERSION } from '../version';
import { connect } from './connection';
import { answered, PATIENCE_SECONDS } from './patience';
import type { Reply, Request } from './protocol';

export interface QueueTarget {
  url: string;
  name: string;
  /** The folder that the workers know as their root. */
  root: string;
  signal: AbortSignal;
}

/** Bounds what a killed bake leaves in Redis. */
const MOST_QUEUED = 500;
const POLL_MS = 50;
const POLLS_PER_CENSUS = 20;
/** A network file system may show a new file late. */
const VISIBILITY_MS = 3000;
const UNCLAIMED_ANSWERS = { age: 3600 };

function toRequest({ inputs, output, treatment }: Job, root: string): Request {
  return {
    version: VERSION,
    inputs: inputs.map((input) => ({ ...input, file: input.file && relativePath(root, input.file) })),
    output: relativePath(root, output),
    treatment,
  };
}

class Dispatch {
  readonly #run = randomUUID();
  readonly #queued = new Map<string, { job: Job; answeredAt?: number }>();
  #sent = 0;

  constructor(
    private readonly queue: Queue<Request, Reply>,
    private readonly redis: Redis,
    private readonly jobs: readonly Job[],
    private readonly root: string,
    private readonly signal: AbortSignal,
  ) {}

  get unfinished(): Job[] {
    return [...[...this.#queued.values()].map(({ job }) => job), ...this.jobs.slice(this.#sent)];
  }

  async send(): Promise<void> {
    const batch = this.jobs.slice(this.#sent, this.#sent + MOST_QUEUED - this.#queued.size).map((job) => {
      const id = `${this.#run}-${this.#sent++}`;
      this.#queued.set(id, { job });
      return [id, { job }] as const;
    });
    await this.#add(batch);
  }

  /** A Redis that restarts without persistence, or evicts keys, forgets jobs. It ignores those that it still has. */
  async resendLost(): Promise<void> {
    const keys = [...this.#queued.keys()].map((id) => this.queue.toKey(id));
    if (keys.length > 0 && (await this.#ask(this.redis.exists(keys))) < keys.length)
      await this.#add([...this.#queued]);
  }

  /** Asks rather than listens, since an event can be missed. */
  async collect(finish: (outcome: Outcome, stamp?: Stamp) => void): Promise<void> {
    const ended = await this.#ask(this.queue.getRanges(['completed', 'failed'], 0, -1));
    await Promise.all(
      ended.map(async (id) => {
        const entry = this.#queued.get(id);
        if (!entry) return;
        const { job } = entry;
        const answer = await this.#ask(this.queue.getJob(id));
        // It is forgotten, and will be sent again.
        if (!answer) return;
        const lost = { code: 'WORKER_FAILED', message: answer.failedReason ?? 'the answer was lost' };
        const reply = answer.returnvalue ?? { error: lost };
        if ('error' in reply) {
          finish({ job, status: 'failed', error: reply.error });
        } else if (hashFile(job.output) === reply.stamp.hash) {
          finish({ job, status: 'baked', seconds: reply.seconds }, reply.stamp);
        } else {
          if (Date.now() - (entry.answeredAt ??= Date.now()) < VISIBILITY_MS) return;
          const message = `a worker wrote it, but not here; its --root must be the same folder as ${this.root}`;
          finish({ job, status: 'failed', error: { code: 'WORKER_FAILED', message } });
        }
        this.#queued.delete(id);
        await this.#ask(this.queue.remove(id));
      }),
    );
  }

  /** Jobs that a worker has begun run to their end. */
  async withdraw(): Promise<void> {
    await this.#ask(Promise.all([...this.#queued.keys()].map((id) => this.queue.remove(id))));
  }

  /** False where the user may not list clients, as on managed services. */
  async lacksWorkers(): Promise<boolean> {
    return (await this.#ask(this.queue.getWorkersCount().catch(() => undefined))) === 0;
  }

  async #add(entries: readonly (readonly [string, { job: Job }])[]): Promise<void> {
    const batch = entries.map(([jobId, { job }]) => {
      const opts = { jobId, removeOnComplete: UNCLAIMED_ANSWERS, removeOnFail: UNCLAIMED_ANSWERS };
      return { name: 'bake', data: toRequest(job, this.root), opts };
    });
    if (batch.length > 0) await this.#ask(this.queue.addBulk(batch));
  }

  #ask<T>(call: Promise<T>): Promise<T> {
    return answered(call, this.signal);
  }
}

export async function bakeOnQueue(
  jobs: readonly Job[],
  { url, name, root, signal }: QueueTarget,
  log: RunLog,
  record: (job: Job, stamp: Stamp) => void,
): Promise<void> {
  const outside = jobs
    .flatMap((job) => [...inputFiles(job), job.output])
    .find((file) => !isInside(root, file));
  if (outside) {
    throw new UsageError(
      `${shown(outside)} is outside ${root}; name the folder that the workers share with --root`,
    );
  }
  const { bullmq, redis, options, address } = await connect(url, PATIENCE_SECONDS, signal);
  const queue = new bullmq.Queue<Request, Reply>(name, options);
  // The call that meets an error reports it.
  queue.on('error', () => {});
  const dispatch = new Dispatch(
    queue,
    redis,
    jobs.filter(({ problem }) => !problem),
    root,
    signal,
  );
  try {
    if (await dispatch.lacksWorkers()) printError(`waiting for a worker on ${address}, queue "${name}"`);
    await log.begin(jobs.length);
    for (const job of jobs) if (job.problem) log.add({ job, status: 'failed', error: job.problem });
    for (let poll = 1; dispatch.unfinished.length > 0 && !signal.aborted; poll++) {
      if (poll % POLLS_PER_CENSUS === 0) await dispatch.resendLost();
      await dispatch.send();
      await sleep(POLL_MS);
      await dispatch.collect((outcome, stamp) => {
        if (stamp) record(outcome.job, stamp);
        log.add(outcome);
      });
    }
    await dispatch.withdraw();
  } catch (thrown) {
    const error = {
      code: 'QUEUE_FAILED',
      message: `lost the queue at ${address}: ${toProblem(thrown).message}`,
    };
    for (const job of signal.aborted ? [] : dispatch.unfinished) log.add({ job, status: 'failed', error });
  } finally {
    // The queue has no connection of its own, and closing it would wait for a silent Redis.
    if (redis.status !== 'end') redis.disconnect();
  }
}
