// Remembers what each output was made from. The file is JSON Lines: a header, then one line per output.
//
// A line is appended as each output is made, so a killed run loses nothing, and runs may share the file. A line
// counts only while the hashes in it still hold, so a lost, torn or outdated one costs a bake, never a wrong result.
import { appendFileSync, mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { printError, toProblem } from '../messages';
import { requireRegularFile, shown, writeWhole } from './files';
import type { Stamp } from './job';
import { relativePath, statOf } from './patterns';

const CACHE_VERSION = 1;
const HEADER = JSON.stringify({ texelkitCache: CACHE_VERSION });
const LOCK_PATIENCE_MS = 2000;

interface Contents {
  stamps: Map<string, Stamp>;
  /** It has no line to drop or move. */
  isTidy: boolean;
  isForeign: boolean;
}

function parseLine(line: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(line) };
  } catch {
    return {};
  }
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;
const isText = (value: unknown): boolean => typeof value === 'string';
const isListOf = (isItem: (item: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.every(isItem);

const FINDINGS: Record<string, (value: unknown) => boolean> = {
  role: isText,
  compression: isText,
  warnings: isListOf((each) => isObject(each) && isText(each.code) && isText(each.message)),
  notes: isListOf(isText),
  textures: isListOf(
    (each) =>
      isObject(each) &&
      isText(each.name) &&
      isListOf(isText)(each.slots) &&
      isObject(each.before) &&
      isObject(each.after),
  ),
  companions: (value) => isObject(value) && Object.values(value).every(isText),
};

/** A line with damaged findings keeps its hash, for pruning, but its output is baked again. */
function toStamp(fields: Record<string, unknown>): Stamp {
  const hash = String(fields.hash);
  const present = Object.keys(FINDINGS).filter((name) => name in fields);
  if (!present.every((name) => FINDINGS[name]?.(fields[name]))) return { key: '', hash };
  return {
    key: String(fields.key),
    hash,
    ...Object.fromEntries(present.map((name) => [name, fields[name]])),
  };
}

function read(file: string): Contents {
  let text = '';
  try {
    requireRegularFile(file);
    text = readFileSync(file, 'utf8')
      .replace(/^\uFEFF/, '')
      .trimEnd();
  } catch {
    // Without a cache everything is baked.
  }
  const contents: Contents = { stamps: new Map(), isTidy: true, isForeign: text !== '' };
  let [version, previous]: [unknown, string] = [undefined, ''];
  for (const [i, line] of (text ? text.split('\n') : []).entries()) {
    const { texelkitCache, output, ...fields } = parseLine(line);
    if (texelkitCache !== undefined) [version, contents.isForeign] = [texelkitCache, false];
    if (version === CACHE_VERSION && typeof output === 'string' && output > '') {
      contents.stamps.set(output, toStamp(fields));
      if (output <= previous) contents.isTidy = false;
      previous = output;
    } else if (i > 0 || version !== CACHE_VERSION) contents.isTidy = false;
  }
  return contents;
}

/** A holder that takes too long has been killed, and is passed over. */
async function whileLocked(lock: string, action: () => Promise<void>): Promise<void> {
  for (const start = Date.now(); Date.now() - start < LOCK_PATIENCE_MS; await sleep(10)) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
  try {
    await action();
  } finally {
    try {
      rmdirSync(lock);
    } catch {
      // A run that passed us over has removed it.
    }
  }
}

const toLine = (output: string, stamp: Stamp): string => `${JSON.stringify({ output, ...stamp })}\n`;

export class Cache {
  readonly #contents: Contents;
  readonly #recorded = new Map<string, Stamp>();
  #hasWarned = false;

  /** @param root Outputs are named relative to it, so that the project may move. */
  constructor(
    readonly file: string,
    private readonly root: string,
  ) {
    this.#contents = read(file);
  }

  /** Whether the file holds something other than a cache. */
  get isForeign(): boolean {
    return this.#contents.isForeign;
  }

  get(output: string): Stamp | undefined {
    const name = relativePath(this.root, output);
    return this.#recorded.get(name) ?? this.#contents.stamps.get(name);
  }

  /** What earlier runs have made, by absolute paths. */
  entries(): [string, Stamp][] {
    return [...this.#contents.stamps].map(([name, stamp]) => [resolve(this.root, name), stamp]);
  }

  record(output: string, stamp: Stamp): void {
    const name = relativePath(this.root, output);
    try {
      const isFirst = this.#recorded.size === 0;
      if (isFirst) mkdirSync(dirname(this.file), { recursive: true });
      // The header also ends a line that a killed run left unfinished.
      appendFileSync(this.file, (isFirst ? `\n${HEADER}\n` : '') + toLine(name, stamp));
    } catch (error) {
      this.#warn(error);
    }
    this.#recorded.set(name, stamp);
  }

  /** Rewrites the file in order, so that equal outputs give an equal cache, which suits version control. */
  async close(planned: readonly string[]): Promise<void> {
    const names = new Set(planned.map((output) => relativePath(this.root, output)));
    const isGone = (name: string): boolean => !names.has(name) && !statOf(resolve(this.root, name));
    const { isTidy, stamps } = this.#contents;
    const lock = `${this.file}.lock`;
    if (this.#recorded.size === 0 && isTidy && !statOf(lock) && ![...stamps.keys()].some(isGone)) return;
    await whileLocked(lock, () => {
      const merged = read(this.file).stamps;
      for (const [name, stamp] of this.#recorded) merged.set(name, stamp);
      const kept = [...merged.keys()].filter((name) => !isGone(name)).sort();
      return writeWhole(
        this.file,
        `${HEADER}\n${kept.map((name) => toLine(name, merged.get(name) as Stamp)).join('')}`,
      );
    }).catch((error: unknown) => this.#warn(error));
  }

  #warn(error: unknown): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    const reason = toProblem(error).message;
    printError(
      `warning: could not write the cache ${shown(this.file)}, so the next run bakes again: ${reason}`,
    );
  }
}
