// Turns a recipe's rules into jobs, from the files that are there.
import type { LoadedRecipe, LoadedRule } from '../recipe/load';
import type { RecipeProblem } from '../recipe/source';
import { orderPages } from './faces';
import { sourceFiles, type Job, type JobInput } from './job';
import { makeJobs } from './jobs';
import {
  expandPattern,
  fillPattern,
  inCountingOrder,
  NAME,
  patternMatcher,
  relativePath,
  statOf,
} from './patterns';
import { UDIM, uniqueFiles, type Match } from './patterns';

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
    .map((each) => expandPattern(root, each))
    .flatMap((matches) => (rule.shape ? inCountingOrder(matches) : matches));
  const isWanted = ({ file }: Match): boolean =>
    !excluded.some((matches) => matches(file)) && !(rule.allowEmpty && !statOf(file));
  return uniqueFiles(found).filter(isWanted);
}

const holds = ({ patterns }: RuleInput, placeholder: string): boolean =>
  patterns.some((each) => each.includes(placeholder));

/** Files with the same key belong together. */
const keyOf = (input: RuleInput, { dir, name, udim }: Match): string =>
  `${holds(input, NAME) ? `${dir}/${name}` : holds(input, UDIM) ? dir : ''}/${udim}`;

function groupByName({ root, problems }: Planning, found: Map<RuleInput, Match[]>): FileSet[] {
  const sets = new Map<string, FileSet>();
  for (const [input, matches] of found) {
    for (const match of matches) {
      const key = found.size === 1 ? match.file : keyOf(input, match);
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

function missingInput(rule: LoadedRule, inputs: JobInput[], { name, udim = UDIM }: Match): Job['problem'] {
  const missing = rule.inputs[inputs.findIndex(({ file, fallback }) => !file && fallback === undefined)];
  if (!missing) return undefined;
  const expected = missing.patterns
    .map((pattern) => pattern.replace(UDIM, udim).replace(NAME, () => name))
    .join(' or ');
  return {
    code: 'MISSING_INPUT',
    message: `the input "${missing.name}" is missing; add ${expected}, or give the rule a fallback for it`,
  };
}

function jobsFor(
  root: string,
  rule: LoadedRule,
  match: Match,
  inputs: JobInput[],
  problem: Job['problem'],
): Job[] {
  return rule.outputs.flatMap(({ pattern, treatment }) =>
    makeJobs({ inputs, treatment, problem }, pattern, (each) => fillPattern(root, each, match)),
  );
}

/** The files with one {name} are the pages of one texture. Without {name}, all are. */
function planShapes(root: string, rule: LoadedRule, input: RuleInput, matches: Match[]): Job[] {
  const groups = new Map<string, Match[]>();
  for (const match of matches) {
    const key = holds(input, NAME) ? `${match.dir}/${match.name}` : '';
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(match);
  }
  return [...groups.values()].flatMap((group) => {
    const { files, problem } = orderPages(
      group.map(({ file }) => file),
      rule.shape,
    );
    return jobsFor(
      root,
      rule,
      group[0] as Match,
      files.map((file) => ({ name: input.name, file })),
      problem,
    );
  });
}

function planRule(planning: Planning, rule: LoadedRule): Job[] {
  const { root, problems } = planning;
  const named = rule.inputs.filter((input) => holds(input, NAME) || holds(input, UDIM));
  const varying = named.length > 0 ? named : rule.inputs.slice(0, 1);
  const sets = groupByName(planning, new Map(varying.map((input) => [input, findFiles(root, rule, input)])));
  if (sets.length === 0) {
    const patterns = varying.flatMap((input) => input.patterns).join('", "');
    const message = `no file matches "${patterns}" in ${root}; set "allowEmpty: true" if that may happen`;
    if (!rule.allowEmpty) problems.push({ place: varying[0]?.place ?? rule.place, message });
    return [];
  }
  if (rule.shape)
    return planShapes(
      root,
      rule,
      varying[0] as RuleInput,
      sets.map(({ match }) => match),
    );
  const others = rule.inputs.filter((input) => !varying.includes(input));
  const shared = new Map(others.map((input) => [input, findSharedFile(planning, rule, input)]));

  return sets.flatMap(({ match, files }) => {
    const inputs = rule.inputs.map((input): JobInput => {
      const file = files.get(input) ?? shared.get(input);
      return file ? { name: input.name, file } : { name: input.name, fallback: input.fallback };
    });
    return jobsFor(root, rule, match, inputs, missingInput(rule, inputs, match));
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
    sourceFiles(job).some((file) => file === job.output || !outputs.has(file) || !wasBaked(file));
  return planned.flatMap(({ rule, jobs }) => {
    const kept = jobs.filter(hasSource);
    // A rule that reads nothing else is meant to read outputs. It stays, to be refused and not ignored.
    return kept.length > 0 || rule.allowEmpty ? kept : jobs;
  });
}
