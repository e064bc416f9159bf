// Turns a recipe's rules into jobs, from the files that are there.
import type { LoadedRecipe, LoadedRule } from '../recipe/load';
import type { RecipeProblem } from '../recipe/source';
import { inputFiles, type Job, type JobInput } from './job';
import { expandPattern, fillPattern, NAME, patternMatcher, relativePath, statOf } from './patterns';
import { uniqueFiles, type Match } from './patterns';

type RuleInput = LoadedRule['inputs'][number];

interface Planning {
  root: string;
  problems: RecipeProblem[];
}

/** The files that make one output. The first gives it its name. */
type FileSet = { match: Match; files: Map<RuleInput, string> };

function findFiles(root: string, rule: LoadedRule, { patterns }: RuleInput): Match[] {
  const negated = patterns.filter((each) => each.startsWith('!'));
  const excluded = [...rule.exclude, ...negated.map((each) => each.slice(1))].map((each) =>
    patternMatcher(root, each),
  );
  const found = patterns
    .filter((each) => !negated.includes(each))
    .flatMap((each) => expandPattern(root, each));
  const isWanted = ({ file }: Match): boolean =>
    !excluded.some((matches) => matches(file)) && !(rule.allowEmpty && !statOf(file));
  return uniqueFiles(found).filter(isWanted);
}

function groupByName({ root, problems }: Planning, found: Map<RuleInput, Match[]>): FileSet[] {
  const sets = new Map<string, FileSet>();
  for (const [input, matches] of found) {
    for (const match of matches) {
      const key = found.size === 1 ? match.file : `${match.dir}/${match.name}`;
      const set = sets.get(key) ?? { match, files: new Map<RuleInput, string>() };
      const rival = set.files.get(input);
      if (rival) {
        const both = [rival, match.file].map((file) => relativePath(root, file)).join(' and ');
        problems.push({
          place: input.place,
          message: `expected one file for "${match.name}", but got ${both}`,
        });
      }
      sets.set(key, set);
      set.files.set(input, match.file);
    }
  }
  return [...sets.values()];
}

function findSharedFile(planning: Planning, rule: LoadedRule, input: RuleInput): string | undefined {
  const found = findFiles(planning.root, rule, input).filter(({ file }) => statOf(file));
  if (found.length > 1 || (found.length === 0 && input.fallback === undefined)) {
    const message = `expected one file, or a pattern with ${NAME}, but "${input.patterns.join('", "')}" matches ${found.length}`;
    planning.problems.push({ place: input.place, message });
  }
  return found[0]?.file;
}

function missingInput(rule: LoadedRule, inputs: JobInput[], name: string): Job['problem'] {
  const missing = rule.inputs[inputs.findIndex(({ file, fallback }) => !file && fallback === undefined)];
  if (!missing) return undefined;
  const expected = missing.patterns.map((pattern) => pattern.replace(NAME, () => name)).join(' or ');
  return {
    code: 'MISSING_INPUT',
    message: `the input "${missing.name}" is missing; add ${expected}, or give the rule a fallback for it`,
  };
}

function planRule(planning: Planning, rule: LoadedRule): Job[] {
  const { root, problems } = planning;
  const named = rule.inputs.filter(({ patterns }) => patterns.some((pattern) => pattern.includes(NAME)));
  const varying = named.length > 0 ? named : rule.inputs.slice(0, 1);
  const sets = groupByName(planning, new Map(varying.map((input) => [input, findFiles(root, rule, input)])));
  if (sets.length === 0) {
    const patterns = varying.flatMap((input) => input.patterns).join('", "');
    const message = `no file matches "${patterns}" in ${root}; set "allowEmpty: true" if that may happen`;
    if (!rule.allowEmpty) problems.push({ place: varying[0]?.place ?? rule.place, message });
    return [];
  }
  const others = rule.inputs.filter((input) => !varying.includes(input));
  const shared = new Map(others.map((input) => [input, findSharedFile(planning, rule, input)]));

  return sets.flatMap(({ match, files }) => {
    const inputs = rule.inputs.map((input): JobInput => {
      const file = files.get(input) ?? shared.get(input);
      return file ? { name: input.name, file } : { name: input.name, fallback: input.fallback };
    });
    const problem = missingInput(rule, inputs, match.name);
    return rule.outputs.map(({ pattern, treatment }) => {
      return { inputs, output: fillPattern(root, pattern, match), treatment, problem };
    });
  });
}

/**
 * @param wasBaked Whether an earlier run wrote a file. A glob such as `**\/*.png` finds the recipe's own outputs
 * from the second run on, and those are no inputs.
 */
export function planJobs(recipe: LoadedRecipe, root: string, wasBaked: (file: string) => boolean): Job[] {
  const planning: Planning = { root, problems: [] };
  const planned = recipe.rules.map((rule) => ({ rule, jobs: planRule(planning, rule) }));
  if (planning.problems.length > 0) throw recipe.error(planning.problems);

  const outputs = new Set(planned.flatMap(({ jobs }) => jobs.map(({ output }) => output)));
  const hasSource = (job: Job): boolean =>
    inputFiles(job).some((file) => file === job.output || !outputs.has(file) || !wasBaked(file));
  return planned.flatMap(({ rule, jobs }) => {
    const kept = jobs.filter(hasSource);
    // A rule that reads nothing else is meant to read outputs. It stays, to be refused and not ignored.
    return kept.length > 0 || rule.allowEmpty ? kept : jobs;
  });
}
