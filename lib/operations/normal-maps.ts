import { call, creation, type Call } from '../call';
import * as check from '../check';
import { EdgeFilter } from '../enums';
import type { Image } from '../types';

/** The options of `convertHeightMapToNormalMap`. */
export interface HeightMapOptions {
  /** Default: `Extend`. Use `Repeat` for a tiling texture. */
  edgeFilter?: EdgeFilter;
  /** Green points up in `'opengl'` (default, and glTF's), and down in `'directx'`. */
  convention?: 'opengl' | 'directx';
}

/**
 * Makes an RGB tangent-space normal map from the slopes of a height map.
 *
 * @param height How far the value 1 stands above 0, as a share of the image's longer side. So the same
 * surface gives the same normals at any resolution.
 */
export function convertHeightMapToNormalMap(
  image: Image,
  height: number = 0.5,
  options?: HeightMapOptions,
): Call<Image> {
  const handle = check.image(image, 'image');
  const { edgeFilter = EdgeFilter.Extend, convention } = check.options(options, {
    edgeFilter: check.edgeFilter,
    convention: check.oneOf('opengl', 'directx'),
  });
  const greenDown = convention === 'directx';
  return creation('heightToNormals', [handle], {
    height: check.finite(height, 'height'),
    edgeFilter,
    greenDown,
  });
}

/**
 * Gives every normal unit length. Signed normalized types hold the vector itself; unsigned and float types hold
 * 0.5 + 0.5 · n. `flipGreen` converts between the OpenGL and DirectX conventions.
 */
export function normalizeNormalMap(image: Image, options?: { flipGreen?: boolean }): Call<void> {
  const handle = check.image(image, 'image');
  return call('normalize', [handle], {
    flipGreen: false,
    ...check.options(options, { flipGreen: check.boolean }),
  });
}
