// The names by which recipes and options choose among things.
import { BlurFilter, EdgeFilter, ImageComponentType, ImageLayout, ResizeFilterMethod } from '../index';

function membersOf<T extends object>(members: T): Exclude<keyof T & string, 'Undefined'>[] {
  return Object.keys(members).filter((key) => /^\D/.test(key) && key !== 'Undefined') as never;
}

export const LAYOUTS = membersOf(ImageLayout);
export const TYPES = membersOf(ImageComponentType);
export const EDGE_FILTERS = membersOf(EdgeFilter);
export const BLUR_FILTERS = membersOf(BlurFilter);
export const RESIZE_FILTERS = membersOf(ResizeFilterMethod);
export const PRESETS = ['color', 'normal', 'data', 'cutout', 'exact'] as const;
export const TARGETS = ['web', 'desktop', 'mobile'] as const;
export const SHAPES = ['cube', 'array', 'cubeArray', 'volume'] as const;
export const COLOR_SPACES = ['srgb', 'linear'] as const;
export const NORMAL_CONVENTIONS = ['opengl', 'directx'] as const;
export const TONE_OPERATORS = ['neutral', 'aces', 'agx', 'reinhard', 'clip'] as const;
export const SHEET_LAYOUTS = ['4:3', '3:4', '6:1', '1:6'] as const;
export const MODEL_TEXTURE_FORMATS = ['png', 'jpeg', 'webp', 'ktx2'] as const;
export const COMPONENTS = ['r', 'g', 'b', 'a'] as const;

/** The name of the image that the steps work on. */
export const CURRENT = 'current';

/** Such as `1024x512`. */
export const SIZE_PATTERN = /^([1-9]\d{0,8}) ?[xX×] ?([1-9]\d{0,8})$/;

/** Such as `50%`. */
export const PERCENT_PATTERN = /^(?=[\d.]*[1-9])(\d{1,6}(?:\.\d{1,6})?) ?%$/;

/** In place of a file: stdin or stdout. */
export const STREAM = '-';

export const DEFAULT_RECIPE = 'texelkit.yaml';
