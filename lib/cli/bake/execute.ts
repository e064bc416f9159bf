// Makes one job's output in memory.
import { extname } from 'node:path';
import { ImageLayout, ImageSession, type ExportOptions, type Image } from '../../index';
import { problemError, toProblem } from '../messages';
import { isGpuFormat } from './encodings';
import { readInput, shown } from './files';
import { hashOf, jobKey } from './hashes';
import type { Job, Stamp } from './job';
import { toColor } from './step-values';
import { runSteps } from './steps';
import { Workbench } from './workbench';

export interface SessionSettings {
  maxPixels?: number;
  signal?: AbortSignal;
}

export interface Prepared {
  bench: Workbench;
  /** The inputs that are files, as they were read. */
  originals: Image[];
  key: string;
  options: ExportOptions;
}

/** Disposing the session frees all that the action made, and stops its calls. */
export async function withSession<T>(
  { maxPixels, signal }: SessionSettings,
  action: (session: ImageSession) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const session = new ImageSession({ maxPixels });
  const dispose = (): void => session.dispose();
  signal?.addEventListener('abort', dispose);
  try {
    return await action(session);
  } finally {
    signal?.removeEventListener('abort', dispose);
    dispose();
  }
}

/** The library sees only bytes, so its messages lack the file's name. */
async function naming<T>(file: string, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    const { code, message } = toProblem(error);
    throw problemError({ code, message: message.replace(/^the data/, () => `"${shown(file)}"`) });
  }
}

function presetCompression({ pixel, treatment }: Workbench): string {
  const { layout, isFloat, isNormalized, isSigned } = pixel;
  if (treatment.preset === 'normal' && !isSigned) return 'bc5';
  // Block compression would clamp HDR and signed values, and mix up IDs.
  if (isFloat || !isNormalized || isSigned) return 'none';
  if (treatment.preset !== 'data') return 'bc7';
  if (layout === ImageLayout.Lum || layout === ImageLayout.R) return 'bc4';
  return layout === ImageLayout.RG ? 'bc5' : 'bc7';
}

function exportOptions(bench: Workbench, extension: string): ExportOptions {
  const { preset, export: { mipmaps, ...given } = {} } = bench.treatment;
  if (!isGpuFormat(extension)) return { ...given, mipmaps: Boolean(mipmaps) };
  return {
    ...given,
    compression: given.compression ?? (preset && presetCompression(bench)),
    mipmaps: (mipmaps ?? preset) ? bench.mipmapOptions : false,
    srgb: bench.isSrgb,
  };
}

/** The key comes from the very bytes that are decoded, so an input that changes meanwhile is baked again. */
export async function prepare(session: ImageSession, job: Job): Promise<Prepared> {
  if (job.problem) throw problemError(job.problem);
  const [images, hashes] = [new Map<string, Image>(), new Map<string, string>()];
  for (const { name, file } of job.inputs) {
    if (!file) continue;
    const bytes = await readInput(file);
    hashes.set(file, hashOf(bytes));
    images.set(
      name,
      await naming(file, session.async.createImageFromData(bytes, name, job.treatment.import)),
    );
  }
  const originals = [...images.values()].map((image) => session.copyImage(image));
  const original = originals[0] as Image;
  for (const { name, file, fallback = 0 } of job.inputs) {
    if (file) continue;
    const { type } = session.getImagePixelInfo(original);
    const standIn = await session.async.createImageFromDefinition({
      ...session.getImageSize(original),
      type,
    });
    await session.async.fillImageWithColor(standIn, toColor(fallback));
    images.set(name, standIn);
  }

  const bench = new Workbench(session, job.treatment, images, images.get(job.inputs[0]?.name ?? '') as Image);
  await runSteps(bench, job.treatment.steps);
  // A GPU's filtering reaches the colour under alpha 0, which then shows as a fringe.
  if (
    job.treatment.preset === 'cutout' &&
    bench.hasAlpha &&
    !job.treatment.steps.some((step) => step.premultiply)
  ) {
    await runSteps(bench, [{ pad: {} }]);
  }
  const key = jobKey(job, (file) => hashes.get(file));
  return { bench, originals, key, options: exportOptions(bench, extname(job.output)) };
}

export function execute(job: Job, settings: SessionSettings): Promise<{ bytes: Uint8Array; stamp: Stamp }> {
  return withSession(settings, async (session) => {
    const { bench, key, options } = await prepare(session, job);
    const bytes = await naming(
      job.output,
      bench.run.exportImageToData(bench.image, extname(job.output), options),
    );
    return { bytes, stamp: { key, hash: hashOf(bytes) } };
  });
}
