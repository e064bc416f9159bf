import { editOrCreation, type Call } from '../call';
import * as check from '../check';
import { EdgeFilter } from '../enums';
import type { ColorAlpha, Image } from '../types';

/** The options of `fillUnusedPixels`. */
export interface DilationOptions {
  /** `Repeat` lets neighbours wrap around. With the others there are none beyond the edge. */
  edgeFilter?: EdgeFilter;
  /** Leaves alpha as it was. Default: false. */
  keepAlpha?: boolean;
}

/**
 * Pads UV islands. Ring by ring, each unused pixel takes the mean of the used ones among its eight neighbours.
 *
 * @param unusedColor The colour of unused pixels, or `'transparent'` for alpha 0 of any colour.
 * @param size The number of rings; −1 fills everything.
 * @param validityMask An image of the same size that is black where pixels are unused, in place of `unusedColor`.
 * @returns A new image, or with `inPlace` the same one.
 * @example
 * session.fillUnusedPixels(foliage, 'transparent', 16, 0, true, { keepAlpha: true });
 */
export function fillUnusedPixels(
  image: Image,
  unusedColor: ColorAlpha | 'transparent' = { r: 0, g: 0, b: 0, a: 0 },
  size: number = -1,
  validityMask: Image | 0 = 0,
  inPlace: boolean = false,
  options?: DilationOptions,
): Call<Image> {
  const handle = check.image(image, 'image');
  const masks = validityMask === 0 ? [] : [check.image(validityMask, 'validityMask')];
  const { edgeFilter, keepAlpha } = check.options(options, {
    edgeFilter: check.edgeFilter,
    keepAlpha: check.boolean,
  });
  return editOrCreation('dilate', [handle, ...masks], {
    unusedColor: unusedColor === 'transparent' ? undefined : check.color(unusedColor, 'unusedColor'),
    rings: check.integer(size, 'size', -1),
    inPlace: check.boolean(inPlace, 'inPlace'),
    wraps: edgeFilter === EdgeFilter.Repeat,
    keepAlpha: keepAlpha ?? false,
  });
}
