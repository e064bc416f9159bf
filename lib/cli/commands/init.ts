import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { material } from '../../index';
import { shown, writeWhole } from '../bake/files';
import { expandPattern, patternMatcher, statOf } from '../bake/patterns';
import { count, ExitCode, print, UsageError } from '../messages';
import { DEFAULT_RECIPE } from '../names';
import { RECIPE_VERSION } from '../recipe/schema';
import { suggestRules } from '../recipe/suggest';

const OUTPUT_FOLDER = 'baked';
const NOT_SOURCES = ['dds', 'ktx', 'ktx2'];

export async function init(folder: string, { force }: { force?: boolean }): Promise<number> {
  const root = resolve(folder);
  if (!statOf(root)?.isDirectory()) throw new UsageError(`expected a folder, but there is none at ${folder}`);
  const file = join(root, DEFAULT_RECIPE);
  if (statOf(file) && !force) throw new UsageError(`${shown(file)} exists already; --force replaces it`);

  const readable = material.getImportImageFormats().flatMap(({ extensions }) => extensions);
  const extensions = readable.filter((extension) => !NOT_SOURCES.includes(extension));
  const images = expandPattern(root, '**/*').filter(({ ext }) => extensions.includes(ext.toLowerCase()));
  const skipped = [`${OUTPUT_FOLDER}/**`, '**/node_modules/**']
    .map((pattern) => ({ pattern, matches: patternMatcher(root, pattern) }))
    .filter(({ matches }) => images.some((image) => matches(image.file)));
  const textures = images.filter((image) => !skipped.some(({ matches }) => matches(image.file)));
  if (textures.length === 0) {
    throw new UsageError(
      `found no texture in ${folder}; expected files that end in ${extensions.join(', ')}`,
    );
  }

  const excluded = skipped.map(({ pattern }) => pattern);
  const rules = suggestRules(root, textures, OUTPUT_FOLDER, excluded);
  const yaml = stringify(
    { version: RECIPE_VERSION, rules },
    { singleQuote: true, aliasDuplicateObjects: false },
  );
  const heading = [
    '# A starting recipe, guessed from the file names. Check the presets, and add "wrap: true" to the',
    '# rules for tiling textures. Paths are relative to this file.',
  ];
  await writeWhole(file, `${heading.join('\n')}\n${yaml.replace(/(?<!rules:)\n {2}- /g, '\n$&')}`);
  print(`wrote ${shown(file)}: ${count(rules.length, 'rule')} for ${count(textures.length, 'texture')}`);
  print(`next: texelkit bake ${JSON.stringify(shown(file))}`);
  return ExitCode.success;
}
