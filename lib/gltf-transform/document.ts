// Puts new files into a document, and keeps its URIs and extensions in step.
import type { Document, Texture } from '@gltf-transform/core';
import { failure } from '../errors';
import type { BakedFor } from '../gltf/bake';
import { EXTENSION_NAMES, SUFFIXES, unusedName, type TextureFormat } from '../gltf/formats';
import { reassign, type OwnedUse } from './usage';

type Extensions = typeof import('@gltf-transform/extensions');

/** These two extensions only add to what is written, so either build of them suits any document. */
async function loadExtensions(): Promise<Pick<Extensions, 'EXTTextureWebP' | 'KHRTextureBasisu'>> {
  try {
    return (await import('@gltf-transform/extensions')) as unknown as Extensions;
  } catch (cause) {
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- test runners may forbid import()
      return require('@gltf-transform/extensions') as Extensions;
    } catch {
      const advice = 'WebP and KTX2 textures need a package; run "npm install @gltf-transform/extensions"';
      throw failure('UNSUPPORTED_FORMAT', advice, cause);
    }
  }
}

/** Loads what is needed to declare these formats, and returns the function that does it. */
export async function prepareExtensions(
  formats: readonly TextureFormat[],
): Promise<(document: Document) => void> {
  const needed = formats.filter((format) => format === 'webp' || format === 'ktx2');
  const loaded = needed.length > 0 ? await loadExtensions() : undefined;
  return (document) => {
    const root = document.getRoot();
    if (loaded) {
      // Required, since there is no fallback image.
      if (needed.includes('webp')) document.createExtension(loaded.EXTTextureWebP).setRequired(true);
      if (needed.includes('ktx2')) document.createExtension(loaded.KHRTextureBasisu).setRequired(true);
    }
    for (const [subtype, name] of Object.entries(EXTENSION_NAMES)) {
      if (root.listTextures().some((texture) => texture.getMimeType() === `image/${subtype}`)) continue;
      root
        .listExtensionsUsed()
        .find(({ extensionName }) => extensionName === name)
        ?.dispose();
    }
  };
}

/** The first file replaces the texture's own, and each further one's slots move to a new texture. */
export function replaceTexture(
  document: Document,
  source: Texture,
  files: readonly BakedFor<OwnedUse>[],
): void {
  const root = document.getRoot();
  for (const [i, { uses, format, data }] of files.entries()) {
    const texture = i > 0 ? source.clone() : source;
    if (i > 0) reassign(uses, texture);

    const mimeType = `image/${format}`;
    let uri = texture.getURI();
    if (uri && mimeType !== texture.getMimeType()) uri = uri.replace(/(\.[^./]*)?$/, `.${SUFFIXES[format]}`);
    const others = [...root.listTextures(), ...root.listBuffers()].filter((other) => other !== texture);
    if (uri)
      texture.setURI(
        unusedName(
          uri,
          others.map((other) => other.getURI()),
        ),
      );
    texture.setImage(data as Uint8Array<ArrayBuffer>).setMimeType(mimeType);
  }
}
