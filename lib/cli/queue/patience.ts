// A Redis that has stopped, or a route that drops packets, leaves the socket open. Only time tells.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';

export const PATIENCE_SECONDS = 10;
const SECONDS_ONCE_INTERRUPTED = 1;
const TICKS_PER_SECOND = 5;

/**
 * What `call` gives, or an error if Redis takes too long, which is soon once `signal` is aborted. It counts ticks,
 * not time, so that a busy event loop is not taken for silence.
 */
export function answered<T>(call: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      const seconds = signal?.aborted ? SECONDS_ONCE_INTERRUPTED : PATIENCE_SECONDS;
      if (++ticks < seconds * TICKS_PER_SECOND) return;
      clearInterval(timer);
      reject(new Error('it does not answer'));
    }, 1000 / TICKS_PER_SECOND);
    call.then(resolve, reject).finally(() => clearInterval(timer));
  });
}

/** Asks each second until the connection is closed. A silent one is reported, and replaced by a new one. */
export async function watchSilence(
  redis: Redis,
  signal: AbortSignal,
  report: (error: Error) => void,
): Promise<void> {
  for (;;) {
    await sleep(1000, undefined, { ref: false });
    if (redis.status === 'end') return;
    // A refusal is an answer too.
    await answered(
      redis.ping().catch(() => {}),
      signal,
    ).catch((error: Error) => {
      report(error);
      if (redis.status === 'ready' || redis.status === 'connect') redis.disconnect(true);
    });
  }
}
