// A function of lib/operations checks its arguments and describes the work as a Call, without doing it.
// ImageSession runs the Call at once, and session.async queues it.
import type { NativeSession } from './addon';
import type { Image } from './types';

/** A call whose arguments are captured, ready to run off the event loop. */
export interface Job<T> {
  /** Only an abortable job is sure to leave its image as it was. */
  start(abortable: boolean, onProgress?: (fraction: number) => void): Promise<T>;
  abort(): void;
}

/** What a call that is made of several steps may use while it has its images' turn. */
export interface Steps {
  /** Runs one step off the event loop, without queueing behind the call that it is a step of, and aborts it with that. */
  run<T>(step: Call<T> | Job<T>): Promise<T>;
}

export interface Call<T> {
  /** The name in the binding's tables. */
  readonly operation: string;
  /** Every image that the call reads or changes. */
  readonly images: readonly Image[];
  readonly params: object;
  /** Turns what the addon returns into the result. */
  readonly finish: (value: never) => T;
  /** Does no pixel or file work, so its asynchronous twin needs no thread. */
  readonly quick?: boolean;
  /** Replaces the operation, for a quick call that has an entry of its own in the addon. */
  readonly direct?: (session: NativeSession) => T;
  /** Replaces the operation in the asynchronous twin, for work that needs more than the addon. */
  readonly inSteps?: (steps: Steps) => Promise<T>;
}

const unchanged = <T>(value: T): T => value;
const first = ([image]: [Image]): Image => image;

/** A call that returns the operation's own result: its value, or the list of the images that it creates. */
export function call<T = void>(operation: string, images: readonly Image[], params: object = {}): Call<T> {
  return { operation, images, params, finish: unchanged<T> };
}

export function quickCall<T = void>(operation: string, images: readonly Image[], params?: object): Call<T> {
  return { ...call<T>(operation, images, params), quick: true };
}

/** A call that returns one new image. */
export function creation(operation: string, images: readonly Image[], params: object = {}): Call<Image> {
  return { operation, images, params, finish: first };
}

/** A call that returns a new image, or with `inPlace` the first one that it was given. */
export function editOrCreation(
  operation: string,
  images: readonly [Image, ...Image[]],
  params: { inPlace: boolean; [name: string]: unknown },
): Call<Image> {
  return { operation, images, params, finish: params.inPlace ? () => images[0] : first };
}

export function mapResult<T, U>(inner: Call<T>, map: (result: T) => U): Call<U> {
  const { operation, images, params, quick } = inner;
  return { operation, images, params, quick, finish: (value) => map(inner.finish(value)) };
}
