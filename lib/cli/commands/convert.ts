import { extname, resolve } from 'node:path';
import { jobWrite, refuseConflicts } from '../bake/conflicts';
import { checkEncoding } from '../bake/encodings';
import { removeLeftovers } from '../bake/files';
import { inputFiles, type Job } from '../bake/job';
import { RunLog } from '../bake/log';
import { expandArgument, uniqueFiles, type Match } from '../bake/patterns';
import { interruption, Runner, type Limits } from '../bake/runner';
import { UsageError } from '../messages';
import type { Treatment } from '../recipe/schema';
import type { Step, StepParams } from '../recipe/step-schemas';

export interface ConvertOptions extends Limits, Pick<Treatment, 'preset' | 'wrap' | 'srgb'> {
  output?: string;
  outDir?: string;
  format?: string;
  resize?: { width: number; height: number };
  maxSize?: number;
  layout?: StepParams['convert']['layout'];
  type?: StepParams['convert']['type'];
  pad?: number;
  flipY?: boolean;
  mipmaps?: boolean;
  compression?: string;
  quality?: number;
  effort?: number;
  lossless?: boolean;
  json?: boolean;
}

function toTreatment(options: ConvertOptions): Treatment {
  const { preset, wrap, srgb, pad, resize, maxSize, flipY, layout, type } = options;
  const { mipmaps, compression, quality, effort, lossless } = options;
  const steps: Step[] = [];
  if (pad !== undefined) steps.push({ pad });
  if (resize || maxSize) steps.push({ resize: { ...resize, maxSize } });
  if (flipY) steps.push({ flipY: {} });
  if (layout || type) steps.push({ convert: { layout, type } });
  return { preset, wrap, srgb, steps, export: { mipmaps, compression, quality, effort, lossless } };
}

function destination({ output, outDir, format }: ConvertOptions): {
  extension: string;
  of(match: Match): string;
} {
  if (output) return { extension: extname(output), of: () => resolve(output) };
  if (!outDir || !format) throw new UsageError('expected either -o FILE, or --out-dir DIR with --format EXT');
  const extension = format.replace(/^\.?/, '.');
  return { extension, of: ({ dir, name }) => resolve(outDir, dir, name + extension) };
}

export async function convert(files: string[], options: ConvertOptions): Promise<number> {
  const target = destination(options);
  const treatment = toTreatment(options);
  const fault = checkEncoding(target.extension, treatment.export ?? {});
  if (fault) throw new UsageError(fault.message);

  const jobs = uniqueFiles(files.flatMap(expandArgument)).map((match): Job => ({
    inputs: [{ name: 'input', file: match.file }],
    output: target.of(match),
    treatment,
  }));
  if (options.output && jobs.length > 1) {
    throw new UsageError(`expected one input with -o, but got ${jobs.length}; use --out-dir and --format`);
  }
  refuseConflicts(jobs.flatMap(inputFiles), jobs.map(jobWrite));

  const signal = interruption();
  const log = new RunLog(jobs, options.json);
  await log.begin(jobs.length);
  await new Runner(options, signal).bakeAll(jobs, log.add);
  removeLeftovers(jobs.map(({ output }) => output));
  return log.end(signal.aborted);
}
