import { call, creation, quickCall, type Call } from '../call';
import * as check from '../check';
import { EdgeFilter } from '../enums';
import type { Image, RoI } from '../types';

function rectangle(x: number, y: number, w: number, h: number): RoI {
  return { x: check.integer(x, 'x'), y: check.integer(y, 'y'), w: check.side(w, 'w'), h: check.side(h, 'h') };
}

/**
 * Limits the modifiers to a rectangle, which is clipped to the image. Pixels inside it get the values that they
 * would get without a region. An empty region is an error.
 */
export function setImageRoI(image: Image, x: number, y: number, w: number, h: number): Call<void> {
  return quickCall('setRegion', [check.image(image, 'image')], rectangle(x, y, w, h));
}

/** An image's region of interest, or its whole frame if it has none. */
export function getImageRoI(image: Image): Call<RoI> {
  return quickCall('getRegion', [check.image(image, 'image')]);
}

/** Removes an image's region of interest. */
export function clearImageRoI(image: Image): Call<void> {
  return quickCall('clearRegion', [check.image(image, 'image')]);
}

/** Copies a rectangle, which must lie inside the image, into a new image. */
export function getSubImage(image: Image, x: number, y: number, w: number, h: number): Call<Image> {
  return creation('crop', [check.image(image, 'image')], rectangle(x, y, w, h));
}

/**
 * Converts `subImage` and puts it into `destination` without blending. Both may be the same image. What falls
 * outside is dropped (`Clamp`, `Extend`), wrapped (`Repeat`) or reflected (`Mirror`); a pixel that lands inside
 * directly wins.
 */
export function setSubImage(
  destination: Image,
  subImage: Image,
  x: number,
  y: number,
  edgeFilter: EdgeFilter = EdgeFilter.Clamp,
): Call<void> {
  return call('paste', [check.image(destination, 'destination'), check.image(subImage, 'subImage')], {
    x: check.integer(x, 'x'),
    y: check.integer(y, 'y'),
    edgeFilter: check.edgeFilter(edgeFilter, 'edgeFilter'),
  });
}
