// What the commands say, and how they end.
import { distance } from 'fastest-levenshtein';

export const ExitCode = { success: 0, failure: 1, usage: 2, interrupted: 130 } as const;

/** A fault of the command line or the recipe. Each line is one problem. */
export class UsageError extends Error {
  readonly lines: readonly string[];

  constructor(lines: string | readonly string[]) {
    super([lines].flat().join('\n'));
    this.lines = [lines].flat();
  }
}

/** Keeps a file name from breaking a line, or from steering the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printError(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Letter case, dashes and underscores do not tell names apart. */
export const fold = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

export function findName<T extends string>(given: string, names: readonly T[]): T | undefined {
  return names.find((name) => fold(name) === fold(given));
}

/** Such as `unknown step "blurr"; did you mean "blur"? Expected one of …`. It suggests only what is close. */
export function unknownName(kind: string, given: string, names: readonly string[]): string {
  const [start, typed] = [`unknown ${kind} ${JSON.stringify(given)}`, fold(given)];
  const cost = (name: string): number => {
    const [shorter = '', longer = ''] = [typed, fold(name)].sort((a, b) => a.length - b.length);
    const edits = distance(shorter, longer);
    // Swapped letters and a shortened name are nearer than their edits make them.
    if ([...shorter].sort().join() === [...longer].sort().join()) return edits / 100;
    return shorter.length > 2 && longer.includes(shorter) ? Math.min(edits, 1 + edits / 100) : edits;
  };
  const [nearest] = names.toSorted((a, b) => cost(a) - cost(b));
  if (nearest === undefined) return `${start}; there is none to choose from`;
  const isClose = cost(nearest) < Math.min(typed.length, typed.length < 6 ? 2 : 3);
  const advice = isClose ? `did you mean "${nearest}"? Expected` : 'expected';
  return `${start}; ${advice} one of ${names.join(', ')}`;
}

/** What went wrong with one file. */
export interface Problem {
  code: string;
  message: string;
}

/** Leaves out the name of the library's function, which the command's user never called. */
export function toProblem(thrown: unknown): Problem {
  const { code = 'FAILED', message, name, syscall } = thrown as NodeJS.ErrnoException;
  return {
    code: syscall ? 'IO_ERROR' : code,
    message: name === 'ImageError' ? message.replace(/^\w+: /, '') : message,
  };
}

export function problemError({ code, message }: Problem): Error {
  return Object.assign(new Error(message), { code });
}

export const count = (n: number, noun: string): string => `${n} ${noun}${n === 1 ? '' : 's'}`;

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${' KMG'[power]}iB`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  return `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`;
}
