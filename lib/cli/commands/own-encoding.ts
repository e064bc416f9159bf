// A file that keeps its format is not to become uncompressed, or lossy, by the way.
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { material } from '../../index';
import { checkEncoding, holdsBlocks } from '../bake/encodings';
import { requireRegularFile } from '../bake/files';
import { hasStep } from '../bake/role';
import type { Treatment } from '../recipe/schema';

const RIFF_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;

function isLosslessWebp(bytes: Buffer): boolean {
  for (let at = RIFF_HEADER_BYTES; at + CHUNK_HEADER_BYTES <= bytes.length;) {
    const [name, size] = [bytes.toString('latin1', at, at + 4), bytes.readUInt32LE(at + 4)];
    if (name === 'VP8L' || name === 'VP8 ') return name === 'VP8L';
    at += CHUNK_HEADER_BYTES + size + (size % 2);
  }
  return false;
}

function ownEncoding(file: string, treatment: Treatment): Treatment['export'] {
  const [extension, { compression, quality }] = [extname(file), treatment.export ?? {}];
  if (/^\.webp$/i.test(extension) && quality === undefined) {
    requireRegularFile(file);
    return isLosslessWebp(readFileSync(file)) ? { lossless: true } : {};
  }
  const isChosen = compression !== undefined || treatment.preset || hasStep(treatment, 'convert', 'toneMap');
  if (!holdsBlocks(extension) || isChosen) return {};
  requireRegularFile(file);
  const own = { compression: material.readImageInfo(file).compression };
  return checkEncoding(extension, own) ? {} : own;
}

/** With the file's GPU compression, or WebP's lossless mode, unless the flags choose otherwise. */
export function withOwnEncoding(file: string, treatment: Treatment): Treatment {
  try {
    const own = ownEncoding(file, treatment) ?? {};
    return Object.keys(own).length > 0
      ? { ...treatment, export: { ...treatment.export, ...own } }
      : treatment;
  } catch {
    // The conversion will say what is wrong with the file.
    return treatment;
  }
}
