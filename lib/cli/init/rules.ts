// Writes the guessed roles as rules, with patterns that will take tomorrow's files too.
import { patternMatcher, relativePath } from '../bake/patterns';
import type { Rule } from '../recipe/schema';
import { findPackings } from './orm';
import { distinct, endingOf, literally, oneOrList, type Surveyed } from './survey';

export interface RuleSettings {
  root: string;
  outputFolder: string;
  /** What no rule is to read. */
  excluded: string[];
  target: Rule['target'];
}

/** Colour comes last, since it takes whatever is left. */
const ROLES = ['normal', 'exact', 'data', 'cutout', 'color'] as const;

function patternFor(texture: Surveyed): string {
  if (texture.role === 'color') return `**/*.${texture.ext}`;
  if (!texture.isToldByName) return `**/${literally(`${texture.name}.${texture.ext}`)}`;
  return `**/${texture.stem ? '*' : ''}${endingOf(texture)}`;
}

/** Each texture belongs to exactly one rule. */
export function suggestRules(
  textures: Surveyed[],
  { root, outputFolder, excluded, target }: RuleSettings,
): Rule[] {
  const rules: Rule[] = [];
  const taken: { pattern: string; files: Surveyed[] }[] = [];

  const add = (members: Surveyed[], patterns: string[], { input, inputs, ...rest }: Rule): void => {
    const wanted = new Set(members);
    const found = patterns.map((pattern) => {
      const matches = patternMatcher(root, pattern);
      return { pattern: pattern.replace('{name}', '*'), files: textures.filter(({ file }) => matches(file)) };
    });
    // Other rules' files are left out by those rules' patterns where that is safe, and else by name.
    const intruders = new Set(found.flatMap(({ files }) => files.filter((file) => !wanted.has(file))));
    const earlier = taken.filter(
      ({ files }) => files.some((file) => intruders.has(file)) && !files.some((file) => wanted.has(file)),
    );
    for (const { files } of earlier) for (const file of files) intruders.delete(file);
    const byName = [...intruders].map(({ file }) => literally(relativePath(root, file)));
    const exclude = [...excluded, ...earlier.map(({ pattern }) => pattern), ...byName];
    rules.push({
      input,
      inputs,
      exclude: exclude.length > 0 ? oneOrList(exclude) : undefined,
      target,
      ...rest,
    });
    taken.push(...found);
  };

  const packings = findPackings(textures, outputFolder);
  for (const { members, patterns, rule } of packings) add(members, patterns, rule);

  const packed = new Set(packings.flatMap(({ members }) => members));
  const single = textures.filter((texture) => !packed.has(texture));
  const sharesName =
    new Set(single.map(({ dir, name }) => `${dir}/${name}`.toLowerCase())).size < single.length;
  const output = `${outputFolder}/{dir}/{name}${sharesName ? '_{ext}' : ''}.ktx2`;
  for (const preset of ROLES) {
    const members = single.filter(({ role }) => role === preset);
    const patterns = distinct(members.map(patternFor));
    if (members.length > 0) add(members, patterns, { input: oneOrList(patterns), preset, output });
  }
  return rules;
}
