import { addon } from '../addon';
import { call, mapResult, quickCall, type Call } from '../call';
import * as check from '../check';
import { EdgeFilter, type ImageComponentType, type ImageLayout } from '../enums';
import { pixelInfo } from '../pixel-info';
import type { ColorAlpha, Image, ImageDefinition, ImageSize, PixelInfo } from '../types';

type Description = Pick<ImageDefinition, 'width' | 'height' | 'layout' | 'type'>;

function describe<T>(image: Image, pick: (description: Description) => T): Call<T> {
  return mapResult(quickCall<[Description]>('describe', [check.image(image, 'image')]), ([only]) =>
    pick(only),
  );
}

function definitions(images: Image[]): Call<ImageDefinition[]> {
  return mapResult(call<Omit<ImageDefinition, 'id'>[]>('definitions', images), (found) =>
    found.map((definition, i) => ({ id: images[i] as Image, ...definition })),
  );
}

const WHOLE_PIXEL = -1;
const rgba = new Float64Array(4);

function readColor(image: Image, x: number, y: number, edge: number): Call<ColorAlpha> {
  return {
    operation: 'readColor',
    images: [image],
    params: {},
    finish: (color) => color,
    quick: true,
    direct(session) {
      addon.readColor(session, image, x, y, edge, rgba);
      return { r: rgba[0], g: rgba[1], b: rgba[2], a: rgba[3] } as ColorAlpha;
    },
  };
}

/** A copy of an image's name, size, format and pixels. */
export function getImageDefinition(image: Image): Call<ImageDefinition> {
  return mapResult(definitions([check.image(image, 'image')]), ([only]) => only as ImageDefinition);
}

/** The definition of each image. */
export function getImageDefinitions(images: readonly Image[]): Call<ImageDefinition[]> {
  return definitions(check.list(images, 'images', check.image));
}

/** An image's width and height. */
export function getImageSize(image: Image): Call<ImageSize> {
  return describe(image, ({ width, height }) => ({ width, height }));
}

/** The widths and heights of several images. */
export function getImagesSizes(images: readonly Image[]): Call<{ widths: number[]; heights: number[] }> {
  return mapResult(
    quickCall<Description[]>('describe', check.list(images, 'images', check.image)),
    (found) => ({
      widths: found.map(({ width }) => width),
      heights: found.map(({ height }) => height),
    }),
  );
}

/** Which components an image's pixels have. */
export function getImageLayout(image: Image): Call<ImageLayout> {
  return describe(image, ({ layout }) => layout);
}

/** How an image's components are stored. */
export function getImageComponentType(image: Image): Call<ImageComponentType> {
  return describe(image, ({ type }) => type);
}

/** The facts of an image's pixel format. */
export function getImagePixelInfo(image: Image): Call<PixelInfo> {
  return describe(image, ({ layout, type }) => pixelInfo(layout, type));
}

/** One pixel as RGBA: a missing R, G or B is 0, and a missing A is 1. Outside the image is an error. */
export function getImagePixelColor(image: Image, x: number, y: number): Call<ColorAlpha> {
  return readColor(check.image(image, 'image'), check.integer(x, 'x'), check.integer(y, 'y'), WHOLE_PIXEL);
}

/** The colour between pixels. Whole `x` and `y` give exactly `getImagePixelColor(x, y)`. */
export function getImageColorBilinear(
  image: Image,
  x: number,
  y: number,
  edgeFilter: EdgeFilter = EdgeFilter.Clamp,
): Call<ColorAlpha> {
  const handle = check.image(image, 'image');
  return readColor(
    handle,
    check.finite(x, 'x'),
    check.finite(y, 'y'),
    check.edgeFilter(edgeFilter, 'edgeFilter'),
  );
}
