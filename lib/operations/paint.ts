import { call, type Call } from '../call';
import * as check from '../check';
import type { ColorAlpha, Image } from '../types';

/** Fills a rectangle, which is clipped to the image. A `w` or `h` of −1 reaches the edge. */
export function fillImageWithColor(
  image: Image,
  color: ColorAlpha,
  x: number = 0,
  y: number = 0,
  w: number = -1,
  h: number = -1,
): Call<void> {
  return call('fill', [check.image(image, 'image')], {
    color: check.color(color, 'color'),
    x: check.integer(x, 'x'),
    y: check.integer(y, 'y'),
    w: check.integer(w, 'w', -1),
    h: check.integer(h, 'h', -1),
  });
}

/**
 * Replaces each value V by 1 − V, clamped to what the type holds. Alpha stays, unless `alpha` is true or the
 * layout is `A`.
 */
export function invertImageColor(image: Image, options?: { alpha?: boolean }): Call<void> {
  const handle = check.image(image, 'image');
  return call('invert', [handle], { alpha: false, ...check.options(options, { alpha: check.boolean }) });
}

/** Reverses the rows of the image, or of its region. */
export function flipImageY(image: Image): Call<void> {
  return call('flipY', [check.image(image, 'image')]);
}

/** Reverses the columns of the image, or of its region. */
export function flipImageX(image: Image): Call<void> {
  return call('flipX', [check.image(image, 'image')]);
}
