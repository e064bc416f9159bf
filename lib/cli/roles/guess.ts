// Decides a texture's role from its name, and then from its content.
import type { TextureRole } from '../../index';
import type { ContentClues } from './content';
import type { NameClues } from './file-name';

export interface Guess {
  role: TextureRole;
  /** Where the name and the content disagree. */
  note?: string;
}

function disagreement(role: TextureRole, content: ContentClues): string | undefined {
  if (role === 'normal' && !content.couldBeNormalMap) {
    return 'its name says normal map, but its pixels are not unit vectors; the name decides, unless a preset is given';
  }
  if (role !== 'normal' && content.isNormalMap) {
    return `its name says ${role}, but its pixels look like a normal map; the name decides, unless a preset is given`;
  }
  return undefined;
}

/** @param content Absent if the image could not be read. */
export function guessRole(name: NameClues, content?: ContentClues): Guess {
  const named = name.needsGrey && !content?.isGrey ? undefined : name.role;
  if (!content) return { role: named ?? 'color' };
  if (!named && content.isNormalMap) return { role: 'normal' };
  if (!named && content.isNoColor) return { role: content.couldBeNormalMap ? 'normal' : 'data' };
  const note = named && disagreement(named, content);
  if (named && named !== 'color') return { role: named, note };
  const isCutout = !name.alphaIsData && (content.isCutout || (name.suggestsCutout && content.hasHoles));
  return { role: isCutout ? 'cutout' : 'color', note };
}
