import * as check from '../check';
import type { ImageSession, TextureTarget } from '../index';
import { exportChecks } from '../operations/texture-options';
import type { TextureFormat } from './formats';

/** The options of `bakeTextures`. */
export interface BakeTexturesOptions {
  /** Default: each texture keeps its format, and is left alone unless its size changes. */
  format?: TextureFormat;
  /** Makes KTX2 the default format, and measures each texture: one that falls below `minPsnr` takes UASTC, or PNG if small. */
  target?: TextureTarget;
  /** KTX2: the least quality, in dB. Default with a `target`: 30. */
  minPsnr?: number;
  /** The longest side, or the largest width and height. Larger textures shrink and keep their proportions. */
  maxSize?: number | readonly [width: number, height: number];
  /** Rounds each side to the nearest power of two within `maxSize`. Default: false. */
  powerOfTwo?: boolean;
  /** JPEG, WebP and KTX2: from 1 to 100. */
  quality?: number;
  /** Time spent for a smaller or better file, from 0 to 10. */
  effort?: number;
  /** WebP. Default: true for normals and data from a lossless source, unless `quality` is given. */
  lossless?: boolean;
  /** KTX2. Default: `'etc1s'` for colour, and `'uastc'` for normals and data. */
  compression?: 'uastc' | 'etc1s';
  /** KTX2: whether to store mip levels. Default: true. */
  mipmaps?: boolean;
  /** Takes only textures in a slot whose name matches, such as `/normal/i`. */
  slots?: RegExp;
  /** Takes only textures whose name or URI matches. */
  pattern?: RegExp;
  /** Supplies the threads and limits, and is left as it was. Default: a session of its own. */
  session?: ImageSession;
  /** Aborts the transform, which then fails with `ABORTED`. */
  signal?: AbortSignal;
}

/** Goes by shape, since the value may come from another realm or another copy of this package. */
const having =
  <T>(member: string, expected: string): check.Check<T> =>
  (value, name) =>
    member in check.object(value, name, expected) ? (value as T) : check.reject(name, expected, value);

const regExp = having<RegExp>('exec', 'a regular expression');

const checks = {
  format: check.oneOf('png', 'jpeg', 'webp', 'ktx2'),
  target: exportChecks.target,
  minPsnr: exportChecks.minPsnr,
  maxSize(value: unknown, name: string): [number, number] {
    if (!Array.isArray(value)) return [check.side(value, name), check.side(value, name)];
    if (value.length !== 2) check.reject(name, 'a number, or a width and a height', value);
    return check.list(value, name, check.side) as [number, number];
  },
  powerOfTwo: check.boolean,
  quality: check.integerIn(1, 100),
  effort: check.integerIn(0, 10),
  lossless: check.boolean,
  compression: check.oneOf('uastc', 'etc1s'),
  mipmaps: check.boolean,
  slots: regExp,
  pattern: regExp,
  session: having<ImageSession>('async', 'an ImageSession'),
  signal: having<AbortSignal>('aborted', 'an AbortSignal'),
};

/** @internal */
export type Settings = Omit<BakeTexturesOptions, 'maxSize'> & { maxSize?: [number, number]; scale?: number };

/** @internal */
export function checkOptions(options: unknown): Settings {
  return check.options(options, checks);
}
