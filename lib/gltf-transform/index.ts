// texelkit/gltf-transform
import type { Document, Texture } from '@gltf-transform/core';
import * as check from '../check';
import { namingErrors, toImageError } from '../errors';
import { bakeImages } from '../gltf/bake';
import { writableFormat } from '../gltf/formats';
import { checkOptions, type BakeTexturesOptions, type Settings } from '../gltf/options';
import { ImageSession } from '../index';
import { prepareExtensions, replaceTexture } from './document';
import { canReassign, listUses } from './usage';

export type { TextureFormat } from '../gltf/formats';
export type { BakeTexturesOptions } from '../gltf/options';

/**
 * A glTF-Transform `Document`. TypeScript takes the classes of that package's two builds for different types,
 * and this fits both.
 */
export interface GltfDocument {
  getRoot(): object;
  getGraph(): object;
}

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

async function bakeAll(document: Document, textures: Texture[], settings: Settings): Promise<void> {
  const images = textures.map((texture) => {
    const uses = listUses(document, texture);
    return {
      label: describe(document, texture),
      file: texture.getImage()!,
      uses,
      canSplit: canReassign(uses),
    };
  });
  const session = settings.session ?? new ImageSession();
  const results = await bakeImages(session, images, settings).finally(
    () => settings.session ?? session.dispose(),
  );
  for (const [i, files] of results.entries()) {
    for (const { warnings, note = [] } of files) {
      for (const text of warnings
        .map(({ code, message }) => `has the warning ${code}: ${message}`)
        .concat(note)) {
        document.getLogger().warn(`bakeTextures: ${images[i]!.label} ${text}.`);
      }
    }
    replaceTexture(document, textures[i]!, files);
  }
}

/**
 * A transform for glTF-Transform that resizes and re-encodes textures as their material slots need: colour in
 * linear light, normals at unit length, the rest as plain data, and the edges as the sampler wraps them.
 * If it fails, the document is as it was.
 *
 * @example
 * await document.transform(bakeTextures({ target: 'web', maxSize: 2048 }));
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
        .filter((texture) => texture.getImage() && isSelected(document, texture, settings));
      // First, so that a missing package shows before the long work.
      const declareExtensions = await prepareExtensions(
        textures.map(
          (each) =>
            settings.format ??
            (settings.target ? 'ktx2' : writableFormat(each.getMimeType().replace('image/', ''))),
        ),
      );
      await bakeAll(document, textures, settings);
      declareExtensions(document);
    } catch (thrown) {
      throw toImageError('bakeTextures', thrown);
    }
  };
}
