import { call, type Call } from '../call';
import * as check from '../check';
import { EdgeFilter, ResizeFilterMethod } from '../enums';
import type { FilterOptions, Image } from '../types';

/** The options of `generateMipmaps`. */
export interface MipmapOptions extends FilterOptions {
  /** Default: `BOX`. */
  filter?: ResizeFilterMethod;
  /** Default: `Extend`. Use `Repeat` for a tiling texture. */
  edgeFilter?: EdgeFilter;
  /** Renormalises each level, rebuilding Z for `RG`. Default: false. */
  normalMap?: boolean;
  /** Scales each level's alpha, so that the share of pixels with at least this alpha stays as on level 0. */
  alphaCutoff?: number;
  /** An image of the same size that is black in the gutters, which then stay out of the UV islands. */
  validityMask?: Image | 0;
}

/** @internal */
export const mipmapOptions = {
  ...check.filterOptions,
  filter: check.resizeFilter,
  edgeFilter: check.edgeFilter,
  normalMap: check.boolean,
  alphaCutoff(value: unknown, name: string): number {
    const cutoff = check.finite(value, name);
    return cutoff >= 0 && cutoff <= 1 ? cutoff : check.reject(name, 'from 0 to 1', value);
  },
  validityMask: check.image,
};

/**
 * {@link MipmapOptions} as the addon takes them: the mask, if any, is an input image.
 * @internal
 */
export function checkMipmapOptions(options: unknown, name: string): { masks: Image[]; params: object } {
  const checked = check.options(options, mipmapOptions, name);
  const {
    filter = ResizeFilterMethod.BOX,
    edgeFilter = EdgeFilter.Extend,
    normalMap = false,
    alphaCutoff,
  } = checked;
  if (normalMap && checked.srgb) check.reject(`${name}.srgb`, 'false for a normal map', true);
  return {
    masks: checked.validityMask ? [checked.validityMask] : [],
    params: { filter, edgeFilter, normalMap, alphaCutoff, ...check.mixing(checked) },
  };
}

/**
 * Makes new images from level 0, a copy, down to 1×1. Sizes halve, rounded down. Each level is rounded once.
 *
 * @example
 * const levels = session.generateMipmaps(foliage, { srgb: true, alpha: 'weighted', alphaCutoff: 0.5 });
 */
export function generateMipmaps(image: Image, options?: MipmapOptions): Call<Image[]> {
  const handle = check.image(image, 'image');
  const { masks, params } = checkMipmapOptions(options, 'options');
  return call('mipmaps', [handle, ...masks], params);
}
