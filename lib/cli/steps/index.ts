// Runs steps. recipe/step-schemas.ts says how they are written.
import { problemError, toProblem } from '../messages';
import type { Step, StepName, StepParams } from '../recipe/step-schemas';
import { CHANNEL_STEPS } from './channels';
import { COLOR_STEPS } from './color';
import { ENVIRONMENT_STEPS } from './environment';
import { GEOMETRY_STEPS } from './geometry';
import type { Workbench } from './workbench';

export type Runner<Name extends StepName> = (bench: Workbench, params: StepParams[Name]) => unknown;
export type Runners = { [Name in StepName]: Runner<Name> };

const RUNNERS: Runners = {
  ...GEOMETRY_STEPS,
  ...COLOR_STEPS,
  ...CHANNEL_STEPS,
  ...ENVIRONMENT_STEPS,
  use: (bench, name) => bench.replace(bench.copy(bench.find(name))),
  keep: (bench, name) => bench.keep(name),
};

export async function runSteps(bench: Workbench, steps: readonly Step[]): Promise<void> {
  for (const [name, params] of steps.flatMap((step) => Object.entries(step))) {
    try {
      await RUNNERS[name as StepName](bench, params as never);
    } catch (error) {
      const { code, message } = toProblem(error);
      throw problemError({ code, message: `step ${name}: ${message}` });
    }
  }
  await bench.edit('all', (image) => bench.session.clearImageRoI(image));
}
