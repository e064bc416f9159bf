import { call, type Call } from '../call';
import * as check from '../check';
import { BlurFilter, EdgeFilter, ResizeFilterMethod } from '../enums';
import type { FilterOptions, Image } from '../types';

/** The options of `resizeImage`. */
export interface ResizeOptions extends FilterOptions {
  /** Default: `Extend`. Use `Repeat` for a tiling texture. */
  edgeFilter?: EdgeFilter;
}

/** The options of `blurImage`. */
export interface BlurOptions extends FilterOptions {
  /** The Gaussian's standard deviation in pixels. Default: 0.3 · (radius − 1) + 0.8. */
  sigma?: number;
}

const MAX_RADIUS = 2 ** 20;

const resizeOptions = { ...check.filterOptions, edgeFilter: check.edgeFilter };
const blurOptions = {
  ...check.filterOptions,
  sigma: (value: unknown, name: string): number =>
    check.finite(value, name) > 0 ? (value as number) : check.reject(name, 'above 0', value),
};

/**
 * Resizes the whole image, and clears its region.
 *
 * @example
 * session.resizeImage(albedo, 512, 512, ResizeFilterMethod.DEFAULT, { srgb: true, edgeFilter: EdgeFilter.Repeat });
 */
export function resizeImage(
  image: Image,
  width: number,
  height: number,
  filteringMethod: ResizeFilterMethod = ResizeFilterMethod.DEFAULT,
  options?: ResizeOptions,
): Call<void> {
  const handle = check.image(image, 'image');
  const checked = check.options(options, resizeOptions);
  return call('resize', [handle], {
    width: check.side(width, 'width'),
    height: check.side(height, 'height'),
    filter: check.resizeFilter(filteringMethod, 'filteringMethod'),
    edgeFilter: checked.edgeFilter ?? EdgeFilter.Extend,
    ...check.mixing(checked),
  });
}

/**
 * Blurs with a kernel of 2 · radius + 1 taps per axis. Radius 0 changes nothing.
 *
 * @example
 * session.blurImage(tile, 8, BlurFilter.Gaussian, EdgeFilter.Repeat);
 */
export function blurImage(
  image: Image,
  radius: number,
  blurType: BlurFilter = BlurFilter.Gaussian,
  edgeFilter: EdgeFilter = EdgeFilter.Extend,
  options?: BlurOptions,
): Call<void> {
  const handle = check.image(image, 'image');
  const checked = check.options(options, blurOptions);
  return call('blur', [handle], {
    radius: check.integer(radius, 'radius', 0, MAX_RADIUS),
    filter: check.blurFilter(blurType, 'blurType'),
    edgeFilter: check.edgeFilter(edgeFilter, 'edgeFilter'),
    sigma: checked.sigma ?? 0.3 * (radius - 1) + 0.8,
    ...check.mixing(checked),
  });
}
