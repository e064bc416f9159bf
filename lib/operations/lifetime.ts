import { call, creation, quickCall, type Call } from '../call';
import * as check from '../check';
import { checkDefinition } from '../definition';
import { ImageComponentType, ImageLayout } from '../enums';
import type { ColorAlpha, Image, ImageDefinitionInput } from '../types';

/**
 * Creates an image from raw pixels, which are copied.
 *
 * @example
 * const red = session.createImageFromDefinition({ width: 1, height: 1, data: Uint8Array.of(255, 0, 0, 255) });
 */
export function createImageFromDefinition(definition: ImageDefinitionInput): Call<Image> {
  return creation('create', [], { definitions: [checkDefinition(definition, 'definition')] });
}

/** Creates one image per definition: all of them, or none. */
export function createImagesFromDefinitions(definitions: readonly ImageDefinitionInput[]): Call<Image[]> {
  return call('create', [], { definitions: check.list(definitions, 'definitions', checkDefinition) });
}

/** Replaces an image's size, format and pixels, and clears its region. Without a name, the old one stays. */
export function updateImageFromDefinition(image: Image, definition: ImageDefinitionInput): Call<void> {
  return call('update', [check.image(image, 'image')], {
    definitions: [checkDefinition(definition, 'definition')],
  });
}

/** Updates each image from the definition at the same index: all of them, or none. */
export function updateImagesFromDefinitions(
  images: readonly Image[],
  definitions: readonly ImageDefinitionInput[],
): Call<void> {
  const handles = check.list(images, 'images', check.image);
  const checked = check.list(definitions, 'definitions', checkDefinition);
  if (checked.length !== handles.length)
    check.reject('definitions', `an array of ${handles.length}`, definitions);
  return call('update', handles, { definitions: checked });
}

/** Creates a checkerboard of square cells. The top-left cell has `color1`. */
export function createCheckerboardImage(
  width: number,
  height: number,
  cellSize: number,
  color1: ColorAlpha = { r: 0, g: 0, b: 0, a: 0 },
  color2: ColorAlpha = { r: 1, g: 1, b: 1, a: 1 },
  layout: ImageLayout = ImageLayout.RGB,
  type: ImageComponentType = ImageComponentType.UInt8_Norm,
): Call<Image> {
  return creation('checkerboard', [], {
    width: check.side(width, 'width'),
    height: check.side(height, 'height'),
    cellSize: check.side(cellSize, 'cellSize'),
    color1: check.color(color1, 'color1'),
    color2: check.color(color2, 'color2'),
    layout: check.layout(layout, 'layout'),
    type: check.type(type, 'type'),
  });
}

/** Copies an image, without its region. The two share their pixels until one of them changes. */
export function copyImage(image: Image): Call<Image> {
  return creation('copy', [check.image(image, 'image')]);
}

/** Frees an image. Its handle is an error from then on. */
export function deleteImage(image: Image): Call<void> {
  return quickCall('delete', [check.image(image, 'image')]);
}

/** Frees several images: all of them, or none. */
export function deleteImages(images: readonly Image[]): Call<void> {
  return quickCall('delete', check.list(images, 'images', check.image));
}
