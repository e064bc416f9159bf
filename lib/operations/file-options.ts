// What the functions that read and write files take and give.
import * as check from '../check';
import type { ImageComponentType, ImageLayout } from '../enums';
import type { ColorSpace, TextureShape } from '../texture';
import type { Image } from '../types';
import type { MipmapOptions } from './mipmaps';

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
  /** Frames and the pages of a document are no shape, so such a file is `'2d'`. */
  shape: TextureShape;
  /** As the export option names it, such as `'bc7'`, `'zip'` or `'none'`. Absent if the format has no choice. */
  compression?: string;
  /** GPU formats: `'none'`, `'zstd'`, `'zlib'` or `'basislz'`. */
  supercompression?: string;
  /** Absent if the file declares neither. */
  colorSpace?: ColorSpace;
  /** Absent if the format cannot say it. */
  premultiplied?: boolean;
  /** The EXIF orientation, from 1 (upright) to 8. */
  orientation: number;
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
  /** A method that the format has, such as `'rle'`, `'zip'`, `'bc7'` or `'uastc'`; for PNG a level from 0 to 9. */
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

/** @internal */
export const importOptions = {
  autoOrient: check.boolean,
  page: index,
  level: index,
  channels(value: unknown, name: string): string[] {
    const names = typeof value === 'string' ? [value] : check.list(value, name, check.string);
    return names.length >= 1 && names.length <= 4 ? names : check.reject(name, 'one to four names', value);
  },
};

/** @internal */
export const exportOptions = {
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

/**
 * A file's name or its bytes.
 * @internal
 */
export const checkSource = (file: unknown, name: string): { path?: string; data?: Uint8Array } =>
  typeof file === 'string' ? { path: check.path(file, name) } : { data: check.bytes(file, name) };

/** @internal */
export const extensionOf = (given: string): string => given.replace(/^\./, '').toLowerCase();
