// Puts Basis Universal data into a KTX2 file. The encoder's own writer is of no use, since it takes no ready
// mip levels.
import type { BasisCompression, Encoded } from './codec';

const IDENTIFIER = Buffer.from('\xabKTX 20\xbb\r\n\x1a\n', 'latin1');
export const HEADER_BYTES = 80;
export const LEVEL_ENTRY_BYTES = 24;

export const Scheme = { none: 0, basisLz: 1, zstd: 2, zlib: 3 } as const;

/** The Khronos Data Format's colour model, and the channel of each sample by what the image holds. */
export const MODELS = {
  etc1s: { model: 163, sampleBytes: 8, channels: { grey: [3], rgb: [0], rgba: [0, 15] } },
  uastc: { model: 166, sampleBytes: 16, channels: { grey: [4], rgb: [0], rgba: [3] } },
};

export type Content = 'grey' | 'rgb' | 'rgba';

export interface Level {
  data: Uint8Array;
  /** 0 for BasisLZ. */
  uncompressedLength: number;
}

export interface Texture {
  width: number;
  height: number;
  compression: BasisCompression;
  content: Content;
  srgb: boolean;
  scheme: (typeof Scheme)[keyof typeof Scheme];
  /** From level 0 on. */
  levels: Level[];
  globalData?: Uint8Array;
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

function words(...values: number[]): Uint8Array {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeUInt32LE(value, 4 * i));
  return bytes;
}

// No file comes near 4 GiB.
const longs = (...values: number[]): Uint8Array => words(...values.flatMap((value) => [value, 0]));
const paddingTo = (alignment: number, offset: number): number =>
  (alignment - (offset % alignment)) % alignment;

function descriptor({ compression, content, srgb }: Texture): Uint8Array {
  const { model, sampleBytes, channels } = MODELS[compression];
  const samples = channels[content];
  const blockBytes = 24 + 16 * samples.length;
  // KHR_texture_basisu wants BT.709 with sRGB, and no primaries with linear data.
  const [primaries, transfer] = srgb ? [1, 2] : [0, 1];
  const planes = new Uint8Array(8).fill(sampleBytes, 0, samples.length);
  const bits = 8 * sampleBytes;
  return concat([
    words(4 + blockBytes, 0, 2 | (blockBytes << 16)),
    Uint8Array.of(model, primaries, transfer, 0, 3, 3, 0, 0),
    planes,
    ...samples.map((channel, i) =>
      words((i * bits) | ((bits - 1) << 16) | (channel << 24), 0, 0, 0xffffffff),
    ),
  ]);
}

function keyValues({ content }: Texture): Uint8Array {
  const entries = [
    'KTXorientation\0rd\0',
    ...(content === 'grey' ? ['KTXswizzle\0rrr1\0'] : []),
    'KTXwriter\0texelkit\0',
  ];
  return concat(
    entries.flatMap((entry) => [
      words(entry.length),
      Buffer.from(entry),
      new Uint8Array(paddingTo(4, entry.length)),
    ]),
  );
}

/** The levels and the global data of ETC1S images that were encoded together. */
export function packBasisLz(encoded: Encoded): Pick<Texture, 'scheme' | 'levels' | 'globalData'> {
  const { images, endpointCount, selectorCount, endpoints, selectors, tables } = encoded;
  const globalData = concat([
    words(endpointCount + selectorCount * 0x10000, endpoints.length, selectors.length, tables.length, 0),
    ...images.map(({ color, alpha }) =>
      words(0, 0, color.length, alpha.length && color.length, alpha.length),
    ),
    endpoints,
    selectors,
    tables,
  ]);
  const levels = images.map(({ color, alpha }) => ({ data: concat([color, alpha]), uncompressedLength: 0 }));
  return { scheme: Scheme.basisLz, levels, globalData };
}

export function writeKtx2(texture: Texture): Uint8Array {
  const { width, height, scheme, levels, globalData } = texture;
  const body: Uint8Array[] = [];
  let end = HEADER_BYTES + LEVEL_ENTRY_BYTES * levels.length;
  const append = (part: Uint8Array, alignment: number): [offset: number, length: number] => {
    const padding = paddingTo(alignment, end);
    body.push(new Uint8Array(padding), part);
    end += padding + part.length;
    return [end - part.length, part.length];
  };

  const descriptorSpan = append(descriptor(texture), 4);
  const keyValueSpan = append(keyValues(texture), 4);
  const globalSpan = globalData ? append(globalData, 8) : [0, 0];
  // The smallest level is stored first, but listed last.
  const index = levels
    .toReversed()
    .map(({ data, uncompressedLength }) =>
      longs(...append(data, scheme === Scheme.none ? 16 : 1), uncompressedLength),
    )
    .reverse();

  const [vkFormat, typeSize, depth, layers, faces] = [0, 1, 0, 0, 1];
  return concat([
    IDENTIFIER,
    words(vkFormat, typeSize, width, height, depth, layers, faces, levels.length, scheme),
    words(...descriptorSpan, ...keyValueSpan),
    longs(...globalSpan),
    ...index,
    ...body,
  ]);
}
