import { resolve } from 'node:path';
import { material } from '../../index';
import { runDirectly, type DirectOptions } from '../bake/direct';
import { requireRegularFile } from '../bake/files';
import { findArguments } from '../bake/find';
import type { Job } from '../bake/job';
import { toProblem, type Problem } from '../messages';
import { STREAM } from '../names';
import type { Treatment } from '../recipe/schema';
import type { Step, StepParams } from '../recipe/step-schemas';
import { environmentKind } from '../steps/environment';

export interface EnvironmentOptions extends DirectOptions, Pick<Treatment, 'target' | 'strict'> {
  outDir: string;
  format: 'ktx2' | 'dds';
  size?: number;
  rotation?: number;
  mirror?: boolean;
  exposure?: number;
  toneMap?: Extract<StepParams['toneMap'], string>;
  brdfLut?: boolean;
}

const SPECULAR_SIDE = 256;
const PREVIEW_WIDTH = 1024;
const LOOKUP_SIDE = 128;

/** Each output's ending, with the rule that a recipe would have for it. */
function outputsFor(options: EnvironmentOptions): [ending: string, treatment: Treatment][] {
  const { target, strict, format, size, rotation, mirror, exposure, toneMap } = options;
  const cube = (side: number | undefined, ...steps: Step[]): Treatment => ({
    ...{ preset: 'color', target, strict },
    steps: [{ toCube: { size: side, rotation, mirror } }, ...(exposure ? [{ exposure }] : []), ...steps],
  });
  // The table does not depend on the environment, but a file that is none must not leave one behind.
  const lookup: Treatment = {
    strict,
    steps: [{ toCube: 1 }, { brdfLookup: LOOKUP_SIDE }, { convert: { type: 'Float16' } }],
  };
  // Only the sky box is made at --size: the sums are more exact from all of the source's pixels.
  return [
    [`_skybox.${format}`, cube(size)],
    [`_specular.${format}`, cube(undefined, { prefilter: size ?? SPECULAR_SIDE })],
    [`_irradiance.${format}`, cube(undefined, { irradiance: {} })],
    ['_sh.json', cube(undefined, { sphericalHarmonics: {} })],
    [
      '_preview.png',
      cube(
        undefined,
        { cubeToPanorama: {} },
        { resize: { maxSize: PREVIEW_WIDTH } },
        { toneMap: toneMap ?? {} },
      ),
    ],
    ...(options.brdfLut ? [[`_brdf_lut.${format}`, lookup] as [string, Treatment]] : []),
  ];
}

/** From the header, so that a file that is no environment fails once, and not for each output. */
function problemOf(file: string): Problem | undefined {
  if (file === STREAM) return undefined;
  try {
    requireRegularFile(file);
    const info = material.readImageInfo(file);
    // An EXR's display window, which is what counts, may have other proportions than its data.
    if (info.format !== 'EXR') environmentKind(info);
    return undefined;
  } catch (error) {
    return toProblem(error);
  }
}

export function environment(names: string[], options: EnvironmentOptions): Promise<number> {
  const outputs = outputsFor(options);
  const jobs = findArguments(names, options).matches.flatMap(({ file, dir, name }) => {
    const problem = problemOf(file);
    return outputs.slice(0, problem ? 1 : undefined).map(([ending, treatment]): Job => {
      const output = resolve(options.outDir, dir, name + ending);
      return { inputs: [{ name: 'input', file }], output, treatment, problem };
    });
  });
  return runDirectly(names.join(' '), jobs, options);
}
