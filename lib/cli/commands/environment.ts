import { resolve } from 'node:path';
import { runDirectly, type DirectOptions } from '../bake/direct';
import { findArguments } from '../bake/find';
import type { Job } from '../bake/job';
import type { Treatment } from '../recipe/schema';
import type { Step, StepParams } from '../recipe/step-schemas';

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
  const lookup: Treatment = {
    strict,
    steps: [{ brdfLookup: LOOKUP_SIDE }, { convert: { type: 'Float16' } }],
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

export function environment(names: string[], options: EnvironmentOptions): Promise<number> {
  const outputs = outputsFor(options);
  const jobs = findArguments(names, options).matches.flatMap(({ file, dir, name }) =>
    outputs.map(([ending, treatment]): Job => ({
      inputs: [{ name: 'input', file }],
      output: resolve(options.outDir, dir, name + ending),
      treatment,
    })),
  );
  return runDirectly(names.join(' '), jobs, options);
}
