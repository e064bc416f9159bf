import { call, creation, type Call } from '../call';
import * as check from '../check';
import { ImageComponentType, ImageLayout } from '../enums';
import type { Image } from '../types';

/** One channel of an image. */
export interface ChannelSource {
  image: Image;
  /** As `getImagePixelColor` reads it. Default: `'r'`, which is also the grey of a `Lum` image. */
  component?: 'r' | 'g' | 'b' | 'a';
  /** Takes 1 − V, as from glossiness to roughness. Default: false. */
  invert?: boolean;
}

/** What goes into each channel: a constant, or a channel of an image. */
export interface PackedChannels {
  r?: number | ChannelSource;
  g?: number | ChannelSource;
  b?: number | ChannelSource;
  a?: number | ChannelSource;
}

/** The result of `packImageChannels`. */
export interface PackOptions {
  /** Default: the sources' type; if they differ, one that holds them all; without any, `UInt8_Norm`. */
  type?: ImageComponentType;
  /** Sources of another size are resized. Both are required unless all sources have one size. */
  width?: number;
  height?: number;
}

const COMPONENTS = ['r', 'g', 'b', 'a'] as const;
const sourceOptions = { image: check.image, component: check.oneOf(...COMPONENTS), invert: check.boolean };

function source(value: unknown, name: string): number | ChannelSource {
  if (typeof value === 'number') return check.finite(value, name);
  const checked = check.options(check.object(value, name, 'a number or { image }'), sourceOptions, name);
  return { ...checked, image: check.image(checked.image, `${name}.image`) };
}

function smallestLayout(keys: string): ImageLayout {
  const exact = ImageLayout[keys.toUpperCase() as keyof typeof ImageLayout] as ImageLayout | undefined;
  return exact ?? (keys.includes('a') ? ImageLayout.RGBA : ImageLayout.RGB);
}

/**
 * Splits an image by stored position. Each result is a `Lum` image of the same type.
 *
 * @param channel The position from 0, or −1 for all.
 */
export function extractImageChannels(image: Image, channel: number = -1): Call<Image[]> {
  return call('extractChannels', [check.image(image, 'image')], {
    channel: check.integer(channel, 'channel', -1, 3),
  });
}

/** Splits an image by name, in the order of `components`. Each result has that one-component layout. */
export function extractImageComponents(image: Image, components: ImageLayout): Call<Image[]> {
  return call('extractComponents', [check.image(image, 'image')], {
    layout: check.layout(components, 'components'),
  });
}

/**
 * Builds an image from channels of others. Its layout is the smallest that has the keys given; a colour
 * channel in between is 0.
 *
 * @example
 * const orm = session.packImageChannels({ r: { image: ao }, g: { image: gloss, invert: true }, b: 0 });
 */
export function packImageChannels(channels: PackedChannels, options?: PackOptions): Call<Image> {
  const given = check.options(
    check.object(channels, 'channels'),
    { r: source, g: source, b: source, a: source },
    'channels',
  );
  const keys = COMPONENTS.filter((key) => key in given).join('');
  if (keys === '') check.reject('channels', 'an object with at least one of r, g, b, a', channels);
  const { type, width, height } = check.options(options, {
    type: check.typeOrUndefined,
    width: check.side,
    height: check.side,
  });
  if ((width === undefined) !== (height === undefined)) {
    check.reject(`options.${width ? 'height' : 'width'}`, 'given with the other side', undefined);
  }

  const images: Image[] = [];
  const sources = COMPONENTS.map((key) => {
    const each = given[key] ?? 0;
    if (typeof each === 'number') return { constant: each };
    const component = COMPONENTS.indexOf(each.component ?? 'r');
    return { input: images.push(each.image) - 1, component, invert: each.invert ?? false };
  });
  const format = { layout: smallestLayout(keys), type: type ?? ImageComponentType.Undefined };
  return creation('pack', images, { sources, ...format, width, height });
}
