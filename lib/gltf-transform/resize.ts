// Resizes an image in the way that its slots need.
import { ImageComponentType, ImageLayout, ResizeFilterMethod } from '../index';
import type { AsyncImageSession, FilterOptions, Image } from '../index';
import type { Size } from './size';
import type { Treatment } from './usage';

export function filterOptions({ role, weighted }: Treatment): FilterOptions {
  return { srgb: role === 'color', alpha: weighted ? 'weighted' : 'independent' };
}

/** For each 8-bit code, and for 256, the share of pixels with at least that alpha. */
async function coverageByCode(session: AsyncImageSession, image: Image): Promise<Float64Array> {
  const { data } = await session.convertImageToDefinition(
    image,
    ImageLayout.A,
    ImageComponentType.UInt8_Norm,
  );
  const counts = new Float64Array(257);
  for (let i = 0; i < data.length; i++) counts[data[i]!]!++;
  for (let code = 255; code >= 0; code--) counts[code]! += counts[code + 1]!;
  return counts.map((count) => count / data.length);
}

/** Scales alpha so that `wanted`, a share of the pixels, reaches the code `passing`. */
async function restoreCoverage(
  session: AsyncImageSession,
  image: Image,
  passing: number,
  wanted: number,
): Promise<void> {
  const coverage = await coverageByCode(session, image);
  const miss = (code: number): number => Math.abs(coverage[code]! - wanted);
  let best = passing;
  for (let distance = 1; distance < 255; distance++) {
    for (const code of [passing - distance, passing + distance])
      if (code >= 1 && code <= 255 && miss(code) < miss(best)) best = code;
  }
  // The factor moves the rounding boundary below the one code onto that below the other.
  if (best !== passing)
    await session.applyFactorOnImage(image, true, { r: 1, g: 1, b: 1, a: (passing - 0.5) / (best - 0.5) });
}

export async function resizeFor(
  session: AsyncImageSession,
  image: Image,
  { width, height }: Size,
  treatment: Treatment,
): Promise<void> {
  const { role, cutoff, edges } = treatment;
  const passing = cutoff === undefined ? undefined : Math.ceil(cutoff * 255);
  const coverage = passing === undefined ? undefined : (await coverageByCode(session, image))[passing]!;

  const resize = (toHeight: number, axis: 0 | 1): Promise<void> =>
    session.resizeImage(image, width, toHeight, ResizeFilterMethod.DEFAULT, {
      ...filterOptions(treatment),
      edgeFilter: edges[axis],
    });
  if (edges[0] === edges[1]) {
    await resize(height, 0);
  } else {
    // One axis at a time, with more bits in between.
    const type = await session.getImageComponentType(image);
    await session.convertImage(image, ImageLayout.Undefined, ImageComponentType.UInt16_Norm, true);
    await resize((await session.getImageSize(image)).height, 0);
    await resize(height, 1);
    await session.convertImage(image, ImageLayout.Undefined, type, true);
  }

  if (role === 'normal') await session.normalizeNormalMap(image);
  if (passing !== undefined && coverage !== undefined)
    await restoreCoverage(session, image, passing, coverage);
}
