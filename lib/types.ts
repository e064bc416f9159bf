import type { ImageComponentType, ImageLayout } from './enums';

declare const imageBrand: unique symbol;

/** A handle to an image in a session: a positive integer that is never reused in a process. */
export type Image = number & { readonly [imageBrand]: true };

/** A colour as real values: 1 is full intensity in every component type. */
export interface ColorAlpha {
  r: number;
  g: number;
  b: number;
  a: number;
}

/** A region of interest, in pixels from the top left. */
export interface RoI {
  x: number;
  y: number;
  w: number;
  h: number;
}

/** A file format. */
export interface Format {
  name: string;
  /** In lower case, without the dot. */
  extensions: string[];
}

/** An image's size in pixels. */
export interface ImageSize {
  width: number;
  height: number;
}

/** A copy of a whole image. */
export interface ImageDefinition {
  /** The image's handle, or 0. */
  id: Image | 0;
  name: string;
  width: number;
  height: number;
  layout: ImageLayout;
  type: ImageComponentType;
  /** Interleaved little-endian components, rows tightly packed, top row first. It owns its whole buffer. */
  data: Uint8Array;
}

/** An {@link ImageDefinition} going in. */
export interface ImageDefinitionInput {
  /** Ignored. */
  id?: number;
  name?: string;
  width: number;
  height: number;
  /** Default: `RGBA`. */
  layout?: ImageLayout;
  /** Default: `UInt8_Norm`. */
  type?: ImageComponentType;
  /** Exactly the image's bytes, which are copied. Default: zeros. */
  data?: ArrayBufferView;
}

/** The facts of a pixel format. */
export interface PixelInfo {
  layout: ImageLayout;
  type: ImageComponentType;
  componentCount: number;
  bitsPerComponent: number;
  bytesPerComponent: number;
  bytesPerPixel: number;
  isFloat: boolean;
  isSigned: boolean;
  isNormalized: boolean;
}

/** How a filter mixes pixels. */
export interface FilterOptions {
  /**
   * `'independent'` (default) filters each channel alone, so the colour under alpha 0 survives.
   * `'weighted'` weights colour by alpha.
   */
  alpha?: 'independent' | 'weighted';
  /** Filters the colour components in linear light. Alpha is always linear. Default: false. */
  srgb?: boolean;
}
