// Holds what another host computes against this one. A host is a function that runs a script with arguments in
// a folder, and returns what it prints: `(args, { cwd, env }) => string`.
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { outputOf, quit } from './commands.mjs';

const require = createRequire(import.meta.url);

export const COMMAND = 'node_modules/texelkit/dist/cli/main.js';

/** The host that a command starts, with `first` as its first arguments. */
export const hostOf =
  (command, ...first) =>
  (args, { env, ...options } = {}) =>
    outputOf(command, [...first, ...args], { ...options, env: { ...process.env, ...env } });

export const thisNode = hostOf(process.execPath);

export const fingerprintsOf = (host, options) =>
  JSON.parse(host(['scripts/support/fingerprints.js'], options));

export function expectSameFingerprints(expected, actual, where) {
  const keys = Object.keys({ ...expected.hashes, ...actual.hashes });
  const differing = keys.filter((key) => expected.hashes[key] !== actual.hashes[key]);
  const hosts = `${where} (${actual.simd}) and here (${expected.simd})`;
  if (differing.length > 0)
    quit(`${differing.join('\n')}\n${differing.length} of ${keys.length} results differ between ${hosts}.`);
  console.log(`${keys.length} results are the same on ${hosts}.`);
}

const RULES = [
  { preset: 'color', steps: [{ resize: { maxSize: 48 } }], output: 'baked/{name}.dds' },
  { preset: 'normal', export: { compression: 'uastc' }, output: 'baked/{name}.ktx2' },
  { steps: [{ blur: 2 }], export: { lossless: true }, output: 'baked/{name}.webp' },
];

/** Writes pictures into art/, and a recipe with three outputs for each. */
export function writeProject(folder, names, input = 'art/*.png') {
  const { material } = require('texelkit');
  const { picture } = require('./fingerprints/pictures.js');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'art'), { recursive: true });
  for (const [seed, name] of names.entries())
    material.exportImage(picture(material, 'rgba', 64, 64, seed), join(folder, 'art', `${name}.png`));
  const rules = RULES.map((rule) => ({ input, ...rule }));
  writeFileSync(join(folder, 'texelkit.yaml'), JSON.stringify({ version: 1, rules }));
}

export const bakedFiles = (folder) =>
  readdirSync(join(folder, 'baked'))
    .sort()
    .map((name) => [name, readFileSync(join(folder, 'baked', name), 'base64')]);

/** Bakes a new project in an application's folder, twice, and returns its outputs. */
export function bakeIn(host, cwd) {
  writeProject(join(cwd, 'project'), ['rock', 'täst 图']);
  const bake = () => JSON.parse(host([COMMAND, 'bake', 'project', '--json'], { cwd }));
  assert.equal(bake().baked, 6);
  assert.equal(bake().upToDate, 6);
  return bakedFiles(join(cwd, 'project'));
}
