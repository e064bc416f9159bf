// texelkit/gltf-transform
import type { Document, Texture } from '@gltf-transform/core';
import * as check from '../check';
import { namingErrors, toImageError } from '../errors';
import { ImageSession, type ImageError } from '../index';
import { formatOf, prepareExtensions, replaceTextures, type Replacement } from './document';
import { bake } from './encode';
import { checkOptions, type BakeTexturesOptions, type Settings } from './options';
import { sameSize, targetSize } from './size';
import { groupByRole, listUses, treatmentOf } from './usage';

export type { BakeTexturesOptions, TextureFormat } from './options';

/**
 * A glTF-Transform `Document`. TypeScript takes the classes of that package's two builds for different types,
 * and this fits both.
 */
export interface GltfDocument {
  getRoot(): object;
  getGraph(): object;
}

// Enough to keep the cores busy through the serial codecs, without holding every image at once.
const TEXTURES_AT_ONCE = 4;

function isSelected(document: Document, texture: Texture, { slots, pattern }: Settings): boolean {
  // Unlike test, search keeps no state in a global expression.
  const matches = (expression: RegExp | undefined, texts: string[]): boolean =>
    !expression || texts.some((text) => text.search(expression) >= 0);
  const slotNames = listUses(document, texture).map(({ slot }) => slot);
  return matches(pattern, [texture.getName(), texture.getURI()]) && matches(slots, slotNames);
}

function describe(document: Document, texture: Texture): string {
  const name = texture.getURI() || texture.getName();
  return `texture ${name ? JSON.stringify(name) : document.getRoot().listTextures().indexOf(texture)}`;
}

async function bakeTexture(
  document: Document,
  texture: Texture,
  session: ImageSession,
  settings: Settings,
): Promise<Replacement[]> {
  const file = texture.getImage();
  if (!file) return [];
  const work = session.async.with({ signal: settings.signal });
  const format = settings.format ?? formatOf(texture);
  const source = await work.readImageInfo(file);
  const size = targetSize(source, format, settings);
  const isResized = !sameSize(size, source);
  if (!isResized && !settings.format) return [];

  const uses = listUses(document, texture);
  const groups = isResized || format === 'ktx2' ? groupByRole(uses) : [uses];
  const warn = (message: string): void =>
    document.getLogger().warn(`bakeTextures: ${describe(document, texture)} ${message}.`);
  const replacements: Replacement[] = [];
  for (const group of groups) {
    const image = await work.createImageFromData(file);
    try {
      const baked = await bake(work, image, { format, size, treatment: treatmentOf(group) }, settings, warn);
      replacements.push({ ...baked, texture, uses: group, isCopy: group !== groups[0] });
    } finally {
      await session.async.deleteImage(image);
    }
  }
  return replacements;
}

/** In the order of the textures. The first failure stops the rest. */
async function bakeAll(document: Document, textures: Texture[], settings: Settings): Promise<Replacement[]> {
  const session = settings.session ?? new ImageSession();
  const stop = new AbortController();
  const signal = AbortSignal.any(settings.signal ? [stop.signal, settings.signal] : [stop.signal]);
  const results: Replacement[][] = [];
  const queue = textures.entries();
  const drain = async (): Promise<void> => {
    for (const [i, texture] of queue) {
      try {
        results[i] = await bakeTexture(document, texture, session, { ...settings, signal });
      } catch (thrown) {
        return stop.abort(toImageError(describe(document, texture), thrown));
      }
    }
  };
  await Promise.all(Array.from({ length: TEXTURES_AT_ONCE }, drain));
  if (!settings.session) session.dispose();
  if (stop.signal.aborted) throw stop.signal.reason as ImageError;
  return results.flat();
}

/**
 * A transform for glTF-Transform that resizes and re-encodes textures as their material slots need: colour in
 * linear light, normals at unit length, the rest as plain data, and the edges as the sampler wraps them.
 * If it fails, the document is as it was.
 *
 * @example
 * await document.transform(bakeTextures({ format: 'ktx2', maxSize: 2048 }));
 */
export function bakeTextures(options?: BakeTexturesOptions): (document: GltfDocument) => Promise<void> {
  const settings = namingErrors('bakeTextures', () => checkOptions(options));
  // glTF-Transform knows a transform by its function's name.
  return async function bakeTextures(given) {
    try {
      if (typeof given?.getGraph !== 'function') check.reject('document', 'a glTF-Transform Document', given);
      const document = given as Document;
      const textures = document
        .getRoot()
        .listTextures()
        .filter((texture) => isSelected(document, texture, settings));
      // First, so that a missing package shows before the long work.
      const declareExtensions = await prepareExtensions(
        textures.map((each) => settings.format ?? formatOf(each)),
      );
      replaceTextures(document, await bakeAll(document, textures, settings));
      declareExtensions(document);
    } catch (thrown) {
      throw toImageError('bakeTextures', thrown);
    }
  };
}
