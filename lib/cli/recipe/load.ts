// Reads and checks a recipe, and hands it on with one way to say each thing.
import { extname } from 'node:path';
import { checkOutput } from '../bake/encodings';
import { PAGE } from '../bake/jobs';
import { NAME, toSlashes, UDIM } from '../bake/patterns';
import { channelSource } from '../steps/values';
import { withCompression } from '../compressions';
import { unknownName } from '../messages';
import { COMPONENTS, CURRENT } from '../names';
import { validate } from './problems';
import { RECIPE_VERSION, recipeSchema, type Rule, type Treatment } from './schema';
import { readSource, type Place, type RecipeProblem, type Source } from './source';
import { isRecord, respell } from './spelling';
import type { Step } from './step-schemas';
import type { Color } from './values';

export interface LoadedRule {
  place: Place;
  inputs: { name: string; place: Place; patterns: string[]; fallback?: Color }[];
  exclude: string[];
  allowEmpty: boolean;
  shape?: Treatment['shape'];
  outputs: { pattern: string; treatment: Treatment }[];
}

export interface LoadedRecipe {
  rules: LoadedRule[];
  error: Source['error'];
}

type Report = (place: Place, message: string) => void;

const PLACEHOLDERS = ['{dir}', NAME, '{ext}', UDIM, PAGE];

const toList = (globs: string | string[] = []): string[] =>
  [globs].flat().map((glob) => toSlashes(glob.trim()));
const isNegated = (glob: string): boolean => glob.startsWith('!');

function imagesUsedBy({ use, paste, pad, pack }: Step): (string | undefined)[] {
  const packed = COMPONENTS.map((key) => channelSource(pack?.[key] ?? 0));
  return [
    use,
    paste?.image,
    typeof pad === 'object' ? pad.mask : undefined,
    ...packed.map((source) => (typeof source === 'object' ? source.image : undefined)),
  ];
}

/** Adds the names that the steps define to `names`. */
function checkImageNames(steps: Step[], place: Place, names: string[], report: Report): void {
  steps.forEach((step, i) => {
    for (const used of imagesUsedBy(step)) {
      if (used && !names.includes(used)) report([...place, 'steps', i], unknownName('image', used, names));
    }
    if (step.keep) names.push(step.keep);
  });
}

function loadInputs(rule: Rule, place: Place, report: Report): LoadedRule['inputs'] {
  const fallbacks = new Map(Object.entries(rule.fallback ?? {}));
  const inputs = Object.entries(rule.inputs ?? { input: rule.input }).map(([name, globs]) => ({
    name,
    place: rule.inputs ? [...place, 'inputs', name] : [...place, 'input'],
    patterns: toList(globs),
    fallback: fallbacks.get(name),
  }));
  const names = inputs.map(({ name }) => name);
  if (inputs.length === 0) report([...place, 'inputs'], 'expected at least one input, but got nothing');
  for (const name of fallbacks.keys()) {
    if (!names.includes(name)) report([...place, 'fallback', name], unknownName('input', name, names));
  }
  for (const input of inputs) {
    if (input.name === CURRENT) report(input.place, `"${CURRENT}" names the image that the steps work on`);
    for (const pattern of input.patterns.filter((each) => !isNegated(each))) {
      for (const placeholder of [NAME, UDIM].filter((each) => pattern.split(each).length > 2)) {
        report(input.place, `expected ${placeholder} at most once in "${pattern}"`);
      }
    }
  }
  return inputs;
}

function loadOutputs(rule: Rule, place: Place, inputNames: string[], report: Report): LoadedRule['outputs'] {
  // respell has turned bare names into objects.
  const sharedSteps = (rule.steps ?? []) as Step[];
  const sharedNames = [...inputNames, CURRENT];
  checkImageNames(sharedSteps, place, sharedNames, report);

  return (rule.outputs ?? [{ path: rule.output ?? '' }]).map((output, i) => {
    const own = rule.outputs ? [...place, 'outputs', i] : place;
    const pathPlace = [...own, rule.outputs ? 'path' : 'output'];
    const placeOfOption = (key: string): Place => [
      ...(key in (output.export ?? {}) ? own : place),
      'export',
      key,
    ];

    const pattern = toSlashes(output.path.trim());
    for (const placeholder of pattern.match(/\{[^{}]*\}/g) ?? []) {
      if (!PLACEHOLDERS.includes(placeholder))
        report(pathPlace, unknownName('placeholder', placeholder, PLACEHOLDERS));
    }

    const inputPatterns = Object.values(rule.inputs ?? { input: rule.input }).flatMap((globs) =>
      toList(globs),
    );
    if (pattern.includes(UDIM) && !inputPatterns.some((each) => each.includes(UDIM))) {
      report(pathPlace, `expected ${UDIM} in an input too`);
    }

    const [steps, names] = [(output.steps ?? []) as Step[], [...sharedNames]];
    checkImageNames(steps, own, names, report);

    const { target = rule.target, ...encoding } = { ...rule.export, ...output.export };
    const mask = typeof encoding.mipmaps === 'object' && encoding.mipmaps.mask;
    if (mask && !names.includes(mask)) report(placeOfOption('mipmaps'), unknownName('image', mask, names));

    const { preset, wrap, srgb, shape, normalConvention, strict, allowOutsideFiles } = rule;
    const treatment = withCompression({
      ...{ preset, target, wrap, srgb, shape, normalConvention, strict, allowOutsideFiles },
      import: rule.import,
      steps: [...sharedSteps, ...steps],
      export: encoding,
    });
    const fault = extname(pattern).includes('{') ? undefined : checkOutput(extname(pattern), treatment);
    if (fault) report(fault.option ? placeOfOption(fault.option) : pathPlace, fault.message);
    return { pattern, treatment };
  });
}

export function loadRecipe(file: string): LoadedRecipe {
  const { value, error } = readSource(file);
  const respelled = respell(recipeSchema, value);
  const version = isRecord(respelled) ? respelled.version : undefined;
  if (typeof version === 'number' && version > RECIPE_VERSION) {
    const message = `this texelkit reads recipes up to version ${RECIPE_VERSION}, but got ${version}; update texelkit`;
    throw error([{ place: ['version'], message }]);
  }
  const { data, problems } = validate(recipeSchema, respelled);
  if (!data) throw error(problems);

  const found: RecipeProblem[] = [];
  const report: Report = (place, message) => found.push({ place, message });
  const rules = data.rules.map((rule, i) => {
    const place = ['rules', i];
    const inputs = loadInputs(rule, place, report);
    const names = inputs.map(({ name }) => name);
    const outputs = loadOutputs(rule, place, names, report);
    return {
      place,
      inputs,
      exclude: toList(rule.exclude),
      allowEmpty: rule.allowEmpty ?? false,
      shape: rule.shape,
      outputs,
    };
  });
  if (found.length > 0) throw error(found);
  return { rules, error };
}
