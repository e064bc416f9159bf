import { call, creation, mapResult, type Call } from '../call';
import * as check from '../check';
import type {
  IrradianceOptions,
  PanoramaOptions,
  PrefilterOptions,
  SheetLayout,
  SphericalHarmonics,
  ToneMapOperator,
  ToneMapOptions,
} from '../environment-types';
import { checkTexture, describeTexture, finishTexture, type Texture } from '../texture';
import type { Image } from '../types';

// In the order of the addon's enums.
const SHEET_LAYOUTS: SheetLayout[] = ['4:3', '3:4', '6:1', '1:6'];
const TONE_OPERATORS: ToneMapOperator[] = ['neutral', 'aces', 'agx', 'reinhard', 'clip'];

const MAX_STOPS = 128;

const panoramaOptions = { rotation: check.finite, mirror: check.boolean };
const prefilterOptions = { size: check.side, levels: check.side, effort: check.integerIn(0, 10) };
const toneMapOptions = {
  operator: check.oneOf(...TONE_OPERATORS),
  exposure(value: unknown, name: string): number {
    const stops = check.finite(value, name);
    return Math.abs(stops) <= MAX_STOPS
      ? stops
      : check.reject(name, `from -${MAX_STOPS} to ${MAX_STOPS}`, value);
  },
};

/** A cube's images, and its description for the addon. */
function checkCube(value: unknown): { images: Image[]; params: object } {
  const cube = checkTexture(value, 'cube');
  if (cube.shape !== 'cube') check.reject('cube.shape', "'cube'", cube.shape);
  return { images: cube.levels.flat(), params: { cube: describeTexture(cube) } };
}

function cubeCreation(operation: string, images: Image[], params: object = {}): Call<Texture> {
  return mapResult(call<Parameters<typeof finishTexture>[0]>(operation, images, params), finishTexture);
}

/**
 * Makes a cube of linear floats from an equirectangular panorama, which is twice as wide as it is high. A small
 * sun keeps its energy at any `size`, which defaults to a quarter of the width. An image of normalized integers
 * is read as sRGB.
 *
 * @example
 * const sky = session.convertPanoramaToCube(session.importImage('studio.hdr'), 512, { rotation: 90 });
 */
export function convertPanoramaToCube(image: Image, size?: number, options?: PanoramaOptions): Call<Texture> {
  const handle = check.image(image, 'image');
  const side = check.optional(size, 'size', check.side);
  const { rotation = 0, mirror = false } = check.options(options, panoramaOptions);
  return cubeCreation('panoramaToCube', [handle], { size: side, rotation, mirror });
}

/**
 * Makes a panorama of linear floats from a cube's level 0. `width` defaults to four faces.
 *
 * @example
 * session.exportImage(session.convertCubeToPanorama(sky, 2048), 'sky.exr');
 */
export function convertCubeToPanorama(cube: Texture, width?: number): Call<Image> {
  const { images, params } = checkCube(cube);
  return creation('cubeToPanorama', images, { ...params, width: check.optional(width, 'width', check.side) });
}

/**
 * Cuts a cross (4:3, 3:4) or a strip (6:1, 1:6) into a cube of the same format. Pixels are only moved.
 *
 * @example
 * const sky = session.convertSheetToCube(session.importImage('cross.png'));
 */
export function convertSheetToCube(image: Image): Call<Texture> {
  return cubeCreation('sheetToCube', [check.image(image, 'image')]);
}

/**
 * Lays the faces of a cube's level 0 out in one image. Pixels are only moved, and empty cells are zeros.
 *
 * @example
 * const strip = session.convertCubeToSheet(sky, '6:1');
 */
export function convertCubeToSheet(cube: Texture, layout: SheetLayout = '4:3'): Call<Image> {
  const { images, params } = checkCube(cube);
  const name = check.oneOf(...SHEET_LAYOUTS)(layout, 'layout');
  return creation('cubeToSheet', images, { ...params, layout: SHEET_LAYOUTS.indexOf(name) });
}

/**
 * Makes the specular cube of image-based lighting. Level i is the light convolved with GGX at the perceptual
 * roughness i / (levels − 1).
 *
 * @example
 * const specular = session.prefilterEnvironment(sky, { size: 256, levels: 6 });
 */
export function prefilterEnvironment(cube: Texture, options?: PrefilterOptions): Call<Texture> {
  const { images, params } = checkCube(cube);
  const { size = 256, levels, effort = 5 } = check.options(options, prefilterOptions);
  return cubeCreation('prefilter', images, { ...params, size, levels, effort });
}

/**
 * Makes the diffuse cube of image-based lighting: the cosine convolution divided by π, so that a constant stays
 * itself.
 *
 * @example
 * const irradiance = session.computeIrradiance(sky, { size: 64 });
 */
export function computeIrradiance(cube: Texture, options?: IrradianceOptions): Call<Texture> {
  const { images, params } = checkCube(cube);
  const { size = 32 } = check.options(options, { size: check.side });
  return cubeCreation('irradiance', images, { ...params, size });
}

/**
 * Projects a cube's radiance on the first nine real spherical harmonics, in the order and with the signs of
 * three.js's `SphericalHarmonics3`.
 *
 * @example
 * const [ambient] = session.computeSphericalHarmonics(sky);
 */
export function computeSphericalHarmonics(cube: Texture): Call<SphericalHarmonics> {
  const { images, params } = checkCube(cube);
  return call('harmonics', images, params);
}

/**
 * Makes the split sum's lookup table: scale and bias as `RG` floats, with N·V along x and perceptual roughness
 * along y, at pixel centres.
 *
 * @example
 * session.exportImage(session.createBrdfLookupImage(128), 'brdf.ktx2');
 */
export function createBrdfLookupImage(size = 128): Call<Image> {
  return creation('brdfLookup', [], { size: check.side(size, 'size') });
}

/**
 * Makes an 8-bit sRGB picture of linear light. An image of normalized integers is read as sRGB. Alpha stays.
 *
 * @example
 * const preview = session.toneMapImage(session.importImage('studio.hdr'), { operator: 'agx', exposure: -1 });
 */
export function toneMapImage(image: Image, options?: ToneMapOptions): Call<Image> {
  const handle = check.image(image, 'image');
  const { operator = 'neutral', exposure = 0 } = check.options(options, toneMapOptions);
  return creation('toneMap', [handle], { operator: TONE_OPERATORS.indexOf(operator), exposure });
}
