// Which role a job's texture has. What a role means is the library's to say.
import { parse } from 'node:path';
import type { ImageSession, ImportOptions, TextureRole } from '../../index';
import type { Treatment } from '../recipe/schema';
import type { StepName } from '../recipe/step-schemas';
import { inspectFile } from '../roles/content';
import { readName, type NameClues } from '../roles/file-name';
import { guessRole, type Guess } from '../roles/guess';
import { sourceFiles, type Job } from './job';

const LIGHT_STEPS: StepName[] = [
  'exposure', 'toneMap', 'toCube', 'panoramaToCube', 'cubeToPanorama', 'prefilter', 'irradiance', 'sphericalHarmonics',
]; // prettier-ignore

export const hasStep = ({ steps }: Treatment, ...names: StepName[]): boolean =>
  steps.some((step) => names.some((name) => name in step));

/** After `pack` and `channel`, the input's name no longer tells what the texture is. */
const isRenamed = (treatment: Treatment): boolean => hasStep(treatment, 'pack', 'channel');

/** What the recipe itself says, by its preset or by what it does. */
function statedRole(treatment: Treatment): TextureRole | undefined {
  // Padding under holes that are about to be dropped would show.
  const layout = treatment.steps.at(-1)?.convert?.layout;
  if (treatment.preset === 'cutout' && layout && !layout.includes('A')) return 'color';
  if (treatment.preset) return treatment.preset;
  if (treatment.srgb || hasStep(treatment, ...LIGHT_STEPS)) return 'color';
  return treatment.target && hasStep(treatment, 'heightToNormal', 'normalize') ? 'normal' : undefined;
}

/** Nothing if no name bears on the output. Otherwise this is part of the cache's key. */
export function nameClues(job: Job): NameClues | undefined {
  const { treatment } = job;
  if (!treatment.normalConvention && !(treatment.target && !statedRole(treatment))) return undefined;
  return readName(parse(isRenamed(treatment) ? job.output : (sourceFiles(job)[0] ?? '')).name).clues;
}

/** @param bytes The first input's. */
export async function decideRole(
  session: ImageSession,
  job: Job,
  bytes: Uint8Array,
  options: ImportOptions,
): Promise<Partial<Guess>> {
  const role = statedRole(job.treatment);
  if (role || !job.treatment.target) return { role };
  const name = nameClues(job) ?? {};
  if (isRenamed(job.treatment)) return { role: name.role ?? 'data' };
  return guessRole(name, await inspectFile(session, bytes, options));
}
