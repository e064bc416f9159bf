// Lays a model's bytes out anew: in one GLB file, or beside a .gltf. Geometry is moved, never decoded.
import { posix } from 'node:path';
import { SUFFIXES, unusedName, type TextureFormat } from '../../gltf/formats';
import { damaged, unsupported, type Item, type Range } from './document';
import { writeGlb } from './glb';
import { bytesOf, rangesOf, type Model } from './model';
import { decodePath, encodeDataUri, isDataUri } from './uris';

export interface WrittenModel {
  bytes: Uint8Array;
  companions: { path: string; bytes: Uint8Array }[];
}

// An offset keeps its remainder, so that every accessor stays aligned.
const ALIGNMENT = 8;

/** The one buffer that all bytes go into. */
class Packer {
  readonly #parts: Uint8Array[] = [];
  #length = 0;

  add(bytes: Uint8Array, formerOffset = 0): number {
    const padding = ((formerOffset % ALIGNMENT) - (this.#length % ALIGNMENT) + ALIGNMENT) % ALIGNMENT;
    this.#parts.push(new Uint8Array(padding), bytes);
    this.#length += padding + bytes.length;
    return this.#length - bytes.length;
  }

  /** Ranges of one buffer that overlap stay so, or a few views could multiply the file. */
  move(source: Uint8Array, ranges: Range[]): void {
    const startOf = ({ byteOffset = 0 }: Range): number => byteOffset;
    let end = -1;
    let shift = 0;
    for (const range of ranges.sort((a, b) => startOf(a) - startOf(b))) {
      const [start, stop] = [startOf(range), startOf(range) + range.byteLength];
      if (start >= end) {
        shift = this.add(source.subarray(start, stop), start) - start;
      } else if (stop > end) {
        this.add(source.subarray(end, stop), this.#length);
      }
      end = Math.max(end, stop);
      Object.assign(range, { buffer: 0, byteOffset: start + shift });
    }
  }

  finish(): Uint8Array | undefined {
    return this.#length > 0 ? Buffer.concat(this.#parts) : undefined;
  }
}

/** Gives a view to each image without a URI, and returns the bytes of buffer 0. */
function pack({ json, buffers, images }: Model): Uint8Array | undefined {
  const views = json.bufferViews ?? [];
  const packer = new Packer();
  const imageViews = new Set(json.images?.map(({ bufferView }) => bufferView));
  const byBuffer = buffers.map((): Range[] => []);
  for (const range of views.flatMap((view, i) => (imageViews.has(i) ? [] : rangesOf(view)))) {
    bytesOf(buffers, range);
    byBuffer[range.buffer]!.push(range);
  }
  const empty: Item<'buffers'>[] = [];
  buffers.forEach((bytes, i) => {
    if (bytes) return packer.move(bytes, byBuffer[i]!);
    empty.push(json.buffers![i]!);
    for (const range of byBuffer[i]!) range.buffer = empty.length;
  });

  const offsets = new Map<Uint8Array, number>();
  const claimed = new Set<number>();
  json.images?.forEach((image, i) => {
    if (image.uri !== undefined) return;
    const bytes = images[i]!;
    if (!offsets.has(bytes)) offsets.set(bytes, packer.add(bytes));
    // Two images that shared a view may differ now.
    if (image.bufferView === undefined || claimed.has(image.bufferView)) image.bufferView = views.length;
    claimed.add(image.bufferView);
    views[image.bufferView] = {
      ...views[image.bufferView],
      buffer: 0,
      byteOffset: offsets.get(bytes),
      byteLength: bytes.length,
    };
  });

  const binary = packer.finish();
  // glTF has no empty buffer for them to name.
  if (!binary && views.length > 0) throw damaged("the model's buffer views hold no bytes");
  const first = json.buffers?.find((_, i) => buffers[i]);
  json.bufferViews = views.length > 0 ? views : undefined;
  json.buffers = binary && [
    { ...first, uri: undefined, extensions: undefined, byteLength: binary.length },
    ...empty,
  ];
  return binary;
}

export function writeAsGlb(model: Model): WrittenModel {
  for (const image of model.json.images ?? []) image.uri = undefined;
  const binary = pack(model);
  return { bytes: writeGlb({ ...model, binary }), companions: [] };
}

/** Files beside it begin with `stem`. Without one, and where the input had them so, the bytes go into data URIs. */
export function writeAsGltf(model: Model, stem: string | undefined): WrittenModel {
  if (model.otherChunks.length > 0)
    throw unsupported('the GLB file has chunks that a .gltf cannot hold; write a .glb');
  const { json, images, buffers } = model;
  const files = new Map<Uint8Array, string>();
  const uriOf = (bytes: Uint8Array, mimeType: string, ending: string | undefined): string => {
    if (stem === undefined || ending === undefined) return encodeDataUri(mimeType, bytes);
    if (!files.has(bytes)) files.set(bytes, unusedName(stem + ending, files.values()));
    return encodeURIComponent(files.get(bytes)!);
  };
  const wasEmbedded = json.buffers?.every(({ uri = '' }, i) => !buffers[i] || isDataUri(uri));

  json.images?.forEach((image, i) => {
    const { uri, mimeType = 'application/octet-stream' } = image;
    if (uri === undefined) return;
    const { name, ext } = posix.parse(decodePath(uri));
    const suffix = SUFFIXES[mimeType.replace('image/', '') as TextureFormat] ?? ext.slice(1);
    // A model that is converted again does not get the stem twice.
    const own = stem !== undefined && name.startsWith(`${stem}_`) ? name.slice(stem.length + 1) : name;
    const ending = `_${own}.${suffix}`.replace(/[^\p{L}\p{N} ._-]/gu, '_');
    image.uri = uriOf(images[i]!, mimeType, isDataUri(uri) ? undefined : ending);
  });
  const binary = pack(model);
  if (binary)
    json.buffers![0]!.uri = uriOf(binary, 'application/octet-stream', wasEmbedded ? undefined : '.bin');
  return {
    bytes: Buffer.from(`${JSON.stringify(json, null, 2)}\n`),
    companions: Array.from(files, ([bytes, path]) => ({ path, bytes })),
  };
}
