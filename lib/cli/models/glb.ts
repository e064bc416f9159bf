// The binary container of glTF: a header, a chunk of JSON, and a chunk of bytes.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { problemError } from '../messages';
import { damaged, parseDocument, unsupported, type Gltf } from './document';

const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
const [JSON_CHUNK, BINARY_CHUNK] = ['JSON', 'BIN\0'];

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
export const isGlb = (bytes: Uint8Array): boolean => bufferOf(bytes).toString('latin1', 0, 4) === 'glTF';

export interface Container {
  json: Gltf;
  binary?: Uint8Array;
  /** Chunks that extensions define, with their headers. */
  otherChunks: Uint8Array[];
}

export function readContainer(bytes: Uint8Array): Container {
  if (!isGlb(bytes)) return { json: parseDocument(bytes), otherChunks: [] };
  const file = bufferOf(bytes);
  const truncated = (): Error => damaged(`the GLB file is truncated: it ends after ${file.length} bytes`);
  if (file.length < HEADER_BYTES || file.readUInt32LE(8) > file.length) throw truncated();
  if (file.readUInt32LE(4) !== 2) throw unsupported(`GLB version ${file.readUInt32LE(4)} is not supported`);
  const chunks: Buffer[] = [];
  for (let at = HEADER_BYTES; at + CHUNK_HEADER_BYTES <= file.readUInt32LE(8);) {
    const end = at + CHUNK_HEADER_BYTES + file.readUInt32LE(at);
    if (end > file.length) throw truncated();
    chunks.push(file.subarray(at, (at = end)));
  }
  const take = (type: string): Buffer | undefined =>
    chunks[0]?.toString('latin1', 4, 8) === type ? chunks.shift()?.subarray(CHUNK_HEADER_BYTES) : undefined;
  const text = take(JSON_CHUNK);
  if (!text) throw damaged('expected the GLB file to begin with a chunk of JSON');
  return { json: parseDocument(text), binary: take(BINARY_CHUNK), otherChunks: chunks };
}

/** Leaves a GLB file's geometry and images unread. */
export function readDocument(path: string): Gltf {
  const file = openSync(path, 'r');
  try {
    const head = Buffer.alloc(HEADER_BYTES + CHUNK_HEADER_BYTES);
    readSync(file, head, 0, head.length, 0);
    const length = head.readUInt32LE(HEADER_BYTES);
    const isUsual = isGlb(head) && head.readUInt32LE(4) === 2 && head.length + length <= fstatSync(file).size;
    if (!isUsual) return readContainer(readFileSync(path)).json;
    const text = Buffer.alloc(length);
    readSync(file, text, 0, length, head.length);
    return parseDocument(text);
  } finally {
    closeSync(file);
  }
}

function chunk(type: string, data: Uint8Array, filler: number): Uint8Array[] {
  const padding = Buffer.alloc(-data.length & 3, filler);
  const head = Buffer.alloc(CHUNK_HEADER_BYTES);
  head.writeUInt32LE(Math.min(data.length + padding.length, 0xffffffff));
  head.write(type, 4, 'latin1');
  return [head, data, padding];
}

export function writeGlb({ json, binary, otherChunks }: Container): Uint8Array {
  const head = Buffer.from('glTF\x02\0\0\0\0\0\0\0', 'latin1');
  const text = chunk(JSON_CHUNK, Buffer.from(JSON.stringify(json)), 0x20);
  const parts = [head, ...text, ...(binary ? chunk(BINARY_CHUNK, binary, 0) : []), ...otherChunks];
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length > 0xffffffff) {
    throw problemError({ code: 'LIMIT_EXCEEDED', message: 'a GLB file holds at most 4 GiB; write a .gltf' });
  }
  head.writeUInt32LE(length, 8);
  return Buffer.concat(parts);
}
