import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { readableExtensions } from '../bake/encodings';
import { shown, writeWhole } from '../bake/files';
import { expandPattern, patternMatcher, statOf, type Match } from '../bake/patterns';
import { suggestRules } from '../init/rules';
import { survey } from '../init/survey';
import { count, ExitCode, print, UsageError } from '../messages';
import { isModel } from '../models';
import { DEFAULT_RECIPE } from '../names';
import { RECIPE_VERSION, type Rule } from '../recipe/schema';
import { mixedConventionsNote } from '../roles/normals';

const OUTPUT_FOLDER = 'baked';
const NOT_SOURCES = ['dds', 'ktx', 'ktx2', 'astc', 'basis'];
const MOST_LISTED = 30;

export interface InitOptions extends Pick<Rule, 'target'> {
  force?: boolean;
}

/** Those that a rule could take come first. */
function listUntaken(files: Match[]): void {
  if (files.length === 0) return;
  const readable = readableExtensions();
  const isTexture = ({ file, ext }: Match): boolean => isModel(file) || readable.includes(ext.toLowerCase());
  const ordered = files.toSorted((a, b) => Number(isTexture(b)) - Number(isTexture(a)));
  print(`no rule takes ${count(files.length, 'file')}:`);
  for (const { file } of ordered.slice(0, MOST_LISTED)) print(`  ${shown(file)}`);
  if (files.length > MOST_LISTED) print(`  and ${files.length - MOST_LISTED} more`);
}

export async function init(folder: string, { force, target }: InitOptions): Promise<number> {
  const root = resolve(folder);
  if (!statOf(root)?.isDirectory()) throw new UsageError(`expected a folder, but there is none at ${folder}`);
  const file = join(root, DEFAULT_RECIPE);
  if (statOf(file) && !force) throw new UsageError(`${shown(file)} exists already; --force replaces it`);

  const extensions = readableExtensions().filter((extension) => !NOT_SOURCES.includes(extension));
  const isImage = ({ ext }: Match): boolean => extensions.includes(ext.toLowerCase());
  const all = expandPattern(root, '**/*').filter((each) => !each.file.startsWith(file));
  const skipped = [`${OUTPUT_FOLDER}/**`, '**/node_modules/**']
    .map((pattern) => ({ pattern, matches: patternMatcher(root, pattern) }))
    .filter(({ matches }) => all.some((each) => matches(each.file)));
  const candidates = all.filter((each) => !skipped.some(({ matches }) => matches(each.file)));
  const textures = await survey(candidates.filter(isImage));
  if (textures.length === 0) {
    throw new UsageError(
      `found no texture in ${folder}; expected files that end in ${extensions.join(', ')}`,
    );
  }

  const excluded = skipped
    .filter(({ matches }) => all.some((each) => isImage(each) && matches(each.file)))
    .map(({ pattern }) => pattern);
  const rules = suggestRules(textures, { root, outputFolder: OUTPUT_FOLDER, excluded, target });
  const yaml = stringify(
    { version: RECIPE_VERSION, rules },
    { singleQuote: true, aliasDuplicateObjects: false },
  );
  const heading = [
    '# A starting recipe, guessed from the files\' names and content. Check the presets, and add "wrap: true"',
    '# to the rules for tiling textures. Paths are relative to this file.',
  ];
  await writeWhole(file, `${heading.join('\n')}\n${yaml.replace(/(?<!rules:)\n {2}- /g, '\n$&')}`);
  print(`wrote ${shown(file)}: ${count(rules.length, 'rule')} for ${count(textures.length, 'texture')}`);
  for (const texture of textures) if (texture.note) print(`note: ${shown(texture.file)}: ${texture.note}`);
  const mixed = mixedConventionsNote(
    textures.map((texture) => texture.file),
    'the key normalConvention',
  );
  if (mixed) print(`note: ${mixed}`);
  listUntaken(candidates.filter((each) => !isImage(each)));
  print(`next: texelkit bake ${JSON.stringify(shown(file))}`);
  return ExitCode.success;
}
