// The worker threads that run the codec, shared by all sessions.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Job } from '../call';
import { failure, type Failure } from '../errors';
import type { Reply, Request, Result } from './codec';
import { findCodec, missingCodec } from './locate';
import { workerScript } from './worker';

// Two at least, so that an import need not wait for a long export.
const MAX_WORKERS = Math.max(2, availableParallelism());
// A WebAssembly heap never shrinks, so only ending its worker frees it. But a new one is slow to start.
const IDLE_MILLISECONDS = 15_000;

type Outcome = Reply | { crash: unknown };

interface Order {
  readonly request: Request;
  readonly settle: (outcome: Outcome) => void;
}

const waiting = new Set<Order>();
const busy = new Map<Worker, Order>();
const idle = new Map<Worker, NodeJS.Timeout>();

function spawn(): Worker {
  // The process's own flags and preloads are not meant for this script.
  const worker = new Worker(workerScript, { eval: true, workerData: findCodec(), execArgv: [], env: {} });
  worker.on('message', (reply: Reply) => finish(worker, reply));
  worker.on('error', (crash) => finish(worker, { crash }));
  worker.on('exit', (code) => finish(worker, { crash: new Error(`it exited with code ${code}`) }));
  return worker;
}

function wake(worker: Worker): void {
  clearTimeout(idle.get(worker));
  idle.delete(worker);
}

function retire(worker: Worker): void {
  wake(worker);
  void worker.terminate();
}

function finish(worker: Worker, outcome: Outcome): void {
  const order = busy.get(worker);
  busy.delete(worker);
  if (order && ('result' in outcome || ('state' in outcome && outcome.state === 'sound'))) {
    worker.unref();
    idle.set(worker, setTimeout(retire, IDLE_MILLISECONDS, worker).unref());
  } else {
    // The heap may be damaged, or the codec still running.
    retire(worker);
  }
  order?.settle(outcome);
  dispatch();
}

function dispatch(): void {
  for (const order of waiting) {
    if (busy.size >= MAX_WORKERS) return;
    waiting.delete(order);
    try {
      // The one used last, so that spare ones time out.
      const worker = [...idle.keys()].pop() ?? spawn();
      const { request } = order;
      const arrays = request.kind === 'encode' ? request.images.map(({ data }) => data) : [request.file];
      worker.postMessage(
        request,
        arrays.map(({ buffer }) => buffer as ArrayBuffer),
      );
      wake(worker);
      worker.ref();
      busy.set(worker, order);
    } catch (crash) {
      order.settle({ crash });
    }
  }
}

function cancel(orders: ReadonlySet<Order>): void {
  const outcome = { crash: failure('ABORTED', 'the call was aborted') };
  for (const order of orders) if (waiting.delete(order)) order.settle(outcome);
  for (const [worker, order] of [...busy]) if (orders.has(order)) finish(worker, outcome);
}

function toFailure(
  outcome: Exclude<Outcome, { result: unknown }>,
  { kind }: Request,
  origin: string,
): Failure {
  const [code, subject] =
    kind === 'encode'
      ? (['ENCODE_FAILED', 'the Basis Universal encoder failed'] as const)
      : (['DECODE_FAILED', 'the Basis Universal data is damaged'] as const);
  if ('crash' in outcome) {
    const { crash } = outcome;
    return failure(code, `${origin}: the worker thread failed: ${(crash as Error).message}`, crash);
  }
  if (outcome.state === 'unloaded') return missingCodec(origin, `did not load (${outcome.problem})`);
  return failure(code, `${origin}: ${subject}: ${outcome.problem}`);
}

/**
 * Runs requests on up to `threads` workers. Each is made when its turn comes, and its arrays, which must own
 * their buffers, are moved to the worker. `origin` names the file in messages.
 */
export function codecJob<R extends Request>(
  requests: readonly (() => R)[],
  threads: number,
  origin: string,
): Job<Result<R>[]> {
  const orders = new Set<Order>();
  let stopped = false;
  const abort = (): void => {
    stopped = true;
    cancel(orders);
  };

  const run = (request: R): Promise<Result<R>> =>
    new Promise((resolve, reject) => {
      if (stopped) throw failure('ABORTED', 'the call was aborted');
      const order: Order = {
        request,
        settle(outcome) {
          orders.delete(order);
          if ('result' in outcome) resolve(outcome.result as Result<R>);
          else reject(toFailure(outcome, request, origin));
        },
      };
      orders.add(order);
      waiting.add(order);
      dispatch();
    });

  return {
    abort,
    async start(_abortable, onProgress) {
      const results: Result<R>[] = [];
      const queue = requests.entries();
      let done = 0;
      const drain = async (): Promise<void> => {
        for (const [i, makeRequest] of queue) {
          results[i] = await run(makeRequest());
          onProgress?.(++done / requests.length);
        }
      };
      // After one has failed, the others' work is of no use.
      await Promise.all(Array.from({ length: Math.min(threads, requests.length) }, drain)).finally(abort);
      return results;
    },
  };
}
