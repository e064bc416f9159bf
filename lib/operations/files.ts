import { parse } from 'node:path';
import { call, creation, type Call } from '../call';
import * as check from '../check';
import type { Image } from '../types';
import { readingAnyFile } from '../uastc-hdr-6x6';
import { checkSource, exportOptions, extensionOf, importOptions } from './file-options';
import type { ExportOptions, ImageFileInfo, ImportOptions } from './file-options';
import { checkMipmapOptions } from './mipmaps';

function decoding(options: ImportOptions | undefined): Required<ImportOptions> {
  return { autoOrient: false, page: 0, level: 0, channels: [], ...check.options(options, importOptions) };
}

function importing(file: ReturnType<typeof checkSource>, name: string, options?: ImportOptions): Call<Image> {
  const params = { name, ...decoding(options) };
  return readingAnyFile(file, (source) => creation('decode', [], { ...source, ...params }));
}

/** The inputs after the image are its ready levels, or the mask of the levels to generate. */
function encoding<T>(
  image: Image,
  extension: string,
  options: ExportOptions | undefined,
  path?: string,
): Call<T> {
  const { mipmaps = false, srgb = false, ...tuning } = check.options(options, exportOptions);
  const params = { ...tuning, srgb, path, extension: extensionOf(extension) };
  if (mipmaps === false) return call('encode', [image], params);
  if (Array.isArray(mipmaps)) {
    const levels = check.list(mipmaps, 'options.mipmaps', check.image);
    return call('encode', [image, ...levels], { ...params, readyLevels: true });
  }
  const given =
    mipmaps === true ? {} : check.object(mipmaps, 'options.mipmaps', 'true, an object or an array');
  const generated = checkMipmapOptions(
    { ...given, srgb: given.srgb ?? (srgb && !given.normalMap) },
    'options.mipmaps',
  );
  return call('encode', [image, ...generated.masks], { ...params, generateLevels: generated.params });
}

/**
 * Reads an image file and gives its stored values: no colour profile, gamma or premultiplication is applied.
 * The content decides the format. The image's name is the file's base name without its extension.
 *
 * @example
 * const depth = session.importImage('render.exr', { channels: 'Z' });
 */
export function importImage(filename: string, options?: ImportOptions): Call<Image> {
  const path = check.path(filename, 'filename');
  return importing({ path }, parse(path).name, options);
}

/** Like `importImage`, from the bytes of an image file. */
export function createImageFromData(
  data: ArrayBufferView,
  name: string = 'img',
  options?: ImportOptions,
): Call<Image> {
  return importing({ data: check.bytes(data, 'data') }, check.string(name, 'name'), options);
}

/** Tells what a file holds, without decoding its pixels. `file` is a file's name or its bytes. */
export function readImageInfo(file: string | ArrayBufferView, options?: ImportOptions): Call<ImageFileInfo> {
  return call('inspect', [], { ...checkSource(file, 'file'), ...decoding(options) });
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
