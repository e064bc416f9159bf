// Finds the materials whose occlusion, roughness and metal can be packed into one texture.
import { NAME } from '../bake/patterns';
import type { Rule } from '../recipe/schema';
import { distinct, endingOf, oneOrList, tailPattern, type Surveyed } from './survey';

const FALLBACKS = { ao: 1, roughness: 1, metallic: 0 };
const PARTS = Object.keys(FALLBACKS);

export interface Packing {
  members: Surveyed[];
  patterns: string[];
  rule: Rule;
}

function groupBy(textures: Surveyed[], keyOf: (texture: Surveyed) => string): Surveyed[][] {
  const groups = new Map<string, Surveyed[]>();
  for (const texture of textures) {
    const key = keyOf(texture);
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(texture);
  }
  return [...groups.values()];
}

/** Nothing where packing would have to choose between two maps, put a fallback over one, or replace a file. */
function packable(material: Surveyed[]): Surveyed[] {
  const parts = material.map(({ part }) => part);
  const members = material.filter(({ part = '' }) => PARTS.includes(part));
  const isAmbiguous = new Set(members.map(({ part }) => part)).size < members.length;
  const hasOnlyGloss = parts.includes('gloss') && !parts.includes('roughness');
  return isAmbiguous || hasOnlyGloss || parts.includes('orm') ? [] : members;
}

function packing(members: Surveyed[], outputFolder: string): Packing {
  const [first] = members as [Surveyed];
  const tail = tailPattern(first);
  // A map that is not there yet will be named like the others.
  const nameOf = (part: string): string =>
    /[A-Z]/.test(first.map) ? part.replace(/^ao|^./, (start) => start.toUpperCase()) : part;
  const inputs = PARTS.map((part) => {
    // The longest first, or `_AO` would take `Gate_Mixed_AO` for the material `Gate_Mixed`.
    const endings = distinct(members.filter((each) => each.part === part).map(endingOf)).sort(
      (a, b) => b.length - a.length,
    );
    return [
      part,
      (endings.length > 0 ? endings : [`_${nameOf(part)}${tail}.${first.ext}`]).map(
        (ending) => `**/${NAME}${ending}`,
      ),
    ] as const;
  });
  const rule: Rule = {
    inputs: Object.fromEntries(inputs.map(([part, patterns]) => [part, oneOrList(patterns)])),
    fallback: FALLBACKS,
    preset: 'data',
    steps: [{ pack: { r: 'ao', g: 'roughness', b: 'metallic' } }],
    output: `${outputFolder}/{dir}/{name}_orm${tail.replaceAll('?', '_')}.ktx2`,
  };
  return { members, patterns: inputs.flatMap(([, patterns]) => patterns), rule };
}

/** One rule for each size suffix, if some material of it has several maps. */
export function findPackings(textures: Surveyed[], outputFolder: string): Packing[] {
  const maps = textures.filter(({ part, stem }) => part && stem);
  return groupBy(maps, tailPattern).flatMap((sameTail) => {
    const materials = groupBy(sameTail, ({ dir, stem, tail }) => `${dir}/${stem}/${tail}`).map(packable);
    return materials.some(({ length }) => length > 1) ? packing(materials.flat(), outputFolder) : [];
  });
}
