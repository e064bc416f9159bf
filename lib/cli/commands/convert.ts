import { extname, resolve } from 'node:path';
import { material } from '../../index';
import { runDirectly } from '../bake/direct';
import { checkOutput, holdsBlocks } from '../bake/encodings';
import { orderPages } from '../bake/faces';
import { readInput, requireRegularFile, shown } from '../bake/files';
import { findArguments } from '../bake/find';
import type { Job } from '../bake/job';
import { makeJobs, PAGE } from '../bake/jobs';
import type { Match } from '../bake/patterns';
import { count, findName, toProblem, unknownName, UsageError, type Problem } from '../messages';
import { isModel } from '../models';
import { MODEL_TEXTURE_FORMATS, STREAM } from '../names';
import type { Treatment } from '../recipe/schema';
import { mixedConventionsNote } from '../roles/normals';
import { toTreatment, type ConvertOptions } from './convert-options';
import { withOwnEncoding } from './own-encoding';

const dotted = (format: string): string => format.replace(/^\.?/, '.');

function refuseMisuse({ output, outDir, inPlace, shape, format }: ConvertOptions, matches: Match[]): void {
  const readsStdin = matches.some(({ file }) => file === STREAM);
  if (!output && !outDir && !inPlace) {
    throw new UsageError(
      'expected either -o FILE, or --out-dir DIR with --format EXT or without, or --in-place',
    );
  }
  if (shape && !output) throw new UsageError('expected -o FILE with --shape, which makes one texture');
  if (output && !shape && matches.length > 1) {
    throw new UsageError(`expected one input with -o, but got ${matches.length}; use --out-dir, or --shape`);
  }
  if (readsStdin && !output) throw new UsageError('expected -o FILE or -o - for stdin, which has no name');
  if (output?.includes(PAGE) && readsStdin) throw new UsageError(`expected a file, not stdin, with ${PAGE}`);
  if (format && output && output !== STREAM && !isModel(output)) {
    throw new UsageError('--format cannot be used with -o FILE, whose extension chooses the format');
  }
}

/** Of stdin, the content tells. */
async function ownExtension({ file }: Match): Promise<string> {
  if (file !== STREAM) return extname(file);
  const bytes = await readInput(file);
  if (Buffer.from(bytes.subarray(0, 4)).toString() === 'glTF') return '.glb';
  try {
    const { format } = material.readImageInfo(bytes);
    return dotted(material.getImportImageFormats().find(({ name }) => name === format)?.extensions[0] ?? '');
  } catch (error) {
    throw new UsageError(`stdin: ${toProblem(error).message}`);
  }
}

/** A model stays a model, so `--format` is for its textures unless it names one of glTF's two forms. */
async function outputExtension(
  { output, format, target, inPlace }: ConvertOptions,
  match: Match,
): Promise<string> {
  if (output && output !== STREAM) return extname(output);
  if (format && (isModel(dotted(format)) || !isModel(match.file))) return dotted(format);
  const own = await ownExtension(match);
  return target && !inPlace && !isModel(own) ? '.ktx2' : own;
}

function forModel(treatment: Treatment, format: string | undefined): Treatment {
  if (!format || isModel(dotted(format))) return treatment;
  const name = dotted(format).slice(1).replace(/^jpg$/i, 'jpeg');
  const textureFormat = findName(name, MODEL_TEXTURE_FORMATS);
  if (!textureFormat)
    throw new UsageError(unknownName("format for a model's textures", name, MODEL_TEXTURE_FORMATS));
  return { ...treatment, export: { ...treatment.export, textureFormat } };
}

/** In place, what a conversion leaves out is gone for good. */
function inPlaceProblem({ file }: Match, { target, page }: ConvertOptions): Problem | undefined {
  if (isModel(file) || holdsBlocks(extname(file))) return undefined;
  if (target)
    throw new UsageError(
      `--in-place keeps the format of ${shown(file)}, but --target needs KTX2; use --out-dir`,
    );
  try {
    requireRegularFile(file);
    const { pages } = material.readImageInfo(file);
    if (pages === 1 || page !== undefined) return undefined;
    return {
      code: 'MEANING_LOST',
      message: `only the first of its ${pages} pages would stay; give --page to choose one`,
    };
  } catch (error) {
    return toProblem(error);
  }
}

class Planner {
  readonly #treatment: Treatment;
  readonly #faults = new Map<string, string | undefined>();

  constructor(private readonly options: ConvertOptions) {
    this.#treatment = toTreatment(options);
  }

  /** @param pages The files of a shape. */
  async jobsFor(match: Match, pages?: Match[]): Promise<Job[]> {
    const { output, outDir = '', shape, inPlace } = this.options;
    const extension = await outputExtension(this.options, match);
    const { files, problem } = orderPages(
      (pages ?? [match]).map(({ file }) => file),
      shape,
    );
    const draft = {
      inputs: files.map((file) => ({ name: 'input', file })),
      treatment: this.#treatmentFor(match, extension),
      extension,
      problem:
        this.#formatProblem(extension) ??
        problem ??
        (inPlace ? inPlaceProblem(match, this.options) : undefined),
    };
    if (inPlace) return makeJobs(draft, '', () => match.file);
    if (output) return makeJobs(draft, output, (path) => (path === STREAM ? path : resolve(path)));
    return makeJobs(draft, outDir, (folder) => resolve(folder, match.dir, match.name + extension));
  }

  #treatmentFor({ file }: Match, extension: string): Treatment {
    const { output, format, target } = this.options;
    if (isModel(extension)) return forModel(this.#treatment, format);
    return output || format || target ? this.#treatment : withOwnEncoding(file, this.#treatment);
  }

  /** A format that the user chose is the command line's fault. One that a file keeps fails that file alone. */
  #formatProblem(extension: string): Problem | undefined {
    if (!this.#faults.has(extension))
      this.#faults.set(extension, checkOutput(extension, this.#treatment)?.message);
    const [message, { output, format, target }] = [this.#faults.get(extension), this.options];
    if (message && (output || format || target)) throw new UsageError(message);
    return message
      ? { code: 'UNSUPPORTED_FORMAT', message: `${message}; --format chooses another` }
      : undefined;
  }
}

function skippedNote(skipped: Match[]): string | undefined {
  if (skipped.length === 0) return undefined;
  const model = skipped.find(({ file }) => isModel(file));
  const advice = model ? `; a model, such as ${shown(model.file)}, is converted only when it is named` : '';
  return `skipped ${count(skipped.length, 'file')} of no image format${advice}`;
}

export async function convert(names: string[], given: ConvertOptions): Promise<number> {
  const isPiped = names.includes(STREAM) && !given.outDir && !given.inPlace;
  const options = { ...given, output: given.output ?? (isPiped ? STREAM : undefined) };
  const { matches, skipped } = findArguments(names, {
    outDir: options.outDir,
    counts: Boolean(options.shape),
  });
  refuseMisuse(options, matches);

  const planner = new Planner(options);
  const jobs: Job[] = [];
  for (const match of options.shape ? matches.slice(0, 1) : matches) {
    for (const job of await planner.jobsFor(match, options.shape && matches)) jobs.push(job);
  }
  const files = options.normalConvention ? [] : matches.map(({ file }) => file);
  const notes = [skippedNote(skipped), mixedConventionsNote(files, '--normal-convention')];
  return runDirectly(names.join(' '), jobs, options, notes);
}
