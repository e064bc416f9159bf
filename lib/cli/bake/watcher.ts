// Tells when files that a recipe may read have changed, and have come to rest.
import type { Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import { printError, toProblem } from '../messages';
import { isInside } from './files';
import { patternMatcher, patternScope, statOf } from './patterns';

/** How long a file's size must stand still. A writer that pauses for longer is waited out after it has failed. */
const REST = { stabilityThreshold: 100, pollInterval: 20 };
/** Gathers the files that a tool saves together. */
const GATHERING_MS = 40;

export interface Interest {
  root: string;
  patterns: string[];
  /** Absolute. */
  files: string[];
}

const nearestFolder = (path: string): string =>
  statOf(path)?.isDirectory() || dirname(path) === path ? path : nearestFolder(dirname(path));

function filterFor({ root, patterns, files }: Interest) {
  const named = new Set(files);
  const matchers = patterns.map((pattern) => patternMatcher(root, pattern));
  const scopes = [
    ...patterns.map((pattern) => patternScope(root, pattern)),
    ...[...new Set(files.map(dirname))].map((base) => ({ base, isDeep: false })),
  ];
  // Packages do not change, and would use up the system's watches.
  const isHidden = (path: string): boolean => /^(\.|node_modules$)/.test(basename(path));
  const wantsFolder = (path: string): boolean =>
    scopes.some(
      ({ base, isDeep }) =>
        path === base || isInside(path, base) || (isDeep && isInside(base, path) && !isHidden(path)),
    );
  const wantsFile = (path: string): boolean =>
    named.has(path) || (!path.endsWith('.tmp') && matchers.some((matches) => matches(path)));
  // From above, so that a folder may be made or replaced later.
  const starts = new Set(
    scopes.map(({ base }) => (base === root || isInside(root, base) ? root : nearestFolder(dirname(base)))),
  );
  const ignores = (path: string, stats?: Stats): boolean =>
    stats !== undefined &&
    !stats.isSymbolicLink() &&
    !(stats.isDirectory() ? wantsFolder(path) : wantsFile(path));
  return { starts: [...starts], ignores };
}

export class Watcher {
  readonly #changed = new Set<string>();
  #watcher?: FSWatcher;
  #interest = '';
  #wake?: () => void;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.#wake?.());
  }

  /** Gives whether the interest is a new one. No change is missed from then on. */
  async follow(interest: Interest): Promise<boolean> {
    if (JSON.stringify(interest) === this.#interest) return false;
    this.#interest = JSON.stringify(interest);
    const { starts, ignores } = filterFor(interest);
    const watcher = watch(starts, { ignored: ignores, ignoreInitial: true, awaitWriteFinish: REST });
    watcher.on('error', (error) =>
      printError(`warning: a change may go unseen: ${toProblem(error).message}`),
    );
    watcher.on('all', (event, path) => {
      if (event === 'addDir') return;
      this.#changed.add(path);
      this.#wake?.();
    });
    await new Promise<void>((ready) => watcher.once('ready', ready));
    await this.close();
    this.#watcher = watcher;
    return true;
  }

  /** The paths that have changed since the last call. It waits for one, an interruption, or the time given. */
  async changes(patienceMs = Infinity): Promise<string[]> {
    const pause = (ms: number, wakes: boolean): Promise<void> =>
      new Promise<void>((resume) => {
        // A timer also keeps the process alive while there is no folder to watch.
        const timer = setTimeout(resume, Math.min(ms, 2 ** 31 - 1));
        this.#wake = wakes ? () => resume(clearTimeout(timer)) : undefined;
      });
    if (this.#changed.size === 0 && !this.signal.aborted) await pause(patienceMs, true);
    await pause(GATHERING_MS, false);
    const changed = [...this.#changed];
    this.#changed.clear();
    return changed;
  }

  async close(): Promise<void> {
    await this.#watcher?.close();
  }
}
