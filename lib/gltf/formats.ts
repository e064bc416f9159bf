// The image formats of glTF and its extensions.

/** The image formats that can be written. */
export type TextureFormat = 'png' | 'jpeg' | 'webp' | 'ktx2';

export const SUFFIXES: Record<TextureFormat, string> = {
  png: 'png',
  jpeg: 'jpg',
  webp: 'webp',
  ktx2: 'ktx2',
};

/** The extension that a format needs, by its MIME subtype. */
export const EXTENSION_NAMES: Record<string, string | undefined> = {
  webp: 'EXT_texture_webp',
  ktx2: 'KHR_texture_basisu',
  avif: 'EXT_texture_avif',
};

/** Other image types become PNG. */
export const writableFormat = (subtype: string): TextureFormat =>
  Object.hasOwn(SUFFIXES, subtype) ? (subtype as TextureFormat) : 'png';

/** The name, or the first with a number that is not among `taken`. Letter case does not tell files apart everywhere. */
export function unusedName(name: string, taken: Iterable<string>): string {
  const folded = new Set(Array.from(taken, (each) => each.toLowerCase()));
  let candidate = name;
  for (let n = 2; folded.has(candidate.toLowerCase()); n++)
    candidate = name.replace(/(\.[^./]*)?$/, `_${n}$1`);
  return candidate;
}
