// Makes one texture's new file.
import { MAX_ETC1S_PIXELS } from '../basis/limits';
import { ImageComponentType, ImageLayout } from '../index';
import type { AsyncImageSession, ExportOptions, Image } from '../index';
import type { Settings, TextureFormat } from './options';
import { filterOptions, resizeFor } from './resize';
import { sameSize, type Size } from './size';
import type { Treatment } from './usage';

export interface Target {
  format: TextureFormat;
  size: Size;
  treatment: Treatment;
}

export interface Baked {
  format: TextureFormat;
  data: Uint8Array;
}

type Warn = (message: string) => void;

function ktx2Options({ size, treatment }: Target, settings: Settings, warn: Warn): ExportOptions {
  const { role, cutoff } = treatment;
  const { mipmaps = true } = settings;
  let { compression } = settings;
  if (!compression && role === 'color') {
    if (size.width * size.height * (mipmaps ? 4 / 3 : 1) <= MAX_ETC1S_PIXELS) compression = 'etc1s';
    else warn('is too large for the ETC1S encoder, so it becomes UASTC');
  }
  return {
    compression: compression ?? 'uastc',
    srgb: role === 'color',
    // The box filter reads nothing beyond the edges, so it suits every wrap mode.
    mipmaps: mipmaps && { ...filterOptions(treatment), normalMap: role === 'normal', alphaCutoff: cutoff },
  };
}

function formatOptions(target: Target, hasAlpha: boolean, settings: Settings, warn: Warn): ExportOptions {
  const { role, weighted } = target.treatment;
  switch (target.format) {
    case 'png':
      return {};
    case 'jpeg':
      // Subsampling would mix channels that have nothing to do with each other.
      return role === 'color' ? {} : { chromaSubsampling: '4:4:4' };
    case 'webp': {
      // Lossy WebP always subsamples, and need not keep the colour under alpha 0.
      const showsHiddenColor = hasAlpha && !weighted;
      return { lossless: settings.lossless ?? (showsHiddenColor || (role !== 'color' && !settings.quality)) };
    }
    case 'ktx2':
      return ktx2Options(target, settings, warn);
  }
}

/** Changes `image`. */
export async function bake(
  session: AsyncImageSession,
  image: Image,
  target: Target,
  settings: Settings,
  warn: Warn,
): Promise<Baked> {
  const { size, treatment } = target;
  const layout = await session.getImageLayout(image);
  const storesAlpha = layout === ImageLayout.RGBA || layout === ImageLayout.LumA;
  const hasAlpha = storesAlpha && treatment.needsAlpha && (await session.getImageColorRange(image))[0].a < 1;

  let { format } = target;
  if (format === 'jpeg' && hasAlpha) {
    warn('needs its alpha, which JPEG lacks, so it becomes PNG');
    format = 'png';
  }

  // A KTX2 file of one channel may be sampled as red, and a normal needs three.
  const isGrey = layout === ImageLayout.Lum || layout === ImageLayout.LumA;
  const staysGrey = isGrey && format !== 'ktx2' && treatment.role !== 'normal';
  const keepsAlpha = format === 'png' ? storesAlpha : hasAlpha;
  const [opaque, withAlpha] = staysGrey
    ? [ImageLayout.Lum, ImageLayout.LumA]
    : [ImageLayout.RGB, ImageLayout.RGBA];
  await session.convertImage(image, keepsAlpha ? withAlpha : opaque, ImageComponentType.Undefined, true);

  if (!sameSize(size, await session.getImageSize(image))) await resizeFor(session, image, size, treatment);

  const { quality, effort } = settings;
  const options = { quality, effort, ...formatOptions({ ...target, format }, hasAlpha, settings, warn) };
  return { format, data: await session.exportImageToData(image, format, options) };
}
