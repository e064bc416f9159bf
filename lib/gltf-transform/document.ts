// Puts new files into a document, and keeps its URIs and extensions in step.
import type { Document, Texture } from '@gltf-transform/core';
import { failure } from '../errors';
import type { Baked } from './encode';
import type { TextureFormat } from './options';
import { reassign, type Use } from './usage';

type Extensions = typeof import('@gltf-transform/extensions');

const SUFFIXES: Record<TextureFormat, string> = { png: 'png', jpeg: 'jpg', webp: 'webp', ktx2: 'ktx2' };
const EXTENSION_NAMES = {
  'image/webp': 'EXT_texture_webp',
  'image/ktx2': 'KHR_texture_basisu',
  'image/avif': 'EXT_texture_avif',
};

/** The new file for some or all of a texture's slots. */
export interface Replacement extends Baked {
  texture: Texture;
  uses: Use[];
  /** The slots move to a new texture. */
  isCopy: boolean;
}

/** Other image types become PNG. */
export function formatOf(texture: Texture): TextureFormat {
  const subtype = texture.getMimeType().replace('image/', '');
  return Object.hasOwn(SUFFIXES, subtype) ? (subtype as TextureFormat) : 'png';
}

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
    for (const [mimeType, name] of Object.entries(EXTENSION_NAMES)) {
      if (root.listTextures().some((texture) => texture.getMimeType() === mimeType)) continue;
      root
        .listExtensionsUsed()
        .find(({ extensionName }) => extensionName === name)
        ?.dispose();
    }
  };
}

/** Letter case does not tell files apart on every system. */
function unusedUri(document: Document, texture: Texture, uri: string): string {
  const root = document.getRoot();
  const others = [...root.listTextures(), ...root.listBuffers()].filter((other) => other !== texture);
  const taken = new Set(others.map((other) => other.getURI().toLowerCase()));
  let candidate = uri;
  for (let n = 2; taken.has(candidate.toLowerCase()); n++) candidate = uri.replace(/(\.[^./]*)?$/, `_${n}$1`);
  return candidate;
}

export function replaceTextures(document: Document, replacements: readonly Replacement[]): void {
  for (const { texture: source, uses, isCopy, format, data } of replacements) {
    const texture = isCopy ? source.clone() : source;
    if (isCopy) reassign(uses, texture);

    const mimeType = `image/${format}`;
    let uri = texture.getURI();
    if (uri && mimeType !== texture.getMimeType()) uri = uri.replace(/(\.[^./]*)?$/, `.${SUFFIXES[format]}`);
    if (uri) texture.setURI(unusedUri(document, texture, uri));
    texture.setImage(data as Uint8Array<ArrayBuffer>).setMimeType(mimeType);
  }
}
