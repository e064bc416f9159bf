import { call, type Call } from '../call';
import * as check from '../check';
import type { ColorAlpha, Image } from '../types';

/** How two images differ, in real values. */
export interface ImageComparison {
  /** The largest difference in any component. NaN beside a number counts as infinite. */
  maxError: number;
  /** The root mean square error over the components that either image has. */
  rmse: number;
  /** In decibels, for a peak of 1. Infinite for equal images. */
  psnr: number;
  differingPixels: number;
}

/** The smallest and the largest value of each component. NaN is skipped; with nothing else, both are 0. */
export function getImageColorRange(image: Image): Call<[min: ColorAlpha, max: ColorAlpha]> {
  return call('colorRange', [check.image(image, 'image')]);
}

/** The mean of each component's stored values. NaN is skipped. */
export function getImageAverageColor(image: Image): Call<ColorAlpha> {
  return call('averageColor', [check.image(image, 'image')]);
}

/** Compares two images of one size, whatever their formats. */
export function compareImages(a: Image, b: Image): Call<ImageComparison> {
  return call('compare', [check.image(a, 'a'), check.image(b, 'b')]);
}
