// Finds the files that globs name, and the {dir}, {name} and {ext} of each.
import { statSync, type Stats } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';
import { makeRe } from 'picomatch';
import { globSync } from 'tinyglobby';

export const NAME = '{name}';
export const UDIM = '{udim}';

export interface Match {
  /** Absolute. */
  file: string;
  /** The folders between the pattern's fixed start and the name. */
  dir: string;
  name: string;
  ext: string;
  /** The tile's number, if the pattern asks for one. */
  udim?: string;
}

interface Pattern {
  /** The folder that the pattern's fixed start names. */
  base: string;
  /** The rest, or with `isLiteral` a file's name. */
  rest: string;
  isLiteral: boolean;
}

export const toSlashes = (path: string): string => path.replaceAll('\\', '/');

/** With `/` on every platform. */
export function relativePath(from: string, file: string): string {
  const path = file.startsWith(from + sep) ? file.slice(from.length + 1) : relative(from, file);
  return sep === '/' ? path : toSlashes(path);
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

const isGlob = (segment: string): boolean => /[*?[{]/.test(segment);

/** What exists under the very name is no glob: `a[1].png` and `maps [old]/*.png` mean what they say. */
function parsePattern(root: string, pattern: string): Pattern {
  const segments = pattern.split('/');
  const upTo = (length: number): string => resolve(root, segments.slice(0, length).join('/') + '/');
  let fixed = 0;
  while (fixed < segments.length && (!isGlob(segments[fixed] as string) || statOf(upTo(fixed + 1)))) fixed++;
  const isLiteral = fixed === segments.length;
  if (isLiteral) fixed--;
  return { base: fixed > 0 ? upTo(fixed) : root, rest: segments.slice(fixed).join('/'), isLiteral };
}

// Parentheses are common in file names, and no part of the glob syntax here.
const escapeGroups = (glob: string): string => glob.replace(/[()|]|^!/g, '\\$&');

function toRegExp(glob: string): RegExp {
  const [name, udim] = ['TEXELKIT0NAME', 'TEXELKIT0UDIM'];
  const options = { dot: true, posix: true, noextglob: true };
  const { source } = makeRe(escapeGroups(glob.replace(NAME, name).replace(UDIM, udim)), options);
  return new RegExp(source.replace(name, '(?<name>[^/]+)').replace(udim, '(?<udim>1\\d{3})'), 'ds');
}

function toMatch(base: string, path: string, capture?: RegExp): Match {
  const found = capture?.exec(path);
  const nameStart = found?.indices?.groups?.name?.[0] ?? path.length;
  const { name, ext } = posix.parse(path);
  return {
    file: resolve(base, path),
    dir: path.slice(0, Math.max(0, path.lastIndexOf('/', nameStart))),
    name: found?.groups?.name ?? name,
    ext: ext.slice(1),
    udim: found?.groups?.udim,
  };
}

/** In an order that no locale changes. A pattern that is no glob gives its file, even if there is none. */
export function expandPattern(root: string, pattern: string): Match[] {
  const { base, rest, isLiteral } = parsePattern(root, pattern);
  if (isLiteral) return [toMatch(base, rest)];
  const capture = rest.includes(NAME) || rest.includes(UDIM) ? toRegExp(rest) : undefined;
  const glob = escapeGroups(rest.replace(NAME, '?*').replace(UDIM, '1[0-9][0-9][0-9]'));
  return globSync(glob, { cwd: base, expandDirectories: false, extglob: false })
    .sort()
    .map((path) => toMatch(base, path, capture));
}

/** Whether a file is one that the pattern names, or lies in a folder that it names. */
export function patternMatcher(root: string, pattern: string): (file: string) => boolean {
  const { base, rest, isLiteral } = parsePattern(root, pattern);
  if (isLiteral) {
    const named = resolve(base, rest);
    return (file) => file === named || file.startsWith(named + sep);
  }
  const expression = toRegExp(rest);
  const isAnywhere = pattern.startsWith('**/');
  return (file) => {
    const path = relativePath(base, file);
    return expression.test(isAnywhere ? path.replace(/^(\.\.\/)+/, '') : path);
  };
}

/** The folder in which a pattern looks, and whether it looks into the folders there. */
export function patternScope(root: string, pattern: string): { base: string; isDeep: boolean } {
  const { base, rest } = parsePattern(root, pattern);
  return { base, isDeep: rest.includes('/') || rest.includes('**') };
}

/** With `slice_2` before `slice_10`, in every locale. */
export function inCountingOrder(matches: Match[]): Match[] {
  const keyed = matches.map((match) => ({
    match,
    key: match.file.replace(/\d+/g, (digits) => digits.padStart(20, '0')),
  }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ match }) => match);
}

/** For the command line, where a backslash is a separator only on Windows. */
export function expandArgument(argument: string): Match[] {
  const matches = expandPattern(process.cwd(), sep === '/' ? argument : toSlashes(argument));
  // A glob without a match is reported as the missing file that it is.
  return matches.length > 0 ? matches : [toMatch(process.cwd(), argument)];
}

/** Each file once. */
export function uniqueFiles(matches: Match[]): Match[] {
  const seen = new Set<string>();
  return matches.filter(({ file }) => !seen.has(file) && seen.add(file));
}

export function fillPattern(root: string, pattern: string, match: Match): string {
  // An empty {dir} at the start must not make the path absolute.
  const filled = pattern
    .replace(/^\{dir\}\//, './$&')
    .replace(/\{(dir|name|ext|udim)\}/g, (_, key: 'dir' | 'name' | 'ext' | 'udim') => match[key] ?? '');
  return resolve(root, filled);
}
