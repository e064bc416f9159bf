// What a texture's file name says of it.
import { CONVENTION_WORDS, CUTOUT_WORDS, JOINED_ENDINGS, MAP_KINDS, QUALIFIER } from './conventions';
import type { MapKind, NormalConvention } from './conventions';

/** All of a name that bears on a conversion. */
export interface NameClues extends Partial<Pick<MapKind, 'role' | 'part' | 'alphaIsData'>> {
  /** The role holds only if the image is grey. */
  needsGrey?: boolean;
  convention?: NormalConvention;
  suggestsCutout?: boolean;
}

/** `rock_nor_gl_2k` is the stem `rock`, the map `_nor` and the tail `_gl_2k`. */
export interface NameParts {
  clues: NameClues;
  stem: string;
  map: string;
  tail: string;
}

interface Word {
  text: string;
  /** Where its separator starts. */
  start: number;
  isSeparated: boolean;
}

const LONGEST_PHRASE = 4;
const WORD = /([-_. ()[\]]*)(\d+[kK](?![a-z])|\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\d+|\p{L}+)/gu;
const LOWER_CASE_CONVENTION = /(?<=nor|normal|nrm)(?=(gl|dx)(?![a-z]))/i;

const ENDINGS = new Map(
  MAP_KINDS.flatMap((kind) =>
    (['endings', 'ifGrey', 'unreal'] as const).flatMap((list) =>
      (kind[list]?.split(/\s+/) ?? []).map((ending) => [ending, { kind, list }] as const),
    ),
  ),
);

function wordsOf(name: string): Word[] {
  return [...name.matchAll(WORD)].flatMap(({ 1: separator = '', 2: text = '', index }) => {
    const [first = '', second] = text.toLowerCase().split(LOWER_CASE_CONVENTION);
    const word = { text: first, start: index, isSeparated: separator !== '' };
    if (!second) return [word];
    return [word, { text: second, start: index + separator.length + first.length, isSeparated: false }];
  });
}

/** The runs of words that end before `end`, longest first. */
function phrasesBefore(words: Word[], end: number): { text: string; from: number; isJoined: boolean }[] {
  const earliest = Math.max(0, end - LONGEST_PHRASE);
  return words.slice(earliest, end).map((_, i) => {
    const run = words.slice(earliest + i, end);
    const isJoined = !run.slice(1).some(({ isSeparated }) => isSeparated);
    return { text: run.map(({ text }) => text).join(''), from: earliest + i, isJoined };
  });
}

const conventionOf = (text: string): NormalConvention | undefined =>
  (['opengl', 'directx'] as const).find((each) => CONVENTION_WORDS[each].test(text));

function findMap(
  words: Word[],
  end: number,
  isUnreal: boolean,
): { from: number; clues: NameClues } | undefined {
  for (const { text, from, isJoined } of phrasesBefore(words, end)) {
    const isAlias = isJoined && Object.hasOwn(JOINED_ENDINGS, text);
    const found = ENDINGS.get(isAlias ? (JOINED_ENDINGS[text] as string) : text);
    // The last letter of `TileA` names no map, and nor do the letters of `a_o`.
    const isAccident = text.length === 1 ? !words[from]?.isSeparated : text.length <= 4 && !isJoined;
    if (!found || isAccident) continue;
    const { role, part, alphaIsData } = found.kind;
    const needsGrey = found.list === 'ifGrey' || (found.list === 'unreal' && !isUnreal);
    return { from, clues: needsGrey && role === 'color' ? {} : { role, part, alphaIsData, needsGrey } };
  }
  return undefined;
}

/** @param name Without its folder and extension. */
export function readName(name: string): NameParts {
  const words = wordsOf(name);
  const suggestsCutout = CUTOUT_WORDS.test(name);
  let convention: NormalConvention | undefined;
  for (let end = words.length; end > 0;) {
    const map = findMap(words, end, /^T_/.test(name));
    if (map) {
      // Some tools put it first, as in `rock_gl_normal`.
      convention ??= phrasesBefore(words, map.from)
        .map(({ text }) => conventionOf(text))
        .find(Boolean);
      const [start, stop] = [words[map.from]?.start, words[end]?.start ?? name.length];
      return {
        clues: {
          ...map.clues,
          suggestsCutout,
          convention: map.clues.role === 'normal' ? convention : undefined,
        },
        stem: name.slice(0, start),
        map: name.slice(start, stop),
        tail: name.slice(stop),
      };
    }
    const qualifier = phrasesBefore(words, end).find(
      ({ text }) => QUALIFIER.test(text) || conventionOf(text),
    );
    if (!qualifier) break;
    convention ??= conventionOf(qualifier.text);
    end = qualifier.from;
  }
  return { clues: { suggestsCutout }, stem: name, map: '', tail: '' };
}
