// Textures as plain values over handles, and their way to and from the addon.
import * as check from './check';
import type { Image } from './types';

/** How a texture's images belong together. */
export type TextureShape = '2d' | 'array' | 'cube' | 'cubeArray' | 'volume';

/** What a texture's numbers mean. `color` and `cutout` are the colour roles; `exact` data must not change. */
export type TextureRole = 'color' | 'cutout' | 'normal' | 'data' | 'exact';

/** How colour components are encoded. */
export type ColorSpace = 'srgb' | 'linear';

/** What a conversion lost. The codes are stable. */
export type TextureWarningCode =
  | 'COLOR_SPACE_UNKNOWN'
  | 'COLOR_PROFILE_IGNORED'
  | 'ORIENTATION_IGNORED'
  | 'RANGE_CLIPPED'
  | 'PRECISION_LOST'
  | 'ALPHA_DROPPED'
  | 'PAGES_DROPPED'
  | 'NOT_BLOCK_ALIGNED'
  | 'NOT_GPU_LOADABLE'
  | 'NOT_FINITE'
  | 'LOW_QUALITY';

/** A loss of meaning. The message says what was lost, and which option avoids it. */
export interface TextureWarning {
  code: TextureWarningCode;
  message: string;
}

/** Images, with what a GPU must know of them. It is a plain value: every image function works on its images. */
export interface Texture {
  shape: TextureShape;
  /** `levels[level][page]`. A face's page is 6 × layer + face, in the order +X −X +Y −Y +Z −Z. */
  levels: Image[][];
  /** Absent if unknown. */
  role?: TextureRole;
  /** How the colour components are encoded. Absent if unknown. */
  colorSpace?: ColorSpace;
  /** `colorSpace` is only a tag, which editors put on normal maps too. Without a role it sets no sRGB flag. */
  colorSpaceIsHint?: boolean;
  /** Whether colour is multiplied by alpha. */
  premultiplied?: boolean;
  /** The product was taken in linear light and then encoded as sRGB, not taken of the stored values. */
  premultipliedInLinearLight?: boolean;
  /** What has been lost so far. An export returns these with its own. */
  warnings?: TextureWarning[];
}

/** @internal */
export const meaningChecks = {
  shape: check.oneOf('2d', 'array', 'cube', 'cubeArray', 'volume'),
  role: check.oneOf('color', 'cutout', 'normal', 'data', 'exact'),
  colorSpace: check.oneOf('srgb', 'linear'),
  premultiplied: check.boolean,
};

function warning(value: unknown, name: string): TextureWarning {
  const { code, message } = check.object(value, name, 'a warning { code, message }');
  return {
    code: check.string(code, `${name}.code`) as TextureWarningCode,
    message: check.string(message, `${name}.message`),
  };
}

function filledList<T>(value: unknown, name: string, item: check.Check<T>): T[] {
  const items = check.list(value, name, item);
  return items.length > 0 ? items : check.reject(name, 'an array that is not empty', value);
}

/** @internal */
export const imageList: check.Check<Image[]> = (value, name) => filledList(value, name, check.image);

const optionalMembers = {
  role: meaningChecks.role,
  colorSpace: meaningChecks.colorSpace,
  colorSpaceIsHint: check.boolean,
  premultiplied: check.boolean,
  premultipliedInLinearLight: check.boolean,
  warnings: (value: unknown, name: string) => check.list(value, name, warning),
};

/**
 * A copy of a texture's own members. The addon checks that the images fit the shape.
 * @internal
 */
export function checkTexture(value: unknown, name: string): Texture {
  const given = check.object(value, name, 'a texture { shape, levels }');
  const known = Object.fromEntries(Object.keys(optionalMembers).map((key) => [key, given[key]]));
  return {
    shape: meaningChecks.shape(given.shape, `${name}.shape`),
    levels: filledList(given.levels, `${name}.levels`, imageList),
    ...check.options(known, optionalMembers, name),
  };
}

/**
 * A texture as the addon takes and gives it, beside its images in the order of `levels.flat()`.
 * @internal
 */
export type TextureDescription = Omit<Texture, 'levels'> & { pages: number[] };

/** @internal */
export function describeTexture({ levels, ...meaning }: Texture): TextureDescription {
  return { ...meaning, pages: levels.map(({ length }) => length) };
}

/**
 * The result of an operation that creates a texture.
 * @internal
 */
export function finishTexture(made: { images: Image[]; value: TextureDescription }): Texture {
  const { shape, pages, ...meaning } = made.value;
  return { shape, levels: pages.map((count) => made.images.splice(0, count)), ...meaning };
}
