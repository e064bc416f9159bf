// Writes what a job has made.
import { dirname, resolve } from 'node:path';
import { problemError } from '../messages';
import { STREAM } from '../names';
import { fileIdentities } from './conflicts';
import type { Made } from './execute';
import { isInside, realPath, shown, writeWhole } from './files';
import { hashFile } from './hashes';
import { inputFiles, type Job, type Stamp } from './job';

/** The files beside a .gltf, with their hashes. */
export const companionsOf = (output: string, stamp?: Stamp): [file: string, hash: string][] =>
  Object.entries(stamp?.companions ?? {}).map(([path, hash]) => [resolve(dirname(output), path), hash]);

const refusal = (message: string): Error => problemError({ code: 'REFUSED', message });

/** A model's further files are known only once it is made, so their conflicts are found then. */
export class Claims {
  readonly #identity = fileIdentities(0);
  readonly #claimed = new Map<string, string>();
  #planned?: Set<string>;

  constructor(private readonly jobs: readonly Job[]) {}

  /** Throws if a file would be lost. Writing the bytes that it has already loses nothing. */
  claim(job: Job, stamp: Stamp): void {
    for (const [file, hash] of companionsOf(job.output, stamp)) {
      if (job.output === STREAM)
        throw refusal('a .gltf with external files cannot go to stdout; write a .glb');
      if (!isInside(realPath(dirname(job.output)), realPath(file))) {
        throw refusal(`its file ${shown(file)} leads outside the output's folder`);
      }
      this.#planned ??= new Set(
        this.jobs.flatMap((each) => [each.output, ...inputFiles(each)]).map(this.#identity),
      );
      const id = this.#identity(file);
      const present = this.#planned.has(id) ? hashFile(file) : (this.#claimed.get(id) ?? hash);
      if (present !== hash)
        throw refusal(`its file ${shown(file)} would overwrite an input or another output`);
      this.#claimed.set(id, hash);
    }
  }
}

/** The output comes last, so that it never names a file that is not there. */
export async function writeMade(output: string, { bytes, companions = [] }: Made): Promise<void> {
  for (const each of companions) await writeWhole(resolve(dirname(output), each.path), each.bytes);
  await writeWhole(output, bytes);
}
