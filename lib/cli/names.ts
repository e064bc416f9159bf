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
export const PRESETS = ['color', 'normal', 'data', 'cutout'] as const;
export const COMPONENTS = ['r', 'g', 'b', 'a'] as const;

/** The name of the image that the steps work on. */
export const CURRENT = 'current';

/** Such as `1024x512`. */
export const SIZE_PATTERN = /^([1-9]\d{0,8}) ?[xX×] ?([1-9]\d{0,8})$/;

export const DEFAULT_RECIPE = 'texelkit.yaml';
