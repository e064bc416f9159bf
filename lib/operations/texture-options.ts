// The options of the texture functions, and their form for the addon.
import * as check from '../check';
import { ImageComponentType, ImageLayout, type EdgeFilter } from '../enums';
import {
  meaningChecks,
  type ColorSpace,
  type Texture,
  type TextureRole,
  type TextureWarning,
} from '../texture';
import type { Image } from '../types';
import { exportOptions, importOptions, type ExportOptions, type ImportOptions } from './file-options';
import { mipmapOptions, type MipmapOptions } from './mipmaps';

/** Where a texture is to be shown. */
export type TextureTarget = 'web' | 'desktop' | 'mobile';

/** How to read a texture. `role`, `colorSpace` and `premultiplied` override what the file declares. */
export interface TextureImportOptions extends ImportOptions {
  /** What the numbers mean. Only the colour roles are colour-managed. */
  role?: TextureRole;
  /** How the file's colour is encoded. With it, no profile is applied. */
  colorSpace?: ColorSpace;
  /** Whether the file's colour is multiplied by alpha. */
  premultiplied?: boolean;
}

/** What `createTexture` is to say of the images. The default shape is `'2d'` for one, else `'array'`. */
export type CreateTextureOptions = Partial<Pick<Texture, 'shape' | 'role' | 'colorSpace' | 'premultiplied'>>;

/** How to resize a texture. What is left out follows from its role, colour space and alpha. */
export interface TextureResizeOptions extends Omit<MipmapOptions, 'validityMask'> {
  /** For the top and bottom edges, if they wrap in another way than the sides. */
  verticalEdgeFilter?: EdgeFilter;
}

/** How a texture's pixels are to be mixed, in the words of the image functions' options. */
export interface TextureFilterOptions {
  alpha: 'independent' | 'weighted';
  srgb: boolean;
  normalMap: boolean;
}

/** How to write a texture. */
export interface TextureExportOptions extends Omit<ExportOptions, 'mipmaps' | 'srgb' | 'compression'> {
  /** As in `exportImage`. `'auto'` takes BC7, BC5, BC4 or none by the role in DDS and KTX2, and else nothing. */
  compression?: string | number;
  /** Chooses the format and mip levels, so that the file loads there and reaches `minPsnr`. */
  target?: TextureTarget;
  /** The least quality of level 0, in dB. Default with a `target`: 30. */
  minPsnr?: number;
  /**
   * Default: the texture's own levels. `false` writes level 0 alone. `true` or options make new ones, filtered as
   * the role requires. `'auto'`, the default with a `target`, makes them only where the texture has none.
   */
  mipmaps?: boolean | 'auto' | MipmapOptions | readonly Image[];
  /** `true` makes colour of a texture without a role. `false` stores colour as linear, and sets no sRGB flag. */
  srgb?: boolean;
  /** The channels to write. Default: the texture's, widened if GPUs lack that format. */
  layout?: ImageLayout;
  /** The component type to write, as far as the format has it. */
  type?: ImageComponentType;
  /** `true` writes colour multiplied by alpha in every format, and `false` in none. */
  premultiplied?: boolean;
  /** The longest side. A larger texture shrinks, and keeps its proportions. */
  maxSize?: number;
  /** For resizing, padding and new mip levels. Default: `Extend`. Use `Repeat` for a tiling texture. */
  edgeFilter?: EdgeFilter;
  /** Makes the first warning an error with the code `MEANING_LOST`. Nothing is written then. */
  strict?: boolean;
}

/** The options of an import and of an export. */
export interface ConvertTextureOptions extends ImportOptions, TextureExportOptions {
  /** What the numbers mean. */
  role?: TextureRole;
  /** How the input's colour is encoded, whatever it declares. */
  inputColorSpace?: ColorSpace;
  /** Whether the input's colour is multiplied by alpha, whatever it declares. */
  inputPremultiplied?: boolean;
}

/** What an export chose, and what it lost. */
export interface TextureExportResult {
  /** As the option names it, such as `'bc7'` or `'none'`. */
  compression: string;
  warnings: TextureWarning[];
}

/** The same, with the file's bytes. */
export interface TextureData extends TextureExportResult {
  data: Uint8Array;
}

const { role, colorSpace, premultiplied } = meaningChecks;
const { validityMask, ...filtering } = mipmapOptions;

/** @internal */
export const resizeChecks = { ...filtering, verticalEdgeFilter: check.edgeFilter };

/** @internal */
export const importChecks = { ...importOptions, role, colorSpace, premultiplied };

/** @internal */
export const exportChecks = {
  ...exportOptions,
  target: check.oneOf('web', 'desktop', 'mobile'),
  minPsnr: (value: unknown, name: string): number =>
    typeof value === 'number' && value >= 0 ? value : check.reject(name, 'a number of at least 0', value),
  layout: check.layoutOrUndefined,
  type: check.typeOrUndefined,
  premultiplied,
  maxSize: (value: unknown, name: string): number => Math.min(check.side(value, name), 2 ** 28),
  edgeFilter: check.edgeFilter,
  strict: check.boolean,
};

/** @internal */
export const convertChecks = {
  ...importOptions,
  ...exportChecks,
  role,
  inputColorSpace: colorSpace,
  inputPremultiplied: premultiplied,
};

/**
 * The mask, if any, is an input image.
 * @internal
 */
export function checkFiltering(options: unknown, name: string): { masks: Image[]; params: object } {
  const { validityMask: mask, ...params } = check.options(options, { ...filtering, validityMask }, name);
  if (params.normalMap && params.srgb) check.reject(`${name}.srgb`, 'false for a normal map', true);
  return { masks: mask ? [mask] : [], params };
}

function levelChoice(mipmaps: unknown): { mips: string; images: Image[]; mipFiltering?: object } {
  if (mipmaps === undefined) return { mips: 'own', images: [] };
  if (mipmaps === false || mipmaps === 'auto') return { mips: mipmaps || 'none', images: [] };
  const name = 'options.mipmaps';
  if (Array.isArray(mipmaps)) return { mips: 'given', images: check.list(mipmaps, name, check.image) };
  const given =
    mipmaps === true ? {} : check.object(mipmaps, name, "a boolean, 'auto', an object or an array");
  const { masks, params } = checkFiltering(given, name);
  return { mips: 'new', images: masks, mipFiltering: params };
}

/**
 * Checked options as the addon takes them, and the images that they name.
 * @internal
 */
export function exportParams(
  checked: { target?: string; mipmaps?: unknown; compression?: string },
  extension: string,
): { images: Image[]; params: object } {
  const { mipmaps = checked.target && 'auto', compression, ...rest } = checked;
  const { images, mips, mipFiltering = {} } = levelChoice(mipmaps);
  const choosesCompression = compression === 'auto';
  return {
    images,
    params: {
      layout: ImageLayout.Undefined,
      type: ImageComponentType.Undefined,
      ...rest,
      compression: choosesCompression ? undefined : compression,
      choosesCompression,
      extension,
      mips,
      mipFiltering,
    },
  };
}
