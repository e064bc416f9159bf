// Guesses rules from the way that texture files are commonly named.
import { ImageLayout, material } from '../../index';
import { NAME, patternMatcher, relativePath, type Match } from '../bake/patterns';
import type { Rule } from './schema';

const ROLES = {
  normal: /^(normals?|normalmap|normalgl|normaldx|norm|nor|nrm|nml|n)$/,
  ao: /^(ao|occlusion|ambientocclusion)$/,
  roughness: /^(rough|roughness|rgh)$/,
  metallic: /^(metal|metallic|metalness)$/,
  data: /^(orm|arm|rma|mra|metalrough|height|disp|displacement|bump|gloss|glossiness|smoothness|mask|opacity|alpha|cavity|curvature|thickness|transmission)$/,
};
type Role = keyof typeof ROLES;

/** Words that may follow the one that tells the role, as in `rock_nor_gl_2k`. */
const QUALIFIER = /^(\d+k?|gl|dx|ogl|opengl|directx|map|tex|lod)$/;
const CUTOUT = /foliage|leaf|leaves|grass|fence|cutout|masked/i;
const ORM_FALLBACKS = { ao: 1, roughness: 1, metallic: 0 };
const ORM_ROLES = Object.keys(ORM_FALLBACKS);

interface Texture extends Match {
  role?: Role;
  /** The name up to the role's word, or its separator. */
  stem: string;
}

function classify(match: Match): Texture {
  const words = [...match.name.matchAll(/[-_. ]?(\d+[kK]?|[A-Z]+(?![a-z])|[A-Z]?[a-z]+)/g)];
  const textOf = (word?: RegExpMatchArray): string => word?.[1]?.toLowerCase() ?? '';
  let at = words.findLastIndex((word) => !QUALIFIER.test(textOf(word)));
  const role = (Object.keys(ROLES) as Role[]).find((each) => ROLES[each].test(textOf(words[at])));
  // Such as MetallicRoughness, which is packed already.
  const isPacked = role && /^(metal|rough|occlusion)(lic|ness)?$/.test(textOf(words[at - 1]));
  const isJoined = /^[A-Z]/.test(words[at]?.[0] ?? '');
  if (isJoined && textOf(words[at - 1]) === 'ambient') at--;
  const stem = match.name.slice(0, words[at]?.index);
  return { ...match, role: isPacked && isJoined && role !== 'normal' ? 'data' : role, stem };
}

const literally = (text: string): string => text.replace(/[*?[\]{}\\]/g, '?');
const endingOf = ({ name, stem, ext }: Texture): string => literally(`${name.slice(stem.length)}.${ext}`);
const distinct = (items: string[]): string[] => [...new Set(items)].sort();
const oneOrList = (items: string[]): string | string[] => (items.length === 1 ? (items[0] as string) : items);

function isCutout(root: string, { file }: Match): boolean {
  if (!CUTOUT.test(relativePath(root, file))) return false;
  try {
    return [ImageLayout.RGBA, ImageLayout.LumA].includes(material.readImageInfo(file).layout);
  } catch {
    return false;
  }
}

/** The maps to pack, if some material has several of them and no two would get in each other's way. */
function ormMembers(textures: Texture[]): Texture[] {
  const members = textures.filter(
    ({ role = '', name, stem }) =>
      ORM_ROLES.includes(role) && stem && /^[-_. ][a-z]+$/i.test(name.slice(stem.length)),
  );
  const materials = new Set(members.map(({ dir, stem }) => `${dir}/${stem}`));
  const isAmbiguous =
    new Set(members.map(({ dir, stem, role }) => `${dir}/${stem}/${role}`)).size < members.length;
  const names = new Set(textures.map(({ dir, name }) => `${dir}/${name}`.toLowerCase()));
  const isTaken = [...materials].some((each) => names.has(`${each}_orm`.toLowerCase()));
  return materials.size === members.length || isAmbiguous || isTaken ? [] : members;
}

function ormRule(members: Texture[], outputFolder: string): Rule {
  const inputs = ORM_ROLES.map((role) => {
    const endings = distinct(members.filter((each) => each.role === role).map(endingOf));
    const patterns = (endings.length > 0 ? endings : [`_${role}.png`]).map((ending) => `**/${NAME}${ending}`);
    return [role, oneOrList(patterns)] as const;
  });
  return {
    inputs: Object.fromEntries(inputs),
    fallback: ORM_FALLBACKS,
    preset: 'data',
    steps: [{ pack: { r: 'ao', g: 'roughness', b: 'metallic' } }],
    output: `${outputFolder}/{dir}/{name}_orm.ktx2`,
  };
}

/** Each texture belongs to exactly one rule. */
export function suggestRules(
  root: string,
  matches: Match[],
  outputFolder: string,
  excluded: string[],
): Rule[] {
  let remaining = matches.map(classify);
  const sharesName =
    new Set(matches.map(({ dir, name }) => `${dir}/${name}`.toLowerCase())).size < matches.length;
  const output = `${outputFolder}/{dir}/{name}${sharesName ? '_{ext}' : ''}.ktx2`;
  const rules: Rule[] = [];
  const taken: { pattern: string; files: Set<string> }[] = [];

  const add = (patterns: string[], rule: Rule): void => {
    const found = patterns.map((pattern) => {
      const isMatch = patternMatcher(root, pattern);
      return { pattern, files: new Set(matches.map(({ file }) => file).filter(isMatch)) };
    });
    const isFound = (file: string): boolean => found.some(({ files }) => files.has(file));
    if (!remaining.some(({ file }) => isFound(file))) return;
    const overlaps = taken.filter(({ files }) => [...files].some(isFound)).map(({ pattern }) => pattern);
    const exclude = [...excluded, ...overlaps];
    const { input, inputs, ...rest } = rule;
    rules.push({ input, inputs, exclude: exclude.length > 0 ? oneOrList(exclude) : undefined, ...rest });
    taken.push(...found);
    remaining = remaining.filter(({ file }) => !isFound(file));
  };
  const addPreset = (preset: Rule['preset'], patterns: string[]): void =>
    add(distinct(patterns), { input: oneOrList(distinct(patterns)), preset, output });
  const byEnding = (texture: Texture): string => `**/${texture.stem ? '*' : ''}${endingOf(texture)}`;

  const members = ormMembers(remaining);
  add(distinct(members.map(byEnding)), ormRule(members, outputFolder));
  addPreset('normal', remaining.filter(({ role }) => role === 'normal').map(byEnding));
  addPreset('data', remaining.filter(({ role }) => role).map(byEnding));
  const cutouts = remaining.filter((texture) => isCutout(root, texture));
  addPreset(
    'cutout',
    cutouts.map(({ name, ext }) => `**/${literally(`${name}.${ext}`)}`),
  );
  addPreset(
    'color',
    remaining.map(({ ext }) => `**/*.${ext}`),
  );
  return rules;
}
