// Hands jobs to workers, and collects what they answer.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { isInside, shown } from '../bake/files';
import { hashFile } from '../bake/hashes';
import { inputFiles, type Job, type Outcome, type Stamp } from '../bake/job';
import type { RunLog } from '../bake/log';
import { relativePath } from '../bake/patterns';
import { printError, toProblem, UsageError } from '../messages';
import { VERSION } from '../version';
import { connect } from './connection';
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
const PATIENCE_SECONDS = 10;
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
    private readonly jobs: readonly Job[],
    private readonly root: string,
  ) {}

  get unfinished(): Job[] {
    return [...[...this.#queued.values()].map(({ job }) => job), ...this.jobs.slice(this.#sent)];
  }

  async send(): Promise<void> {
    const batch = this.jobs.slice(this.#sent, this.#sent + MOST_QUEUED - this.#queued.size).map((job) => {
      const jobId = `${this.#run}-${this.#sent++}`;
      this.#queued.set(jobId, { job });
      const opts = { jobId, removeOnComplete: UNCLAIMED_ANSWERS, removeOnFail: UNCLAIMED_ANSWERS };
      return { name: 'bake', data: toRequest(job, this.root), opts };
    });
    if (batch.length > 0) await this.queue.addBulk(batch);
  }

  /** Asks rather than listens, since an event can be missed. */
  async collect(finish: (outcome: Outcome, stamp?: Stamp) => void): Promise<void> {
    const ended = await this.queue.getRanges(['completed', 'failed'], 0, -1);
    await Promise.all(
      ended.map(async (id) => {
        const entry = this.#queued.get(id);
        if (!entry) return;
        const { job } = entry;
        const answer = await this.queue.getJob(id);
        const lost = { code: 'WORKER_FAILED', message: answer?.failedReason ?? 'the answer was lost' };
        const reply = answer?.returnvalue ?? { error: lost };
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
        await this.queue.remove(id);
      }),
    );
  }

  /** Jobs that a worker has begun run to their end. */
  async withdraw(): Promise<void> {
    await Promise.all([...this.#queued.keys()].map((id) => this.queue.remove(id)));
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
  const { bullmq, redis, address } = await connect(url, PATIENCE_SECONDS);
  const queue = new bullmq.Queue<Request, Reply>(name, { connection: redis });
  // The call that meets an error reports it.
  queue.on('error', () => {});
  const dispatch = new Dispatch(
    queue,
    jobs.filter(({ problem }) => !problem),
    root,
  );
  try {
    if ((await queue.getWorkersCount()) === 0)
      printError(`waiting for a worker on ${address}, queue "${name}"`);
    await log.begin(jobs.length);
    for (const job of jobs) if (job.problem) log.add({ job, status: 'failed', error: job.problem });
    while (dispatch.unfinished.length > 0 && !signal.aborted) {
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
    for (const job of dispatch.unfinished) log.add({ job, status: 'failed', error });
  } finally {
    await queue.close();
    if (redis.status !== 'end') redis.disconnect();
  }
}
