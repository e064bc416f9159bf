import { parse } from 'node:path';
import { call, mapResult, quickCall, type Call } from '../call';
import * as check from '../check';
import {
  checkTexture,
  describeTexture,
  finishTexture,
  imageList,
  meaningChecks,
  type Texture,
} from '../texture';
import type { Image } from '../types';
import { readingAnyFile } from '../uastc-hdr-6x6';
import { checkSource, extensionOf } from './file-options';
import type { MipmapOptions } from './mipmaps';
import {
  checkFiltering,
  convertChecks,
  exportChecks,
  exportParams,
  importChecks,
  resizeChecks,
} from './texture-options';
import type {
  ConvertTextureOptions,
  CreateTextureOptions,
  TextureData,
  TextureExportOptions,
  TextureExportResult,
  TextureFilterOptions,
  TextureImportOptions,
  TextureResizeOptions,
} from './texture-options';

/** The texture's images come first among the inputs. */
function callOn<T>(operation: string, texture: Texture, params: object = {}, more: Image[] = []): Call<T> {
  return call(operation, [...texture.levels.flat(), ...more], {
    ...params,
    texture: describeTexture(texture),
  });
}

const making = (inner: Call<Parameters<typeof finishTexture>[0]>): Call<Texture> =>
  mapResult(inner, finishTexture);

/**
 * Reads a file, by its name or its bytes, with what it declares: every level and page of a GPU file, and of other
 * formats one image. An EXR is placed in its display window. For the colour roles, other primaries and profiles
 * are converted to sRGB's.
 *
 * @example
 * const sky = session.importTexture('sky.ktx2', { role: 'color' });
 */
export function importTexture(file: string | ArrayBufferView, options?: TextureImportOptions): Call<Texture> {
  const source = checkSource(file, 'file');
  const name = source.path === undefined ? 'img' : parse(source.path).name;
  const params = { channels: [], ...check.options(options, importChecks), name };
  return readingAnyFile(source, (each) => making(call('importTexture', [], { ...params, ...each })));
}

/**
 * Makes level 0 of a texture from images of one size and format. It holds these handles, not copies.
 *
 * @example
 * const cube = session.createTexture([px, nx, py, ny, pz, nz], { shape: 'cube', role: 'color' });
 */
export function createTexture(
  images: Image | readonly Image[],
  options?: CreateTextureOptions,
): Call<Texture> {
  const pages = imageList(typeof images === 'number' ? [images] : images, 'images');
  const { shape = pages.length > 1 ? 'array' : '2d', ...meaning } = check.options(options, meaningChecks);
  const texture: Texture = { shape, levels: [pages], ...meaning };
  return mapResult({ ...callOn('textureMixing', texture), quick: true }, () => texture);
}

/** Deletes a texture's images: all of them, or none. */
export function deleteTexture(texture: Texture): Call<void> {
  return quickCall('delete', [...new Set(checkTexture(texture, 'texture').levels.flat())]);
}

/**
 * Makes a texture of new images, from level 0 down to 1×1, filtered as its role, colour space and alpha require.
 * A volume halves in depth too. A cube is filtered across its faces' edges, by default with `TRIANGLE`.
 */
export function generateTextureMipmaps(texture: Texture, options?: MipmapOptions): Call<Texture> {
  const checked = checkTexture(texture, 'texture');
  const { masks, params } = checkFiltering(options, 'options');
  return making(callOn('textureMipmaps', checked, params, masks));
}

/**
 * Makes a texture of new images from level 0, at another size: colour is mixed in linear light and never becomes
 * negative, a cut-out is weighted by alpha, normals keep unit length, and IDs are picked, not mixed.
 */
export function resizeTexture(
  texture: Texture,
  width: number,
  height: number,
  options?: TextureResizeOptions,
): Call<Texture> {
  const checked = checkTexture(texture, 'texture');
  const size = { width: check.side(width, 'width'), height: check.side(height, 'height') };
  return making(callOn('resizeTexture', checked, { ...size, ...check.options(options, resizeChecks) }));
}

/** How to mix a texture's pixels with the image functions, such as `blurImage`. */
export function getTextureFilterOptions(texture: Texture): Call<TextureFilterOptions> {
  return { ...callOn<TextureFilterOptions>('textureMixing', checkTexture(texture, 'texture')), quick: true };
}

/**
 * Makes a texture of new images that the image functions can filter. Float colour becomes finite, with the warning
 * `NOT_FINITE`, and not negative. Float normals come to hold 0.5 + 0.5·n.
 */
export function cleanTexture(texture: Texture): Call<Texture> {
  return making(callOn('cleanTexture', checkTexture(texture, 'texture')));
}

function exporting<T>(texture: Texture, extension: string, options: unknown, path?: string): Call<T> {
  const { images, params } = exportParams(check.options(options, exportChecks), extensionOf(extension));
  return callOn('exportTexture', texture, { ...params, path }, images);
}

/**
 * Writes a texture so that it keeps its meaning, or warns of what was lost. The file appears whole or not at all.
 *
 * @example
 * const { compression, warnings } = session.exportTexture(rock, 'rock.ktx2', { target: 'web' });
 */
export function exportTexture(
  texture: Texture,
  filename: string,
  options?: TextureExportOptions,
): Call<TextureExportResult> {
  const checked = checkTexture(texture, 'texture');
  const path = check.path(filename, 'filename');
  return exporting(checked, parse(path).ext, options, path);
}

/** Like `exportTexture`, but returns the file's bytes too. */
export function exportTextureToData(
  texture: Texture,
  extension: string,
  options?: TextureExportOptions,
): Call<TextureData> {
  return exporting(checkTexture(texture, 'texture'), check.string(extension, 'extension'), options);
}

function converting<T>(
  source: ReturnType<typeof checkSource>,
  extension: string,
  options: unknown,
  path?: string,
): Call<T> {
  const {
    role,
    inputColorSpace,
    inputPremultiplied,
    page,
    level,
    autoOrient,
    channels = [],
    ...output
  } = check.options(options, convertChecks);
  const input = {
    role,
    page,
    level,
    autoOrient,
    channels,
    colorSpace: inputColorSpace,
    premultiplied: inputPremultiplied,
  };
  const { images, params } = exportParams(output, extensionOf(extension));
  return readingAnyFile(source, (each) =>
    call('convertTexture', images, { ...params, path, input: { ...input, ...each } }),
  );
}

/**
 * Imports and exports in one call that leaves no handle. GPU blocks that need no change are copied, never decoded
 * and encoded again.
 *
 * @example
 * await session.async.convertTexture('rock.png', 'rock.ktx2', { role: 'color', target: 'web', maxSize: 2048 });
 */
export function convertTexture(
  input: string | ArrayBufferView,
  output: string,
  options?: ConvertTextureOptions,
): Call<TextureExportResult> {
  const source = checkSource(input, 'input');
  const path = check.path(output, 'output');
  return converting(source, parse(path).ext, options, path);
}

/** Like `convertTexture`, but returns the file's bytes too. */
export function convertTextureToData(
  input: string | ArrayBufferView,
  extension: string,
  options?: ConvertTextureOptions,
): Call<TextureData> {
  return converting(checkSource(input, 'input'), check.string(extension, 'extension'), options);
}
