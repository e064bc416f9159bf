import type { Image } from './types';

/** A call's place in the queue of each image that it touches. */
export interface Turn {
  readonly images: readonly Image[];
  /** Whether it counts against the limit on calls at once. */
  readonly needsThread: boolean;
  /** Called once, when the call is first in all its queues. It must lead to {@link Turns.leave}. */
  begin(): void;
}

/** A set that finds its oldest member at once. A new iterator would walk past all the deleted ones first. */
class Queue extends Set<Turn> {
  #rest: Iterator<Turn, undefined> | undefined;
  #first: Turn | undefined;

  get first(): Turn | undefined {
    if (this.size === 0) return undefined;
    // An iterator sees later additions as long as it has not reached the end, which this one never does.
    if (!this.#first || !this.has(this.#first)) this.#first = (this.#rest ??= this.values()).next().value;
    return this.#first;
  }
}

/**
 * Work on existing images goes ahead of a call that brings a new one, this many times at most. A crowd of
 * pipelines then holds a few images at a time, not one each.
 */
const MAX_OVERTAKES = 8;

/** Gives calls on one image their turns in call order, and lets calls on different images overlap. */
export class Turns {
  readonly #queues = new Map<Image, Queue>();
  readonly #waiting = new Set<Turn>();
  readonly #readyQuick = new Queue();
  readonly #readyToContinue = new Queue();
  readonly #readyToCreate = new Queue();
  readonly #onThreads = new Set<Turn>();
  #beginning = false;
  #overtakes = 0;

  constructor(private readonly threadLimit: number) {}

  /** The first of these images that has queued or running work. */
  findBusy(images: readonly Image[]): Image | undefined {
    return this.#queues.size === 0 ? undefined : images.find((image) => this.#queues.has(image));
  }

  enter(turn: Turn): void {
    for (const image of turn.images)
      this.#queues.set(image, (this.#queues.get(image) ?? new Queue()).add(turn));
    this.#waiting.add(turn);
    this.#promote(turn);
    this.#beginReady();
  }

  /** Ends a turn, or gives up one that has not begun. */
  leave(turn: Turn): void {
    for (const set of [this.#waiting, this.#readyQueueOf(turn), this.#onThreads]) set.delete(turn);
    for (const image of turn.images) {
      const queue = this.#queues.get(image);
      queue?.delete(turn);
      const next = queue?.first;
      if (next) this.#promote(next);
      else this.#queues.delete(image);
    }
    this.#beginReady();
  }

  #promote(turn: Turn): void {
    const isFirst = turn.images.every((image) => this.#queues.get(image)?.first === turn);
    if (isFirst && this.#waiting.delete(turn)) this.#readyQueueOf(turn).add(turn);
  }

  #readyQueueOf({ needsThread, images }: Turn): Queue {
    if (!needsThread) return this.#readyQuick;
    return images.length > 0 ? this.#readyToContinue : this.#readyToCreate;
  }

  // A loop, not recursion: a turn may end while it begins.
  #beginReady(): void {
    if (this.#beginning) return;
    this.#beginning = true;
    for (let turn = this.#takeReady(); turn; turn = this.#takeReady()) turn.begin();
    this.#beginning = false;
  }

  #takeReady(): Turn | undefined {
    const hasThread = this.#onThreads.size < this.threadLimit;
    const turn = this.#readyQuick.first ?? (hasThread ? this.#nextForThread() : undefined);
    if (!turn) return undefined;
    this.#readyQueueOf(turn).delete(turn);
    if (turn.needsThread) this.#onThreads.add(turn);
    return turn;
  }

  #nextForThread(): Turn | undefined {
    const creating = this.#readyToCreate.first;
    const continuing = this.#readyToContinue.first;
    if (creating && continuing && this.#overtakes++ < MAX_OVERTAKES) return continuing;
    this.#overtakes = 0;
    return creating ?? continuing;
  }
}
