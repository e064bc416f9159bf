// The transcoder knows no 1D or 3D textures and no zlib, all of which KTX2 allows. For those, the wanted level
// is presented to it as a 2D array.
import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import { failure } from '../errors';
import type { TranscodeRequest } from './codec';
import { concat, HEADER_BYTES, LEVEL_ENTRY_BYTES, MODELS, Scheme } from './container';
import { MAX_SIDE } from './limits';

/** Byte offsets in the header, and in the entry of a level or of the global data. */
const At = { width: 20, height: 24, depth: 28, layers: 32, faces: 36, levels: 40, scheme: 44, global: 64 };
const Span = { offset: 0, length: 8, uncompressed: 16 };
// BasisLZ's global data has a header, then a record per image of each level.
const GLOBAL_HEADER_BYTES = 20;
const IMAGE_RECORD_BYTES = 20;

const viewOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const readLong = (file: Buffer, at: number): number => Number(file.readBigUInt64LE(at));
const writeLong = (file: Buffer, at: number, value: number): number =>
  file.writeBigUInt64LE(BigInt(value), at);

function sideAt(file: Buffer, at: number, level: number): number {
  return Math.max(1, file.readUInt32LE(at) >>> level);
}

function pagesAt(file: Buffer, level: number): number {
  return sideAt(file, At.layers, 0) * file.readUInt32LE(At.faces) * sideAt(file, At.depth, level);
}

function keepImageRecords(file: Buffer, level: number): void {
  const recordBytes = Array.from(
    { length: sideAt(file, At.levels, 0) },
    (_, i) => IMAGE_RECORD_BYTES * pagesAt(file, i),
  );
  const bytesBefore = (end: number): number =>
    recordBytes.slice(0, end).reduce((sum, bytes) => sum + bytes, 0);
  const start = readLong(file, At.global + Span.offset);
  const global = file.subarray(start, start + readLong(file, At.global + Span.length));
  const rest = global.subarray(GLOBAL_HEADER_BYTES);
  const kept = concat([
    rest.subarray(bytesBefore(level), bytesBefore(level + 1)),
    rest.subarray(bytesBefore(recordBytes.length)),
  ]);
  rest.set(kept);
  writeLong(file, At.global + Span.length, GLOBAL_HEADER_BYTES + kept.length);
}

function keepLevel(file: Buffer, level: number): void {
  if (file.readUInt32LE(At.scheme) === Scheme.basisLz) keepImageRecords(file, level);
  const entry = HEADER_BYTES + LEVEL_ENTRY_BYTES * level;
  file.copyWithin(HEADER_BYTES, entry, entry + LEVEL_ENTRY_BYTES);
  file.writeUInt32LE(pagesAt(file, level), At.layers);
  for (const side of [At.width, At.height]) file.writeUInt32LE(sideAt(file, side, level), side);
  file.writeUInt32LE(0, At.depth);
  file.writeUInt32LE(1, At.faces);
  file.writeUInt32LE(1, At.levels);
}

/** Appends the only level's blocks, and points to them. */
async function inflateLevel(file: Buffer, blockBytes: number): Promise<Uint8Array> {
  const start = readLong(file, HEADER_BYTES + Span.offset);
  const stored = file.subarray(start, start + readLong(file, HEADER_BYTES + Span.length));
  const blocks = await promisify(inflate)(stored, { maxOutputLength: blockBytes });
  file.writeUInt32LE(Scheme.none, At.scheme);
  writeLong(file, HEADER_BYTES + Span.offset, file.length);
  writeLong(file, HEADER_BYTES + Span.length, blocks.length);
  return concat([file, blocks]);
}

/** A request with a copy of the file. The addon has checked its header, and that it has this level and page. */
export async function transcodeRequest(
  original: Uint8Array,
  level: number,
  page: number,
): Promise<TranscodeRequest> {
  const copy = original.slice();
  const file = viewOf(copy);
  const [width, height] = [sideAt(file, At.width, level), sideAt(file, At.height, level)];
  if (width > MAX_SIDE || height > MAX_SIDE) {
    const message = `the Basis Universal transcoder takes at most ${MAX_SIDE} pixels a side, but got ${width}x${height}`;
    throw failure('UNSUPPORTED_FORMAT', message);
  }

  const scheme = file.readUInt32LE(At.scheme);
  const blockBytes =
    MODELS.uastc.sampleBytes * Math.ceil(width / 4) * Math.ceil(height / 4) * pagesAt(file, level);
  // The transcoder would allocate whatever is declared. No form of Basis Universal has more than UASTC.
  const declared = readLong(file, HEADER_BYTES + LEVEL_ENTRY_BYTES * level + Span.uncompressed);
  if (scheme !== Scheme.basisLz && declared > blockBytes)
    throw failure(
      'DECODE_FAILED',
      `expected level ${level} to hold at most ${blockBytes} bytes, but it declares ${declared}`,
    );

  const isPlain2d = file.readUInt32LE(At.height) > 0 && file.readUInt32LE(At.depth) === 0;
  if (isPlain2d && scheme !== Scheme.zlib) return { kind: 'transcode', file: copy, level, page };
  keepLevel(file, level);
  return {
    kind: 'transcode',
    file: scheme === Scheme.zlib ? await inflateLevel(file, blockBytes) : copy,
    level: 0,
    page,
  };
}
