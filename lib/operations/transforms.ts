import { call, type Call } from '../call';
import * as check from '../check';
import { EdgeFilter } from '../enums';
import type { FilterOptions, Image } from '../types';

/** Three rows of three numbers. */
export type Matrix3 = readonly (readonly number[])[];

function warp(
  operation: string,
  image: Image,
  geometry: object,
  edgeFilter: EdgeFilter,
  adjustSize: boolean,
  options: FilterOptions | undefined,
): Call<void> {
  return call(operation, [check.image(image, 'image')], {
    ...geometry,
    edgeFilter: check.edgeFilter(edgeFilter, 'edgeFilter'),
    adjustSize: check.boolean(adjustSize, 'adjustSize'),
    ...check.mixing(check.options(options, check.filterOptions)),
  });
}

function pivot(cx: number | undefined, cy: number | undefined): object {
  return { cx: check.optional(cx, 'cx', check.finite), cy: check.optional(cy, 'cy', check.finite) };
}

function three<T>(value: unknown, name: string, item: check.Check<T>): T[] {
  if (!Array.isArray(value) || value.length !== 3) check.reject(name, 'an array of 3', value);
  return check.list(value, name, item);
}

function factor(value: unknown, name: string): number {
  return check.finite(value, name) !== 0
    ? (value as number)
    : check.reject(name, 'a number other than 0', value);
}

/**
 * Warps the image, sampling each destination pixel's centre bilinearly. Pixel (i, j) covers [i, i+1) × [j, j+1).
 *
 * @param matrix Maps the source point (x, y, 1) to its destination. Perspective is allowed.
 * @param adjustSize Makes the canvas the transformed frame's bounding box, and clears the region.
 * @example
 * session.transformImage(image, [[1, 0.25, 0], [0, 1, 0], [0, 0, 1]], EdgeFilter.Repeat);
 */
export function transformImage(
  image: Image,
  matrix: Matrix3,
  edgeFilter: EdgeFilter = EdgeFilter.Clamp,
  adjustSize: boolean = false,
  options?: FilterOptions,
): Call<void> {
  const rows = three(matrix, 'matrix', (row, name) => three(row, name, check.finite));
  return warp('transform', image, { matrix: rows.flat() }, edgeFilter, adjustSize, options);
}

/**
 * Rotates about (`cx`, `cy`), by default the centre. Turns that put pixels on pixels are bit-exact.
 *
 * @param angle Degrees, clockwise as displayed.
 */
export function rotateImage(
  image: Image,
  angle: number,
  cx?: number,
  cy?: number,
  edgeFilter: EdgeFilter = EdgeFilter.Clamp,
  adjustSize: boolean = false,
  options?: FilterOptions,
): Call<void> {
  const geometry = { angle: check.finite(angle, 'angle'), ...pivot(cx, cy) };
  return warp('rotate', image, geometry, edgeFilter, adjustSize, options);
}

/** Scales about (`cx`, `cy`), by default the centre. A negative factor mirrors. */
export function stretchImage(
  image: Image,
  sx: number,
  sy: number,
  cx?: number,
  cy?: number,
  edgeFilter: EdgeFilter = EdgeFilter.Clamp,
  adjustSize: boolean = false,
  options?: FilterOptions,
): Call<void> {
  const geometry = { sx: factor(sx, 'sx'), sy: factor(sy, 'sy'), ...pivot(cx, cy) };
  return warp('stretch', image, geometry, edgeFilter, adjustSize, options);
}

/**
 * Moves the content right by `tx` and down by `ty`.
 *
 * @param adjustSize Grows the canvas, so that it holds both the old frame and the moved content.
 */
export function translateImage(
  image: Image,
  tx: number,
  ty: number,
  edgeFilter: EdgeFilter = EdgeFilter.Clamp,
  adjustSize: boolean = false,
  options?: FilterOptions,
): Call<void> {
  const geometry = { tx: check.finite(tx, 'tx'), ty: check.finite(ty, 'ty') };
  return warp('translate', image, geometry, edgeFilter, adjustSize, options);
}
