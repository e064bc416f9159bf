// Makes the jobs for one set of inputs and one output name: one, or one for each page.
import { extname } from 'node:path';
import { material } from '../../index';
import { toProblem, type Problem } from '../messages';
import { externalFiles, isModel } from '../models';
import { STREAM } from '../names';
import type { Treatment } from '../recipe/schema';
import type { StepName } from '../recipe/step-schemas';
import { requireRegularFile, shown } from './files';
import { EXTERNAL, extensionOf, sourceFiles, type Job } from './job';
import { decoding } from './sources';

export const PAGE = '{page}';

const FACES = 6;
const PAGES_AFTER: Partial<Record<StepName, number>> = {
  ...{ toCube: FACES, panoramaToCube: FACES, sheetToCube: FACES, prefilter: FACES, irradiance: FACES },
  ...{ cubeToPanorama: 1, cubeToSheet: 1, brdfLookup: 1, page: 1 },
};

const unsupported = (message: string): Problem => ({ code: 'UNSUPPORTED_FORMAT', message });

/** A model's external files are inputs too. */
function completed(job: Job): Job {
  const [file = '', ...others] = sourceFiles(job);
  const makesModel = isModel(extensionOf(job));
  if (job.problem || file === STREAM || !(makesModel || isModel(file))) return job;
  if (!makesModel)
    return {
      ...job,
      problem: unsupported(`expected a .glb or .gltf output for a model, but got ${extname(job.output)}`),
    };
  if (!isModel(file) || others.length > 0) {
    return {
      ...job,
      problem: unsupported(
        `expected one .glb or .gltf input for a model, but got ${[file, ...others].map(shown).join(', ')}`,
      ),
    };
  }
  try {
    requireRegularFile(file);
    const external = externalFiles(file, job.treatment).map((each) => ({ name: EXTERNAL, file: each }));
    return { ...job, inputs: [...job.inputs, ...external] };
  } catch (error) {
    return { ...job, problem: toProblem(error) };
  }
}

function pagesIn(file: string, treatment: Treatment): number {
  requireRegularFile(file);
  return treatment.import?.page === undefined ? material.readImageInfo(file, decoding(treatment)).pages : 1;
}

/** Each page's treatment, by its number. Where it can, the import picks the page, and decodes no other. */
function pageTreatments(job: Job): Map<number, Treatment> {
  const { treatment } = job;
  const files = sourceFiles(job);
  const names = treatment.steps.flatMap((step) => Object.keys(step) as StepName[]);
  const reshaped = names.map((name) => PAGES_AFTER[name]).findLast(Boolean);
  // mapRange finds one range for all pages.
  const needsAll =
    reshaped ||
    treatment.shape ||
    files.length > 1 ||
    (names.includes('mapRange') && material.readImageInfo(files[0] as string).shape !== '2d');
  if (!needsAll && treatment.import?.page !== undefined) return new Map([[treatment.import.page, treatment]]);

  const counted = treatment.shape ? files : files.slice(0, 1);
  const length = reshaped ?? counted.reduce((sum, file) => sum + pagesIn(file, treatment), 0);
  // Before a last `convert`, which the export does.
  const at = treatment.steps.at(-1)?.convert ? -1 : Infinity;
  const forPage = (page: number): Treatment =>
    needsAll
      ? { ...treatment, steps: treatment.steps.toSpliced(at, 0, { page }) }
      : { ...treatment, import: { ...treatment.import, page } };
  return new Map(Array.from({ length }, (_, page) => [page, forPage(page)]));
}

/**
 * @param pattern The output as the user wrote it, so that `{page}` in an input's name stays text.
 * @param fill Makes a path of it.
 */
export function makeJobs(
  draft: Omit<Job, 'output'>,
  pattern: string,
  fill: (pattern: string) => string,
): Job[] {
  const outputOf = (page: number): string => fill(pattern.replaceAll(PAGE, String(page)));
  const job = completed({ ...draft, output: outputOf(0) });
  if (!pattern.includes(PAGE) || isModel(extensionOf(job))) return [job];
  try {
    if (!job.problem)
      return [...pageTreatments(job)].map(([page, treatment]) => ({
        ...job,
        treatment,
        output: outputOf(page),
      }));
  } catch (error) {
    job.problem = toProblem(error);
  }
  return [{ ...job, hasUnknownSiblings: true }];
}
