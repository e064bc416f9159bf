import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { jobWrite, refuseConflicts } from '../bake/conflicts';
import { execute } from '../bake/execute';
import { isInside, realPath, shown } from '../bake/files';
import { inputFiles, type Job } from '../bake/job';
import { describeOutcome } from '../bake/log';
import { Claims, companionsOf, writeMade } from '../bake/output';
import { statOf } from '../bake/patterns';
import { interruption, Runner, type Limits } from '../bake/runner';
import { ExitCode, print, printError, problemError, toProblem, UsageError } from '../messages';
import { connect } from '../queue/connection';
import { watchSilence } from '../queue/patience';
import { requestSchema, type Reply } from '../queue/protocol';
import { validate } from '../recipe/problems';
import { VERSION } from '../version';

export interface WorkerOptions extends Limits {
  queue: string;
  queueName: string;
  root: string;
  lease: number;
}

/** A job that has outlived this many workers is probably what kills them. */
const MOST_TAKEOVERS = 3;

const refusal = (message: string): Error => problemError({ code: 'REFUSED', message });

function confine(root: string, path: string): string {
  const file = resolve(root, path);
  if (isInside(root, realPath(file))) return file;
  throw refusal(`${path} leads outside the worker's root`);
}

/** Anyone who reaches Redis can send a job, so nothing in it is trusted. */
function accept(root: string, data: unknown): Job {
  const version = (data as { version?: unknown } | null)?.version;
  if (version !== VERSION) throw refusal(`the worker has texelkit ${VERSION}, but the job is for ${version}`);
  const { data: request, problems } = validate(requestSchema, data);
  if (!request)
    throw refusal(problems.map(({ place, message }) => `${place.join('.')}: ${message}`).join('; '));
  const job = {
    inputs: request.inputs.map((input) => ({ ...input, file: input.file && confine(root, input.file) })),
    output: confine(root, request.output),
    treatment: request.treatment,
  };
  refuseConflicts(inputFiles(job), [jobWrite(job)]);
  return job;
}

async function work(root: string, runner: Runner, data: unknown): Promise<Reply> {
  let job: Job | undefined;
  try {
    const accepted = (job = accept(root, data));
    return await runner.budget.run(accepted, async () => {
      print(`baking ${shown(accepted.output)}`);
      const start = performance.now();
      const made = await execute(accepted, runner.settings);
      const { stamp } = made;
      new Claims([accepted]).claim(accepted, stamp);
      // Again, since links may have changed meanwhile.
      for (const [file] of companionsOf(accepted.output, stamp)) confine(root, file);
      await writeMade(confine(root, accepted.output), made);
      const seconds = (performance.now() - start) / 1000;
      print(describeOutcome({ job: accepted, status: 'baked', seconds, findings: stamp }));
      return { stamp, seconds };
    });
  } catch (thrown) {
    const error = toProblem(thrown);
    printError(job ? describeOutcome({ job, status: 'failed', error }) : `refused a job: ${error.message}`);
    return { error };
  }
}

export async function worker(options: WorkerOptions): Promise<number> {
  if (!statOf(options.root)?.isDirectory()) {
    throw new UsageError(`expected --root to be a folder, but there is none at ${options.root}`);
  }
  const root = realpathSync(options.root);
  const signal = interruption();
  const stopped = once(signal, 'abort');
  const { bullmq, redis, options: shared, address } = await connect(options.queue, Infinity, signal);
  const runner = new Runner(options);
  const consumer = new bullmq.Worker(options.queueName, ({ data }) => work(root, runner, data), {
    ...shared,
    concurrency: runner.concurrency,
    lockDuration: options.lease * 1000,
    stalledInterval: options.lease * 500,
    maxStalledCount: MOST_TAKEOVERS,
  });
  let lastError = '';
  const warn = ({ message }: Error): void => {
    if (message !== lastError) printError(`warning: ${address}: ${(lastError = message)}`);
  };
  consumer.on('error', warn);
  // Without Redis no job can be answered, and BullMQ would go on waiting for ever.
  const leave = (): never => process.exit(ExitCode.success);
  void watchSilence(redis, signal, (error) => (signal.aborted ? leave() : warn(error)));
  await consumer.waitUntilReady();
  print(`working for the queue "${options.queueName}" on ${address}, under ${root}`);

  await stopped;
  print('stopping after the running jobs');
  if (redis.status !== 'ready') leave();
  redis.once('reconnecting', leave);
  await consumer.close();
  redis.disconnect();
  return ExitCode.success;
}
