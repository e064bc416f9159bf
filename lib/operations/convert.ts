import { call, editOrCreation, mapResult, quickCall, type Call } from '../call';
import * as check from '../check';
import { ImageComponentType, ImageLayout } from '../enums';
import type { ColorAlpha, Image, ImageDefinition } from '../types';

function format(
  layout: ImageLayout,
  type: ImageComponentType,
): { layout: ImageLayout; type: ImageComponentType } {
  return { layout: check.layoutOrUndefined(layout, 'layout'), type: check.typeOrUndefined(type, 'type') };
}

/** A number is for the colour components. Alpha then gets 0 to 1, which is its plain conversion. */
function bound(value: unknown, name: string, alpha: number): ColorAlpha {
  if (typeof value === 'object') return check.color(value, name, check.finite);
  const level = check.finite(value, name);
  return { r: level, g: level, b: level, a: alpha };
}

/**
 * Converts to another pixel format, correctly rounded. `Undefined` keeps that part of the format.
 *
 * @returns A new image, or with `inPlace` the same one.
 * @example
 * const half = session.convertImage(image, ImageLayout.Undefined, ImageComponentType.Float16);
 */
export function convertImage(
  image: Image,
  layout: ImageLayout,
  type: ImageComponentType,
  inPlace: boolean = false,
): Call<Image> {
  const handle = check.image(image, 'image');
  return editOrCreation('convert', [handle], {
    ...format(layout, type),
    inPlace: check.boolean(inPlace, 'inPlace'),
  });
}

/** Like `convertImage`, but returns the pixels, with `id` 0, and makes no image. */
export function convertImageToDefinition(
  image: Image,
  layout: ImageLayout,
  type: ImageComponentType,
): Call<ImageDefinition> {
  const converted = call<ImageDefinition>(
    'convertToDefinition',
    [check.image(image, 'image')],
    format(layout, type),
  );
  return mapResult(converted, (definition) => Object.assign({ id: 0 }, definition));
}

/**
 * Maps a float image to `UInt8_Norm`: `minValue` becomes 0 and `maxValue` 255. With numbers, alpha is converted
 * plainly; with colours, each component has its own range. Where both are equal, it is converted plainly.
 *
 * @returns A new image, or with `inPlace` the same one.
 * @example
 * const preview = session.convertFloat32To8BitsImage(depth, ...session.getImageColorRange(depth));
 */
export function convertFloat32To8BitsImage(
  image: Image,
  minValue: number | ColorAlpha = -1,
  maxValue: number | ColorAlpha = 1,
  inPlace: boolean = false,
): Call<Image> {
  return editOrCreation('convertRange', [check.image(image, 'image')], {
    low: bound(minValue, 'minValue', 0),
    high: bound(maxValue, 'maxValue', 1),
    inPlace: check.boolean(inPlace, 'inPlace'),
  });
}

/**
 * Reinterprets an image's bytes as another format.
 *
 * @returns False, with nothing changed, if the bytes per pixel would differ.
 */
export function overrideImageFormat(
  image: Image,
  layout: ImageLayout = ImageLayout.Undefined,
  type: ImageComponentType = ImageComponentType.Undefined,
): Call<boolean> {
  return quickCall('reinterpret', [check.image(image, 'image')], format(layout, type));
}
