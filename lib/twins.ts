// Derives both forms of the API from the declarations in lib/operations.
import type { Call } from './call';
import * as operations from './operations';

type Operations = typeof operations;

/** The functions of a session that work on images, in their synchronous form. */
export type SyncOperations = {
  [Name in keyof Operations]: Operations[Name] extends (...args: infer Args) => Call<infer Result>
    ? (...args: Args) => Result
    : never;
};

/** The same functions, returning promises. */
export type AsyncOperations = {
  [Name in keyof Operations]: Operations[Name] extends (...args: infer Args) => Call<infer Result>
    ? (...args: Args) => Promise<Result>
    : never;
};

/** @internal */
export type Declaration = (...args: unknown[]) => Call<unknown>;

/**
 * Gives a class one method per operation.
 * @internal
 */
export function defineTwins<This>(
  prototype: This,
  makeMethod: (name: string, declare: Declaration) => (this: This, ...args: unknown[]) => unknown,
): void {
  for (const [name, declare] of Object.entries(operations)) {
    const value = Object.defineProperty(makeMethod(name, declare as Declaration), 'name', { value: name });
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}
