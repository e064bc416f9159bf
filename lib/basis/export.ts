// Writes Basis Universal KTX2: the addon prepares the levels, workers encode them, the addon stores the file.
import { call, type Steps } from '../call';
import { failure } from '../errors';
import type { Image } from '../types';
import { describeFile, type ExportParams } from './calls';
import type { BasisCompression, EncodeRequest, Pixels } from './codec';
import { concat, packBasisLz, Scheme, writeKtx2, type Content, type Texture } from './container';
import { MAX_ETC1S_PIXELS, MAX_SIDE } from './limits';
import { requireCodec } from './locate';
import { codecJob } from './pool';

const DEFAULT_EFFORT = 3;
// At 100, UASTC gives up nothing for the sake of its supercompression.
const DEFAULT_QUALITY = { etc1s: 75, uastc: 100 };
// Fixed, so that the bytes do not depend on the thread count.
const STRIP_PIXELS = 1 << 16;
// The share of the progress at which encoding begins and ends.
const ENCODING = [0.02, 0.97] as const;

type Settings = Omit<EncodeRequest, 'images'>;
type Payload = Pick<Texture, 'scheme' | 'levels' | 'globalData'>;

async function encodeEtc1s(
  steps: Steps,
  images: Pixels[],
  settings: Settings,
  origin: string,
): Promise<Payload> {
  const pixels = images.reduce((sum, { width, height }) => sum + width * height, 0);
  if (pixels > MAX_ETC1S_PIXELS) {
    throw failure(
      'UNSUPPORTED_FORMAT',
      `${origin}: the ETC1S encoder takes at most ${MAX_ETC1S_PIXELS} pixels over all levels, but got ` +
        `${pixels}; resize the image, or use compression 'uastc'`,
    );
  }
  const [encoded] = await steps.run(codecJob([() => ({ ...settings, images })], 1, origin), ...ENCODING);
  return packBasisLz(encoded!);
}

/** UASTC blocks stand alone, so strips of them can be encoded side by side, in little memory. */
async function encodeUastc(
  steps: Steps,
  images: Pixels[],
  settings: Settings,
  origin: string,
  zstd: boolean,
): Promise<Payload> {
  const stripsByLevel = images.map(({ width, height, data }) => {
    const rows = 4 * Math.ceil(STRIP_PIXELS / width / 4);
    return Array.from({ length: Math.ceil(height / rows) }, (_, i) => (): EncodeRequest => {
      const strip = data.slice(4 * width * rows * i, 4 * width * rows * (i + 1));
      return { ...settings, images: [{ width, height: strip.length / 4 / width, data: strip }] };
    });
  });
  const encoded = await steps.run(codecJob(stripsByLevel.flat(), steps.threads, origin), ...ENCODING);
  const blocks = stripsByLevel.map(({ length }) =>
    concat(encoded.splice(0, length).map((strip) => strip.images[0]!.color)),
  );

  const stored = zstd
    ? await steps.run(
        call<Uint8Array[]>('zstd', [], { parts: blocks, level: 6 + settings.effort }),
        ENCODING[1],
        0.99,
      )
    : blocks;
  return {
    scheme: zstd ? Scheme.zstd : Scheme.none,
    levels: stored.map((data, i) => ({ data, uncompressedLength: blocks[i]!.length })),
  };
}

/** Returns the file's bytes, unless it has a path. */
export async function exportBasis(
  steps: Steps,
  images: readonly Image[],
  params: ExportParams,
  compression: BasisCompression,
): Promise<Uint8Array | undefined> {
  const { srgb, path, supercompression } = params;
  const origin = describeFile(path);
  requireCodec(origin);

  const { content, levels } = await steps.run(
    call<{ content: Content; levels: Pixels[] }>('basisLevels', images, params),
    0,
    ENCODING[0],
  );
  const { width, height } = levels[0]!;
  if (width > MAX_SIDE || height > MAX_SIDE) {
    throw failure(
      'UNSUPPORTED_FORMAT',
      `${origin}: Basis Universal holds at most ${MAX_SIDE} pixels a side, but got ${width}x${height}`,
    );
  }

  const { quality = DEFAULT_QUALITY[compression], effort = DEFAULT_EFFORT } = params;
  const settings: Settings = {
    kind: 'encode',
    compression,
    quality,
    effort,
    srgb,
    alpha: content === 'rgba',
  };
  const payload =
    compression === 'etc1s'
      ? await encodeEtc1s(steps, levels, settings, origin)
      : await encodeUastc(steps, levels, settings, origin, supercompression !== 'none');

  const data = writeKtx2({ width, height, compression, content, srgb, ...payload });
  if (path === undefined) return data;
  await steps.run(call('writeFile', [], { path, data }), 0.99, 0.99);
  return undefined;
}
