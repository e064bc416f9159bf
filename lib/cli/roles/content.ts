// What a texture's pixels say of it, from an even sample of them.
import {
  ImageComponentType,
  ImageLayout,
  ResizeFilterMethod,
  type Image,
  type ImageError,
  type ImageSession,
  type ImportOptions,
} from '../../index';

export interface ContentClues {
  isGrey: boolean;
  /** Two channels, signed codes or whole numbers, in which nobody keeps colour. */
  isNoColor?: boolean;
  /** Unit vectors that face outwards. */
  isNormalMap: boolean;
  /** Red and green could be a normal's X and Y, whatever blue holds. */
  couldBeNormalMap: boolean;
  hasHoles: boolean;
  /** It has holes, and little alpha that is neither 0 nor 1. */
  isCutout: boolean;
}

/** Odd, so that a regular pattern is not always met at the same phase. */
const SAMPLE_SIDE = 97;
/** What JPEG and block compression leave of equal channels. */
const GREY_TOLERANCE = 0.02;
const ALPHA_TOLERANCE = 0.1;

const PLAIN_GREY = {
  isGrey: true,
  isNormalMap: false,
  couldBeNormalMap: false,
  hasHoles: false,
  isCutout: false,
};
const PLAIN_TYPES = [ImageComponentType.UInt8_Norm, ImageComponentType.UInt16_Norm];
const CONVERSION_FAILS_TOO = ['UNSUPPORTED_FORMAT', 'DECODE_FAILED', 'INVALID_ARGUMENT', 'LIMIT_EXCEEDED'];

type Pixel = [r: number, g: number, b: number, a: number];
type Vector = [x: number, y: number, z: number];

const shareOf = <T>(items: T[], test: (item: T) => boolean): number =>
  items.filter(test).length / Math.max(1, items.length);

async function sample(session: ImageSession, image: Image): Promise<Pixel[]> {
  const { width, height } = session.getImageSize(image);
  const small = session.copyImage(image);
  const sides = [Math.min(width, SAMPLE_SIDE), Math.min(height, SAMPLE_SIDE)] as const;
  await session.async.resizeImage(small, ...sides, ResizeFilterMethod.NEAREST);
  const { data } = session.convertImageToDefinition(small, ImageLayout.RGBA, ImageComponentType.Float32);
  session.deleteImage(small);
  const values = new Float32Array(data.buffer);
  const at = (i: number): number => values[i] as number;
  return Array.from({ length: values.length / 4 }, (_, i) => [
    at(4 * i),
    at(4 * i + 1),
    at(4 * i + 2),
    at(4 * i + 3),
  ]);
}

function judgeVectors(
  pixels: Pixel[],
  isSigned: boolean,
): Pick<ContentClues, 'isNormalMap' | 'couldBeNormalMap'> {
  const decode = (value: number): number => (isSigned ? value : 2 * value - 1);
  // Bakers leave black between the UV islands.
  const used = pixels.filter(([r, g, b]) => Math.max(Math.abs(r), Math.abs(g), Math.abs(b)) > GREY_TOLERANCE);
  const vectors = used.map(([r, g, b]): Vector => [decode(r), decode(g), decode(b)]);
  const mean = (axis: 0 | 1 | 2): number =>
    vectors.reduce((sum, each) => sum + each[axis], 0) / vectors.length;
  const unitShare = (tolerance: number): number =>
    shareOf(
      vectors,
      ([x, y, z]) => z > -tolerance && Math.abs(Math.sqrt(x * x + y * y + z * z) - 1) < tolerance,
    );

  // A sky's blue has nearly unit length too, but it leans to one side, as no whole surface does.
  const isLevel = Math.hypot(mean(0), mean(1)) < 0.2;
  // Published maps have been resized and saved as JPEG, which leaves many vectors short.
  const isMostlyUnit = unitShare(0.25) > 0.8;
  const isNormalMap = mean(2) > 0.6 && (isLevel ? isMostlyUnit : unitShare(0.015) > 0.98 && mean(2) > 0.7);
  const fitsDisc = shareOf(vectors, ([x, y]) => x * x + y * y < 1.1) > 0.95;
  return { isNormalMap, couldBeNormalMap: isMostlyUnit || (isLevel && fitsDisc) };
}

async function inspectImage(session: ImageSession, image: Image): Promise<ContentClues> {
  const pixels = await sample(session, image);
  const { layout, componentCount, isSigned, isFloat, isNormalized } = session.getImagePixelInfo(image);
  const isGrey =
    componentCount === 1 ||
    shareOf(pixels, ([r, g, b]) => Math.max(r, g, b) - Math.min(r, g, b) <= GREY_TOLERANCE) > 0.99;
  const holdsVector = isFloat ? pixels.some(([r, g]) => Math.min(r, g) < -GREY_TOLERANCE) : isSigned;
  const clear = shareOf(pixels, ([, , , a]) => a < ALPHA_TOLERANCE);
  const solid = shareOf(pixels, ([, , , a]) => a > 1 - ALPHA_TOLERANCE);
  return {
    isGrey,
    isNoColor: layout === ImageLayout.RG || (!isFloat && (isSigned || !isNormalized)),
    ...(isGrey ? { isNormalMap: false, couldBeNormalMap: false } : judgeVectors(pixels, holdsVector)),
    hasHoles: clear > 0,
    isCutout: clear > 0 && solid > 0 && clear + solid > 0.75,
  };
}

/** Nothing if it cannot be read: the conversion will say why. */
export async function inspectFile(
  session: ImageSession,
  bytes: Uint8Array,
  options?: ImportOptions,
): Promise<ContentClues | undefined> {
  try {
    const { layout, type } = await session.async.readImageInfo(bytes, options);
    if (layout === ImageLayout.Lum && PLAIN_TYPES.includes(type)) return PLAIN_GREY;
    const image = await session.async.createImageFromData(bytes, 'sample', options);
    const clues = await inspectImage(session, image);
    session.deleteImage(image);
    return clues;
  } catch (error) {
    if (CONVERSION_FAILS_TOO.includes((error as ImageError).code)) return undefined;
    throw error;
  }
}
