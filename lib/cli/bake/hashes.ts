// What decides whether an output is up to date: contents, never times or places.
import { createHash, hash as hashAtOnce } from 'node:crypto';
import { closeSync, constants, openSync, readSync } from 'node:fs';
import type { Treatment } from '../recipe/schema';
import { VERSION } from '../version';
import { requireRegularFile } from './files';
import { extensionOf, type Job } from './job';
import { nameClues } from './role';

// Node has the quicker form from 20.12 on.
export const hashOf = (content: Uint8Array | string): string =>
  hashAtOnce?.('sha256', content) ?? createHash('sha256').update(content).digest('hex');

const chunk = Buffer.allocUnsafeSlow(1 << 18);

/** Nothing if the file cannot be read. */
export function hashFile(file: string): string | undefined {
  let descriptor: number | undefined;
  try {
    // Most textures cost one read. A pipe must not block it, and a device must not get a second.
    descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    let length = readSync(descriptor, chunk);
    if (length < chunk.length) return hashOf(chunk.subarray(0, length));
    requireRegularFile(file);
    const hash = createHash('sha256');
    for (; length > 0; length = readSync(descriptor, chunk)) hash.update(chunk.subarray(0, length));
    return hash.digest('hex');
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function sortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

const treatmentTexts = new WeakMap<Treatment, string>();

export function jobKey(job: Job, hashOfInput: (file: string) => unknown): string {
  const { inputs, treatment } = job;
  // `strict` decides whether there is an output, never its bytes.
  if (!treatmentTexts.has(treatment))
    treatmentTexts.set(treatment, JSON.stringify({ ...treatment, strict: undefined }, sortedKeys));
  const sources = inputs.map(({ name, file, fallback }) => [name, file ? hashOfInput(file) : fallback]);
  return hashOf(
    JSON.stringify([VERSION, extensionOf(job), sources, nameClues(job)]) + treatmentTexts.get(treatment),
  );
}

/** By the output's name alone, so that a new file moves no other to another shard, away from its cache. */
export const shardOf = (name: string, shards: number): number =>
  (parseInt(hashOf(name).slice(0, 12), 16) % shards) + 1;
