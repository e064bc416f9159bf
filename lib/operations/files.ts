import { parse } from 'node:path';
import { exportCall, importCall } from '../basis/calls';
import { call, type Call } from '../call';
import * as check from '../check';
import type { ImageComponentType, ImageLayout } from '../enums';
import type { Image } from '../types';
import { checkMipmapOptions, type MipmapOptions } from './mipmaps';

/** Which image of a file to read, and how. */
export interface ImportOptions {
  /** Applies the EXIF orientation. Default: false. */
  autoOrient?: boolean;
  /** The frame, page, part, face, array layer or slice, from 0. */
  page?: number;
  /** The mip level, from 0. */
  level?: number;
  /** OpenEXR: the name of a layer or channel, or the names of up to four channels. */
  channels?: string | readonly string[];
}

/** What a file's header says. Size, layout and type are those that an import with the same options gives. */
export interface ImageFileInfo {
  /** The format's name, as in `getImportImageFormats`. */
  format: string;
  width: number;
  height: number;
  layout: ImageLayout;
  type: ImageComponentType;
  pages: number;
  levels: number;
}

/** How to encode. A format ignores the tuning options that it does not have. */
export interface ExportOptions {
  /** For lossy encoding, from 1 to 100. UASTC gives up quality below 100 so that it supercompresses better. */
  quality?: number;
  /** BC1 to BC5 and BC7: from 0 (default) to 100, gives up quality so that the blocks compress better. */
  rdo?: number;
  /** WebP and AVIF: keeps every value, the colour under alpha 0 too. */
  lossless?: boolean;
  /** Time spent for a smaller or better file, from 0 to 10. */
  effort?: number;
  /**
   * A method that the format has, such as `'rle'`, `'zip'` or `'bc7'`; for PNG a level from 0 to 9. KTX2's
   * `'uastc'` and `'etc1s'` (Basis Universal) work through `session.async` only.
   */
  compression?: string | number;
  /** JPEG and AVIF. */
  chromaSubsampling?: '4:4:4' | '4:2:0';
  /** KTX2: lossless compression on top of `compression`. Default: `'zstd'` for UASTC, else `'none'`. */
  supercompression?: 'none' | 'zstd';
  /** DDS and KTX2: flags the colour as sRGB, and is the default of `mipmaps.srgb`. */
  srgb?: boolean;
  /** DDS and KTX2: `true`, the options of `generateMipmaps`, or ready levels from level 0 or 1 on. */
  mipmaps?: boolean | MipmapOptions | readonly Image[];
}

const index = check.integerIn(0, 2 ** 31 - 1);

const importOptions = {
  autoOrient: check.boolean,
  page: index,
  level: index,
  channels(value: unknown, name: string): string[] {
    const names = typeof value === 'string' ? [value] : check.list(value, name, check.string);
    return names.length >= 1 && names.length <= 4 ? names : check.reject(name, 'one to four names', value);
  },
};

const exportOptions = {
  quality: check.integerIn(1, 100),
  rdo: check.integerIn(0, 100),
  lossless: check.boolean,
  effort: check.integerIn(0, 10),
  compression: (value: unknown, name: string): string =>
    typeof value === 'number' ? String(value) : check.string(value, name).toLowerCase(),
  chromaSubsampling: check.oneOf('4:4:4', '4:2:0'),
  supercompression: check.oneOf('none', 'zstd'),
  srgb: check.boolean,
  mipmaps: (value: unknown): unknown => value,
};

function decoding(options: ImportOptions | undefined): Required<ImportOptions> {
  return { autoOrient: false, page: 0, level: 0, channels: [], ...check.options(options, importOptions) };
}

/** The inputs after the image are its ready levels, or the mask of the levels to generate. */
function encoding<T>(
  image: Image,
  extension: string,
  options: ExportOptions | undefined,
  path?: string,
): Call<T> {
  const { mipmaps = false, srgb = false, ...tuning } = check.options(options, exportOptions);
  const params = { ...tuning, srgb, path, extension: extension.replace(/^\./, '').toLowerCase() };
  if (mipmaps === false) return exportCall([image], params);
  if (Array.isArray(mipmaps)) {
    const levels = check.list(mipmaps, 'options.mipmaps', check.image);
    return exportCall([image, ...levels], { ...params, readyLevels: true });
  }
  const given =
    mipmaps === true ? {} : check.object(mipmaps, 'options.mipmaps', 'true, an object or an array');
  const generated = checkMipmapOptions(
    { ...given, srgb: given.srgb ?? (srgb && !given.normalMap) },
    'options.mipmaps',
  );
  return exportCall([image, ...generated.masks], { ...params, generateLevels: generated.params });
}

/**
 * Reads an image file and gives its stored values: no colour profile, gamma or premultiplication is applied.
 * The content decides the format. The image's name is the file's base name without its extension.
 * Basis Universal KTX2 is read through `session.async` only.
 *
 * @example
 * const depth = session.importImage('render.exr', { channels: 'Z' });
 */
export function importImage(filename: string, options?: ImportOptions): Call<Image> {
  const path = check.path(filename, 'filename');
  return importCall({ path, name: parse(path).name, ...decoding(options) });
}

/** Like `importImage`, from the bytes of an image file. */
export function createImageFromData(
  data: ArrayBufferView,
  name: string = 'img',
  options?: ImportOptions,
): Call<Image> {
  return importCall({
    data: check.bytes(data, 'data'),
    name: check.string(name, 'name'),
    ...decoding(options),
  });
}

/** Tells what a file holds, without decoding its pixels. `file` is a file's name or its bytes. */
export function readImageInfo(file: string | ArrayBufferView, options?: ImportOptions): Call<ImageFileInfo> {
  const source =
    typeof file === 'string' ? { path: check.path(file, 'file') } : { data: check.bytes(file, 'file') };
  return call('inspect', [], { ...source, ...decoding(options) });
}

/**
 * Writes an image in the format that the extension names, converted to what that format holds. The file appears
 * whole or not at all.
 *
 * @example
 * session.exportImage(albedo, 'albedo.ktx2', { compression: 'bc7', mipmaps: true, srgb: true });
 */
export function exportImage(image: Image, filename: string, options?: ExportOptions): Call<void> {
  const handle = check.image(image, 'image');
  const path = check.path(filename, 'filename');
  return encoding(handle, parse(path).ext, options, path);
}

/** Like `exportImage`, but returns the file's bytes. `extension` is such as `'png'` or `'.png'`. */
export function exportImageToData(
  image: Image,
  extension: string,
  options?: ExportOptions,
): Call<Uint8Array> {
  return encoding(check.image(image, 'image'), check.string(extension, 'extension'), options);
}
