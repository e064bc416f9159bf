// Bakes again whenever an input or the recipe changes.
import { dirname, resolve } from 'node:path';
import { ExitCode, print, printError, printJson, toProblem, UsageError } from '../messages';
import { loadRecipe, type LoadedRecipe } from '../recipe/load';
import { hashFile } from './hashes';
import { EXTERNAL, inputFiles, type Outcome } from './job';
import { makePlan, runPass, type BakeOptions, type Plan } from './pass';
import { statOf } from './patterns';
import { Watcher } from './watcher';

/** A file that cannot be read this soon after its last change is taken to be half written. */
const WRITER_PATIENCE_MS = 3000;
const UNREADABLE = ['DECODE_FAILED', 'UNSUPPORTED_FORMAT', 'IO_ERROR'];

/** Hashing a large project would delay every bake, so a file is hashed again only if it may have changed. */
class HashMemory {
  readonly #known = new Map<string, { state: string; hash?: string }>();

  readonly hash = (file: string): string | undefined => {
    const stats = statOf(file);
    const state = `${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}`;
    if (this.#known.get(file)?.state !== state) this.#known.set(file, { state, hash: hashFile(file) });
    return this.#known.get(file)?.hash;
  };

  forget(file: string): void {
    this.#known.delete(file);
  }
}

class Watch {
  readonly #watcher: Watcher;
  readonly #memory = new HashMemory();
  #recipe?: LoadedRecipe;
  #plan?: Plan;
  #hasDeferred = false;

  constructor(
    private readonly recipeFile: string,
    private readonly options: BakeOptions,
    private readonly signal: AbortSignal,
  ) {
    this.#watcher = new Watcher(signal);
  }

  async run(): Promise<void> {
    try {
      await this.#follow();
      while (!this.signal.aborted) {
        await this.#pass().catch((error: unknown) => this.#tell(error));
        if (this.signal.aborted) break;
        if (!this.options.json && !this.#hasDeferred) print('watching for changes; Ctrl-C ends it');
        await this.#awaitChange();
      }
    } finally {
      await this.#watcher.close();
    }
  }

  /** While the recipe has an error, the files of its last good form are followed. */
  #follow(): Promise<boolean> {
    const inputs = this.#recipe?.rules.flatMap((rule) => rule.inputs) ?? [];
    const external =
      this.#plan?.planned.flatMap((job) => job.inputs.filter(({ name }) => name === EXTERNAL)) ?? [];
    return this.#watcher.follow({
      root: dirname(resolve(this.recipeFile)),
      patterns: inputs.flatMap(({ patterns }) => patterns.filter((each) => !each.startsWith('!'))),
      files: [resolve(this.recipeFile), ...external.flatMap(({ file }) => file ?? [])],
    });
  }

  async #pass(): Promise<void> {
    const [start, isRepeat] = [performance.now(), this.#plan !== undefined];
    this.#hasDeferred = false;
    this.#recipe = loadRecipe(this.recipeFile);
    await this.#follow();
    this.#plan = makePlan(this.recipeFile, this.#recipe, this.options);
    await this.#follow();
    const options = { ...this.options, force: this.options.force && !isRepeat };
    await runPass(this.#plan, options, this.signal, {
      hash: this.#memory.hash,
      start,
      isRepeat,
      defers: this.#defers,
    });
    if (this.signal.aborted) return;
    // Now, and not when the user waits for the next bake.
    for (const job of this.#plan.jobs)
      for (const file of [job.output, ...inputFiles(job)]) this.#memory.hash(file);
  }

  readonly #defers = ({ job, error }: Outcome): boolean => {
    const isFresh = (file: string): boolean =>
      Math.abs(Date.now() - (statOf(file)?.ctimeMs ?? 0)) < WRITER_PATIENCE_MS;
    const defers = UNREADABLE.includes(error?.code ?? '') && inputFiles(job).some(isFresh);
    this.#hasDeferred ||= defers;
    return defers;
  };

  /** A wide pattern also matches what the bake itself writes, which is no reason for another. */
  async #awaitChange(): Promise<void> {
    const { planned = [], cache } = this.#plan ?? {};
    const outputs = new Set(planned.map(({ output }) => output));
    const own = [cache?.file, this.options.report && resolve(this.options.report)];
    const isOwn = (file: string): boolean =>
      own.includes(file) ||
      file === `${cache?.file}.lock` ||
      (outputs.has(file) && hashFile(file) === cache?.get(file)?.hash);
    for (;;) {
      const changed = await this.#watcher.changes(this.#hasDeferred ? WRITER_PATIENCE_MS : undefined);
      const foreign = changed.filter((file) => !isOwn(file));
      for (const file of foreign) this.#memory.forget(file);
      if (changed.length === 0 || foreign.length > 0) return;
    }
  }

  #tell(error: unknown): void {
    const lines = error instanceof UsageError ? error.lines : [toProblem(error).message];
    for (const line of lines) printError(`error: ${line}`);
    if (this.options.json) printJson({ errors: lines });
  }
}

export async function watchRecipe(
  recipeFile: string,
  options: BakeOptions,
  signal: AbortSignal,
): Promise<number> {
  // A recipe with an error will be mended, but one that is not there has been misnamed.
  if (!statOf(recipeFile)) loadRecipe(recipeFile);
  await new Watch(recipeFile, options, signal).run();
  return ExitCode.interrupted;
}
