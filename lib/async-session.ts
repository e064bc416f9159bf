import * as check from './check';
import type { Core } from './core';
import { namingErrors, toImageError } from './errors';
import type { AsyncOptions, Scheduler } from './scheduler';
import { defineTwins, type AsyncOperations } from './twins';

/**
 * The promise-returning twins of a session's functions. The work runs off the event loop. Calls that touch the
 * same image take effect in call order, awaited or not; calls on different images overlap.
 */
export interface AsyncImageSession extends AsyncOperations {
  /**
   * The same twins, with cancellation and progress.
   *
   * @example
   * await session.async.with({ signal: AbortSignal.timeout(5000) }).blurImage(image, 40);
   */
  with(options: AsyncOptions): AsyncImageSession;
}

const asyncOptions = {
  signal(value: unknown, name: string): AbortSignal {
    const { aborted, addEventListener } = check.object(value, name, 'an AbortSignal');
    const isSignal = typeof aborted === 'boolean' && typeof addEventListener === 'function';
    return isSignal ? (value as AbortSignal) : check.reject(name, 'an AbortSignal', value);
  },
  onProgress(value: unknown, name: string): (fraction: number) => void {
    return typeof value === 'function' ? (value as () => void) : check.reject(name, 'a function', value);
  },
};

class AsyncTwins {
  readonly #core: Core;
  readonly #scheduler: Scheduler;
  readonly #options: AsyncOptions;

  constructor(core: Core, scheduler: Scheduler, options: AsyncOptions) {
    this.#core = core;
    this.#scheduler = scheduler;
    this.#options = options;
  }

  with(options: AsyncOptions): AsyncTwins {
    const checked = namingErrors('async.with', () => check.options(options, asyncOptions));
    return new AsyncTwins(this.#core, this.#scheduler, { ...this.#options, ...checked });
  }

  static {
    defineTwins(
      AsyncTwins.prototype,
      (name, declare) =>
        async function (...args) {
          try {
            this.#core.requireOpen();
            return await this.#scheduler.submit(declare(...args), this.#options);
          } catch (thrown) {
            throw toImageError(name, thrown);
          }
        },
    );
  }
}

/** @internal */
export function createAsyncSession(core: Core, scheduler: Scheduler): AsyncImageSession {
  return new AsyncTwins(core, scheduler, {}) as unknown as AsyncImageSession;
}
