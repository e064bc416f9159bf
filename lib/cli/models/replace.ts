// Puts new image files into a model.
import type { BakedFor } from '../../gltf/bake';
import { itemAt } from './document';
import type { Model } from './model';
import { setSource, sourcesOf, type SlotUse } from './slots';

/** The first file replaces the image. Each further one becomes a new image, with new textures for its slots. */
export function replaceImage(
  { json, images }: Model,
  image: number,
  files: readonly BakedFor<SlotUse>[],
): void {
  const entry = itemAt(json.images, image, 'image');
  const textures = json.textures ?? [];
  const showing = textures.filter((texture) => sourcesOf(texture)[0] === image);
  for (const [i, { uses, format, data }] of files.entries()) {
    const mimeType = `image/${format}`;
    if (i > 0) {
      const added = images.push(data) - 1;
      json.images?.push({ ...entry, mimeType, bufferView: undefined });
      const copies = new Map<number, number>();
      for (const { reference } of uses) {
        const copy = copies.get(reference.index) ?? textures.push({ ...textures[reference.index] }) - 1;
        copies.set(reference.index, copy);
        setSource(textures[(reference.index = copy)]!, added, format);
      }
      continue;
    }
    const alternatives = showing.flatMap((texture) => sourcesOf(texture).slice(1));
    for (const texture of showing) setSource(texture, image, format);
    // An image that nothing shows any more keeps its index, but shares the new bytes in place of its own.
    const unused = alternatives.filter(
      (other) => !textures.some((texture) => sourcesOf(texture).includes(other)),
    );
    for (const each of [image, ...unused]) {
      itemAt(json.images, each, 'image').mimeType = mimeType;
      images[each] = data;
    }
  }
}
