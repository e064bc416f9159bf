// Gives each texture of a folder its role, by the same guess as convert makes.
import { readInput } from '../bake/files';
import type { Match } from '../bake/patterns';
import { Runner } from '../bake/runner';
import { withSession } from '../bake/session';
import { inspectFile } from '../roles/content';
import { UDIM_NUMBER, type MaterialPart } from '../roles/conventions';
import { readName, type NameParts } from '../roles/file-name';
import { guessRole, type Guess } from '../roles/guess';

export interface Surveyed extends Match, Guess, Omit<NameParts, 'clues'> {
  /** Whether the name alone would give any such file this role. */
  isToldByName: boolean;
  part?: MaterialPart;
}

export const literally = (text: string): string => text.replace(/[*?[\]{}\\]/g, '?');
export const distinct = (items: string[]): string[] => [...new Set(items)].sort();
export const oneOrList = (items: string[]): string | string[] =>
  items.length === 1 ? (items[0] as string) : items;

/** What follows the map's word, with any tile's number left open. */
export const tailPattern = ({ tail }: Surveyed): string => literally(tail).replace(UDIM_NUMBER, '{udim}');

/** The glob for all of a name after its stem. */
export const endingOf = (texture: Surveyed): string =>
  `${literally(texture.map)}${tailPattern(texture)}.${texture.ext}`;

async function surveyFile(match: Match): Promise<Surveyed> {
  const { clues, ...parts } = readName(match.name);
  const bytes = await readInput(match.file).catch(() => undefined);
  const content = bytes && (await withSession({}, (session) => inspectFile(session, bytes)));
  const guess = guessRole(clues, content);
  const isToldByName = guess.role === clues.role;
  // Unreal's _M is a mask as often as it is metal, and packing would keep only a mask's red.
  const mayBeMask = parts.map.length <= 2 && !content?.isGrey;
  return {
    ...match,
    ...parts,
    ...guess,
    isToldByName,
    part: isToldByName && !mayBeMask ? clues.part : undefined,
  };
}

export async function survey(matches: Match[]): Promise<Surveyed[]> {
  const runner = new Runner({});
  const surveyed = new Map<Match, Surveyed>();
  await runner.forEach(matches, (match) => {
    const job = { inputs: [{ name: 'input', file: match.file }], output: '', treatment: { steps: [] } };
    return runner.budget.run(job, async () => void surveyed.set(match, await surveyFile(match)));
  });
  return matches.map((match) => surveyed.get(match) as Surveyed);
}
