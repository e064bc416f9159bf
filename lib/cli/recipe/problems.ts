// Turns the schema checker's findings into messages that say what was expected and what came.
import { z } from 'zod';
import { unknownName } from '../messages';
import type { Place, RecipeProblem } from './source';
import { isRecord } from './spelling';
import { STEP_NAMES } from './step-schemas';

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  int: 'a whole number',
  number: 'a number',
  object: 'keys with values',
  record: 'keys with values',
  string: 'text',
};

function describe(value: unknown): string {
  if (value === undefined || value === null) return 'nothing';
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isRecord(value)) return Object.keys(value).length > 0 ? 'keys with values' : 'nothing';
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

const isOfAnotherKind = (issue: Issue, input: unknown): boolean =>
  issue.path.length === 0 &&
  ((issue.code === 'invalid_type' && issue.expected !== 'int') ||
    (issue.code === 'invalid_value' && typeof input !== 'string') ||
    (issue.code === 'invalid_union' && !fittingOption(issue.errors, input)));

/** The findings of the option of a union that the writer meant. */
function fittingOption(options: Issue[][], input: unknown): Issue[] | undefined {
  return options.find((issues) => !issues.some((issue) => isOfAnotherKind(issue, input)));
}

function expectation(issue: Issue): string {
  switch (issue.code) {
    case 'invalid_type':
      return KINDS[issue.expected] ?? issue.expected;
    case 'invalid_value':
      return issue.values.join(', ');
    case 'invalid_union':
      return [...new Set(issue.errors.flat().map(expectation))].join(', or ');
    case 'too_small':
      if (issue.origin === 'string') return 'some text';
      return `${issue.origin === 'array' ? 'a list of ' : ''}${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`;
    case 'too_big':
      return `${issue.origin === 'array' ? 'a list of ' : ''}at most ${issue.maximum}`;
    case 'invalid_key':
      return issue.issues.map(expectation).join(', ');
    default:
      return issue.message;
  }
}

function explain(issue: Issue, parent: Place): RecipeProblem[] {
  const place = [...parent, ...issue.path];
  const isStep = place.at(-2) === 'steps';
  const { input } = issue;
  if (issue.code === 'custom') return [{ place, message: issue.message }];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      place: [...place, key],
      message: unknownName(isStep ? 'step' : 'key', key, issue.message.split(',').filter(Boolean)),
    }));
  }
  if (issue.code === 'invalid_value' && typeof input === 'string') {
    const names = isStep ? STEP_NAMES : issue.values.map(String);
    return [{ place, message: unknownName(isStep ? 'step' : 'name', input, names) }];
  }
  const meant = issue.code === 'invalid_union' && fittingOption(issue.errors, input);
  if (meant) return meant.flatMap((each) => explain(each, place));
  const expected = isStep ? 'a step' : expectation(issue);
  return [{ place, message: `expected ${expected}, but got ${describe(input)}` }];
}

/** An unknown key's finding does not list the known ones, so they travel as its message. */
function listKnownKeys({ code, inst }: z.core.$ZodRawIssue): string | undefined {
  return code === 'unrecognized_keys' && inst instanceof z.ZodObject
    ? Object.keys(inst.shape).join()
    : undefined;
}

export function validate<T>(schema: z.ZodType<T>, value: unknown): { data?: T; problems: RecipeProblem[] } {
  const { data, error } = schema.safeParse(value, { reportInput: true, error: listKnownKeys, jitless: true });
  const issues = error?.issues ?? [];
  const problems = issues.flatMap((issue) => explain(issue, []));
  // A misspelt key also leaves its object incomplete, which needs no second message.
  const misspelt = problems.filter(({ message }) => /^unknown (key|step)/.test(message));
  const follows = (problem: RecipeProblem): boolean =>
    !misspelt.includes(problem) &&
    misspelt.some(({ place }) => {
      const owner = place.slice(0, -1).join();
      const isMissing = problem.message.endsWith('got nothing');
      return (isMissing ? problem.place.slice(0, -1) : problem.place).join() === owner;
    });
  return { data, problems: problems.filter((problem) => !follows(problem)) };
}
