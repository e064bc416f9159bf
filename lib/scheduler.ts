import { AsyncResource } from 'node:async_hooks';
import { inspect } from 'node:util';
import type { Call, Job } from './call';
import type { Core } from './core';
import { failure, type Failure } from './errors';
import { Turns, type Turn } from './turns';
import type { Image } from './types';

/** Cancellation and progress for asynchronous calls. */
export interface AsyncOptions {
  /** Aborts the calls, which then fail with `ABORTED` and leave their images as they were. */
  signal?: AbortSignal;
  /** Gets each call's progress: rising values from 0 to 1, and 1 when it has succeeded. */
  onProgress?: (fraction: number) => void;
}

type Cancel = (reason: Failure) => void;

const aborted = (signal: AbortSignal): Failure => failure('ABORTED', 'the call was aborted', signal.reason);

/** Reports only rising values. A listener's fault must not undo the call or end the process. */
function rising(listener: (fraction: number) => void): (fraction: number) => void {
  let reported = -1;
  return (fraction) => {
    if (fraction <= reported) return;
    reported = fraction;
    try {
      listener(fraction);
    } catch (error) {
      process.emitWarning(`texelkit: onProgress threw ${inspect(error)}`);
    }
  };
}

/**
 * Runs a session's asynchronous calls: in turn, abortably, and with progress.
 * @internal
 */
export class Scheduler {
  readonly #turns: Turns;
  readonly #pending = new Set<Cancel>();
  // One listener serves all calls on a signal, since Node warns of more than ten.
  readonly #bySignal = new Map<AbortSignal, { cancels: Set<Cancel>; listener: () => void }>();

  constructor(
    private readonly core: Core,
    threads: number,
  ) {
    this.#turns = new Turns(Math.max(2, threads));
  }

  requireIdle(images: readonly Image[]): void {
    const busy = this.#turns.findBusy(images);
    if (busy === undefined) return;
    throw failure(
      'IMAGE_BUSY',
      `image ${busy} has queued work; await it, or make this call through session.async`,
    );
  }

  submit<T>(call: Call<T>, { signal, onProgress }: AsyncOptions): Promise<T> {
    if (signal?.aborted) throw aborted(signal);
    const report = onProgress && rising(AsyncResource.bind(onProgress));
    const job = this.#capture(call);
    const { images, quick } = call;

    return new Promise((resolve, reject) => {
      let begun = false;
      let reason: Failure | undefined;
      const end = (): void => {
        this.#pending.delete(cancel);
        if (signal) this.#unwatch(signal, cancel);
        this.#turns.leave(turn);
      };
      const fail = (error: unknown): void => {
        end();
        reject(reason ?? error);
      };
      const succeed = (result: T): void => {
        end();
        report?.(1);
        resolve(result);
      };
      const cancel: Cancel = (why) => {
        reason ??= why;
        job.abort();
        if (!begun) fail(why);
      };
      const turn: Turn = {
        images,
        needsThread: !quick,
        begin: () => {
          begun = true;
          // Cancelling one call can give the next its turn before that one has been told.
          if (signal?.aborted) return fail(aborted(signal));
          job.start(signal !== undefined, report).then(succeed, fail);
        },
      };
      this.#pending.add(cancel);
      if (signal) this.#watch(signal, cancel);
      this.#turns.enter(turn);
    });
  }

  /** Fails every call that has not finished. */
  cancelAll(reason: Failure): void {
    // Last first, so that no call gets its turn on the way.
    for (const cancel of [...this.#pending].reverse()) cancel(reason);
  }

  #capture<T>(call: Call<T>): Job<T> {
    if (call.inSteps) return this.#inSteps(call.inSteps);
    return call.quick ? { start: async () => this.core.run(call), abort: () => {} } : this.core.capture(call);
  }

  #inSteps<T>(steps: NonNullable<Call<T>['inSteps']>): Job<T> {
    let stopped = false;
    let current: Job<unknown> | undefined;
    return {
      abort: () => {
        stopped = true;
        current?.abort();
      },
      start: async (abortable, onProgress) =>
        steps({
          run: async (step) => {
            if (stopped) throw failure('ABORTED', 'the call was aborted');
            const job = 'start' in step ? step : this.#capture(step);
            current = job;
            return job.start(abortable, onProgress);
          },
        }),
    };
  }

  #watch(signal: AbortSignal, cancel: Cancel): void {
    let watch = this.#bySignal.get(signal);
    if (!watch) {
      const cancels = new Set<Cancel>();
      watch = { cancels, listener: () => [...cancels].reverse().forEach((each) => each(aborted(signal))) };
      this.#bySignal.set(signal, watch);
      signal.addEventListener('abort', watch.listener);
    }
    watch.cancels.add(cancel);
  }

  #unwatch(signal: AbortSignal, cancel: Cancel): void {
    const watch = this.#bySignal.get(signal);
    if (!watch?.cancels.delete(cancel) || watch.cancels.size > 0) return;
    this.#bySignal.delete(signal);
    signal.removeEventListener('abort', watch.listener);
  }
}
