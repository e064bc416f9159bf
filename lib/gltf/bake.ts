// Decides what becomes of a model's images, for the glTF transform and for the command alike.
import { toImageError } from '../errors';
import type { ImageError, ImageSession } from '../index';
import { Encoder, type Baked } from './encode';
import { writableFormat } from './formats';
import type { Settings } from './options';
import { sameSize, targetSize } from './size';
import { groupByRole, treatmentOf, type Use } from './usage';

export interface ModelImage<U extends Use> {
  /** For messages. */
  label: string;
  file: Uint8Array;
  uses: U[];
  /** Whether some of its slots can be moved to another image. */
  canSplit: boolean;
}

/** The new file for some or all of an image's slots. */
export type BakedFor<U extends Use> = Baked & { uses: U[] };

// Enough to keep the cores busy through the serial codecs, without holding every image at once.
const IMAGES_AT_ONCE = 4;

/** Empty if the image stays as it is. */
async function bakeImage<U extends Use>(
  session: ImageSession,
  { file, uses, canSplit }: ModelImage<U>,
  settings: Settings,
): Promise<BakedFor<U>[]> {
  const info = await session.async.with({ signal: settings.signal }).readImageInfo(file);
  const source = { file, format: info.format.toLowerCase() };
  const asked = settings.format ?? (settings.target && 'ktx2');
  const format = asked ?? writableFormat(source.format);
  const isResized = !sameSize(targetSize(info, format, settings), info);
  const { compression = info.compression, quality, mipmaps = true } = settings;
  // Encoding Basis Universal again would only lose.
  const isBaked =
    source.format === 'ktx2' &&
    format === 'ktx2' &&
    (compression === 'uastc' || compression === 'etc1s') &&
    compression === info.compression &&
    !quality &&
    mipmaps === info.levels > 1;
  if (!isResized && (!asked || isBaked)) return [];

  const groups = canSplit && (isResized || format === 'ktx2') ? groupByRole(uses) : [uses];
  const results: BakedFor<U>[] = [];
  for (const group of groups) {
    results.push({
      ...(await new Encoder(session, source, treatmentOf(group), settings).bake(format)),
      uses: group,
    });
  }
  // KTX2 saves GPU memory whatever its size, and PNG or JPEG may be asked for to do without an extension.
  const isForSize =
    format === 'webp'
      ? /^(png|jpeg|webp)$/.test(source.format)
      : format !== 'ktx2' && format === source.format;
  const [{ data, format: made }] = results as [BakedFor<U>];
  const gainsNothing = data.length >= file.length || (made === 'jpeg' && format === 'webp');
  return !isResized && isForSize && gainsNothing ? [] : results;
}

/** In the order of the images. The first failure stops the rest. */
export async function bakeImages<U extends Use>(
  session: ImageSession,
  images: readonly ModelImage<U>[],
  settings: Settings,
): Promise<BakedFor<U>[][]> {
  const stop = new AbortController();
  const signal = AbortSignal.any(settings.signal ? [stop.signal, settings.signal] : [stop.signal]);
  const results: BakedFor<U>[][] = [];
  const queue = images.entries();
  const drain = async (): Promise<void> => {
    for (const [i, image] of queue) {
      try {
        results[i] = await bakeImage(session, image, { ...settings, signal });
      } catch (thrown) {
        return stop.abort(toImageError(image.label, thrown));
      }
    }
  };
  await Promise.all(Array.from({ length: IMAGES_AT_ONCE }, drain));
  if (stop.signal.aborted) throw stop.signal.reason as ImageError;
  return results;
}
