import { addon, adopt, type NativeJob, type NativeSession } from './addon';
import type { Call, Job } from './call';
import { failure } from './errors';

function allocate(length: number): Uint8Array {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw failure('OUT_OF_MEMORY', `JavaScript could not allocate an array of ${length} bytes`, cause);
  }
}

/** Runs calls on a native session, in whatever order it is asked to. */
export class Core {
  readonly native: NativeSession;
  #disposed = false;

  constructor(threads: number, maxPixels: number, maxBytes: number) {
    this.native = addon.createSession(threads, maxPixels, maxBytes);
  }

  requireOpen(): void {
    if (this.#disposed) throw failure('SESSION_DISPOSED', 'the session has been disposed');
  }

  run<T>(call: Call<T>): T {
    if (call.direct) return call.direct(this.native);
    return call.finish(
      adopt(addon.run(this.native, call.operation, call.params, call.images, allocate)) as never,
    );
  }

  capture<T>({ operation, params, images, finish }: Call<T>): Job<T> {
    return this.#wrap(addon.createJob(this.native, operation, params), images, finish);
  }

  // Apart from capture, so that the closures do not keep the caller's bytes alive.
  #wrap<T>(job: NativeJob, images: Call<T>['images'], finish: Call<T>['finish']): Job<T> {
    return {
      start: (abortable, onProgress) =>
        new Promise((resolve, reject) => {
          const onDone = (error: Error | undefined, value: unknown): void =>
            error ? reject(error) : resolve(finish(adopt(value) as never));
          addon.startJob(job, this.native, images, abortable, allocate, onDone, onProgress);
        }),
      abort: () => addon.abortJob(job),
    };
  }

  dispose(): void {
    this.#disposed = true;
    addon.disposeSession(this.native);
  }
}
