import { call, type Call } from '../call';
import * as check from '../check';
import type { ColorAlpha, Image } from '../types';

const colorSpace = check.oneOf('srgb', 'linear');

/** Re-encodes the colour components in place. Alpha stays. */
export function convertImageColorSpace(
  image: Image,
  from: 'srgb' | 'linear',
  to: 'srgb' | 'linear',
): Call<void> {
  return call('colorSpace', [check.image(image, 'image')], {
    fromSrgb: colorSpace(from, 'from') === 'srgb',
    toSrgb: colorSpace(to, 'to') === 'srgb',
  });
}

/**
 * Multiplies each pixel by a colour, in linear light, as a material's base colour factor does. `Lum` takes the
 * mean of the factor's R, G and B.
 *
 * @param imageIsLinear False if the colour is sRGB-encoded, which it then stays.
 */
export function applyFactorOnImage(image: Image, imageIsLinear: boolean, factor: ColorAlpha): Call<void> {
  return call('applyFactor', [check.image(image, 'image')], {
    srgb: !check.boolean(imageIsLinear, 'imageIsLinear'),
    factor: check.color(factor, 'factor', check.finite),
  });
}

/** Multiplies the colour components by alpha. */
export function premultiplyImageAlpha(image: Image): Call<void> {
  return call('premultiply', [check.image(image, 'image')]);
}

/** Divides the colour components by alpha. Under alpha 0 they stay. */
export function unpremultiplyImageAlpha(image: Image): Call<void> {
  return call('unpremultiply', [check.image(image, 'image')]);
}
