// How much of each page an encoding has kept.
import { ImageComponentType, ImageLayout, type Image, type ImageSession, type Texture } from '../../index';
import { isColorRole, pagesOf } from '../steps/workbench';

/**
 * The export may have encoded colour, divided out alpha or changed a normal's sign. Writing both textures to one
 * plain format, and reading them back, puts them in the same terms.
 */
async function inTermsOf(session: ImageSession, texture: Texture, decoded: Texture): Promise<Texture> {
  if (!isColorRole(texture.role) && texture.role !== 'normal') return texture;
  const { type } = session.getImagePixelInfo(pagesOf(decoded)[0] as Image);
  const { layout } = session.getImagePixelInfo(pagesOf(texture)[0] as Image);
  const options = {
    type,
    layout,
    compression: 'none',
    mipmaps: false,
    premultiplied: decoded.premultiplied ?? false,
  };
  const { data } = await session.async.exportTextureToData(texture, 'ktx2', options);
  return session.async.importTexture(data);
}

/** Over the channels that both have: one that the format drops or adds says nothing of the encoder. */
async function meanSquareOf(session: ImageSession, made: Image, decoded: Image): Promise<number> {
  const [first, second] = [session.getImagePixelInfo(made), session.getImagePixelInfo(decoded)];
  const [reference, result] = [session.copyImage(made), session.copyImage(decoded)];
  // ID maps are written as their codes, and a single channel as grey.
  if (!first.isFloat && !first.isNormalized) session.overrideImageFormat(reference, undefined, second.type);
  if (first.componentCount === 1) session.overrideImageFormat(reference, ImageLayout.Lum);
  const fewest = Math.min(first.componentCount, second.componentCount);
  const layout = fewest === 1 ? ImageLayout.R : (first.componentCount === fewest ? first : second).layout;
  for (const image of [reference, result])
    await session.async.convertImage(image, layout, ImageComponentType.Undefined, true);
  const { rmse } = await session.async.compareImages(reference, result);
  session.deleteImages([reference, result]);
  return rmse ** 2;
}

async function peakOf(session: ImageSession, pages: Image[]): Promise<number> {
  if (!session.getImagePixelInfo(pages[0] as Image).isFloat) return 1;
  const ranges = await Promise.all(pages.map((page) => session.async.getImageColorRange(page)));
  const peak = ranges.reduce((most, [, { r, g, b }]) => Math.max(most, r, g, b), 1);
  return Number.isFinite(peak) ? peak : 1;
}

/** The PSNR of level 0: of all pages that the file has, and of each. */
export async function measureQuality(
  session: ImageSession,
  made: Texture,
  decoded: Texture,
): Promise<{ psnr: number; pages: number[] }> {
  const { width, height } = session.getImageSize(pagesOf(decoded)[0] as Image);
  const resized = await session.async.resizeTexture(made, width, height);
  const references = pagesOf(await inTermsOf(session, resized, decoded));
  const results = pagesOf(await inTermsOf(session, decoded, decoded));
  const squares: number[] = [];
  for (const [i, page] of results.entries())
    squares.push(await meanSquareOf(session, references[i] as Image, page));
  const peak = await peakOf(session, references);
  const toPsnr = (meanSquare: number): number => 10 * Math.log10(peak ** 2 / meanSquare);
  return { psnr: toPsnr(squares.reduce((a, b) => a + b) / squares.length), pages: squares.map(toPsnr) };
}
