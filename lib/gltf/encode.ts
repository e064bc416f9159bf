// Makes the new file of one texture for one group of slots.
import { ImageLayout } from '../index';
import type {
  AsyncImageSession,
  Image,
  ImageSession,
  Texture,
  TextureExportOptions,
  TextureWarning,
} from '../index';
import type { TextureFormat } from './formats';
import type { Settings } from './options';
import { sameSize, targetSize } from './size';
import type { Treatment } from './usage';

export interface Baked {
  format: TextureFormat;
  data: Uint8Array;
  warnings: TextureWarning[];
  /** Why it has another format than the one asked for. */
  note?: string;
}

export interface Source {
  file: Uint8Array;
  /** As the MIME subtype, by the content. */
  format: string;
}

/** Lossy WebP halves the resolution of two channels' worth, which data survives only where it is smooth. */
const LEAST_DATA_PSNR = 40;

function isLossy({ file, format }: Source): boolean {
  if (format !== 'webp') return format !== 'png';
  const chunks = Buffer.from(file.buffer, file.byteOffset, file.length);
  for (let at = 12; at + 8 <= chunks.length; at += 8 + 2 * Math.ceil(chunks.readUInt32LE(at + 4) / 2)) {
    if (chunks.toString('latin1', at, at + 4) === 'VP8L') return false;
  }
  return true;
}

/** Holds the images of one texture until it is closed. */
export class Encoder {
  readonly #work: AsyncImageSession;
  readonly #held: Image[] = [];

  constructor(
    private readonly session: ImageSession,
    private readonly source: Source,
    private readonly treatment: Treatment,
    private readonly settings: Settings,
  ) {
    this.#work = session.async.with({ signal: settings.signal });
  }

  async bake(format: TextureFormat): Promise<Baked> {
    const { role } = this.treatment;
    // glTF says what the numbers mean, whatever the file declares.
    const colorSpace = role === 'color' ? 'srgb' : 'linear';
    const meaning = { role, colorSpace, premultiplied: false, autoOrient: false, page: 0, level: 0 } as const;
    try {
      return await this.#encode(
        this.#hold(await this.#work.importTexture(this.source.file, meaning)),
        format,
      );
    } finally {
      await this.session.async.deleteImages(this.#held.splice(0));
    }
  }

  #hold(texture: Texture): Texture {
    this.#held.push(...texture.levels.flat());
    return texture;
  }

  async #encode(original: Texture, format: TextureFormat): Promise<Baked> {
    const image = original.levels[0]![0]!;
    const stored = await this.#work.getImageLayout(image);
    const storesAlpha = stored === ImageLayout.RGBA || stored === ImageLayout.LumA;
    const hasAlpha =
      storesAlpha && this.treatment.needsAlpha && (await this.#work.getImageColorRange(image))[0].a < 1;
    if (format === 'jpeg' && hasAlpha) {
      return {
        ...(await this.#encode(original, 'png')),
        note: 'needs its alpha, which JPEG lacks, so it becomes PNG',
      };
    }

    // A KTX2 file of one channel may be sampled as red, and a normal needs three.
    const isGrey = stored === ImageLayout.Lum || stored === ImageLayout.LumA;
    const staysGrey = isGrey && format !== 'ktx2' && this.treatment.role !== 'normal';
    const [opaque, withAlpha] = staysGrey
      ? [ImageLayout.Lum, ImageLayout.LumA]
      : [ImageLayout.RGB, ImageLayout.RGBA];
    const layout = (format === 'png' ? storesAlpha : hasAlpha) ? withAlpha : opaque;

    const texture = await this.#resized(original, format);
    const { quality, effort } = this.settings;
    // glTF wants no colour profile in other files than KTX2, and data gets none.
    const untagged = texture.role === 'color' ? ({ ...texture, role: 'data' } as const) : texture;
    const write = async (as: TextureFormat, options: TextureExportOptions = {}) => ({
      format: as,
      ...(await this.#work.exportTextureToData(as === 'ktx2' ? texture : untagged, as, {
        quality,
        effort,
        layout,
        ...options,
      })),
    });
    // Subsampling would mix channels that have nothing to do with each other.
    const jpeg = () => write('jpeg', this.treatment.role === 'color' ? {} : { chromaSubsampling: '4:4:4' });
    if (format === 'png') return write(format);
    if (format === 'jpeg') return jpeg();
    if (format === 'ktx2') {
      const baked = await write(format, this.#ktx2Options());
      // ETC1S leaks a little into dark channels, which a strong emission turns into another hue.
      const isTooCoarse = baked.compression === 'etc1s' && this.treatment.isAmplified && this.settings.target;
      if (isTooCoarse && !this.settings.compression)
        return write(format, { ...this.#ktx2Options(), compression: 'uastc' });
      // glTF allows no other KTX2 than Basis Universal.
      return baked.compression === 'none' ? this.#encode(original, 'png') : baked;
    }

    // Lossy WebP always subsamples, and need not keep the colour under alpha 0.
    const showsHiddenColor = hasAlpha && !this.treatment.weighted;
    const isData = this.treatment.role !== 'color' && !quality;
    const lossless = this.settings.lossless ?? (showsHiddenColor || isData);
    const mayLose =
      isData && !showsHiddenColor && this.settings.lossless === undefined && isLossy(this.source);
    if (!mayLose) return write(format, { lossless });
    // A lossless copy of lossy data spends most of its bytes on that data's artefacts.
    const lossy = await write(format, { lossless: false });
    if ((await this.#psnr(texture, lossy.data)) >= LEAST_DATA_PSNR) return lossy;
    const candidates = [await write(format, { lossless }), ...(hasAlpha ? [] : [await jpeg()])];
    return candidates.reduce((best, each) => (each.data.length < best.data.length ? each : best));
  }

  async #resized(texture: Texture, format: TextureFormat): Promise<Texture> {
    const from = await this.#work.getImageSize(texture.levels[0]![0]!);
    const size = targetSize(from, format, this.settings);
    if (sameSize(size, from)) return texture;
    const [edgeFilter, verticalEdgeFilter] = this.treatment.edges;
    const options = { ...this.#alphaOptions(), edgeFilter, verticalEdgeFilter };
    return this.#hold(await this.#work.resizeTexture(texture, size.width, size.height, options));
  }

  #alphaOptions() {
    const { weighted, cutoff } = this.treatment;
    return { alpha: weighted ? 'weighted' : 'independent', alphaCutoff: cutoff } as const;
  }

  #ktx2Options(): TextureExportOptions {
    const { target, minPsnr, compression, mipmaps = true } = this.settings;
    const usual = this.treatment.role === 'color' ? 'etc1s' : 'uastc';
    return {
      // Basis Universal becomes BC7 on a desktop and ASTC on a phone, so it serves every target.
      target: target && 'web',
      minPsnr,
      compression: compression ?? (target ? undefined : usual),
      // The box filter reads nothing beyond the edges, so it suits every wrap mode.
      mipmaps: mipmaps && this.#alphaOptions(),
    };
  }

  async #psnr(texture: Texture, file: Uint8Array): Promise<number> {
    const decoded = this.#hold(await this.#work.importTexture(file)).levels[0]![0]!;
    return (await this.#work.compareImages(texture.levels[0]![0]!, decoded)).psnr;
  }
}
