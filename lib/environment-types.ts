/** The options of `convertPanoramaToCube`. */
export interface PanoramaOptions {
  /** Turns the environment about +Y, in degrees: at 90, what was at +X is at −Z. Default: 0. */
  rotation?: number;
  /** Mirrors the environment in x, after the rotation. Default: false. */
  mirror?: boolean;
}

/** A cross (`'4:3'`, `'3:4'`) or a strip (`'6:1'`, `'1:6'`), by its width and height in faces. */
export type SheetLayout = '4:3' | '3:4' | '6:1' | '1:6';

/** The options of `prefilterEnvironment`. */
export interface PrefilterOptions {
  /** The side of level 0. Default: 256. */
  size?: number;
  /** How many levels the roughnesses from 0 to 1 are spread over. Default: as many as end at 16×16. */
  levels?: number;
  /** Time spent for a more exact sum, from 0 to 10. Default: 5. */
  effort?: number;
}

/** The options of `computeIrradiance`. */
export interface IrradianceOptions {
  /** The side of a face. Default: 32. */
  size?: number;
}

/** Nine coefficients, each `[r, g, b]`. */
export type SphericalHarmonics = [number, number, number][];

/** `'neutral'` is Khronos PBR Neutral. `'aces'` and `'agx'` are as three.js has them. */
export type ToneMapOperator = 'neutral' | 'aces' | 'agx' | 'reinhard' | 'clip';

/** The options of `toneMapImage`. */
export interface ToneMapOptions {
  /** Default: `'neutral'`. */
  operator?: ToneMapOperator;
  /** In stops, from −128 to 128: each doubles the light before the operator. Default: 0. */
  exposure?: number;
}
