// A model with all its bytes at hand.
import {
  checked,
  damaged,
  isObject,
  itemAt,
  rangeSchema,
  unsupported,
  walk,
  type Gltf,
  type Item,
  type Range,
} from './document';
import type { Container } from './glb';
import { decodeDataUri, hasScheme, isDataUri, pathOf } from './uris';

const MESHOPT = /^(EXT|KHR)_meshopt_compression$/;

export interface Model {
  json: Gltf;
  /** Undefined for the buffer that meshopt decodes into, which has no bytes. */
  buffers: (Uint8Array | undefined)[];
  /** Each image's file. */
  images: Uint8Array[];
  otherChunks: Uint8Array[];
}

/** The parts of buffers that a view names: its own, and its compressed form. */
export function rangesOf(view: Item<'bufferViews'>): Range[] {
  const compressed = Object.entries(view.extensions ?? {}).filter(([name]) => MESHOPT.test(name));
  return [view, ...compressed.map(([name, range]) => checked(rangeSchema, range, name))];
}

export function bytesOf(
  buffers: Model['buffers'],
  { buffer, byteOffset = 0, byteLength }: Range,
): Uint8Array | undefined {
  if (buffer >= buffers.length) throw damaged(`the model names buffer ${buffer}, which it lacks`);
  const bytes = buffers[buffer];
  if (bytes && byteOffset + byteLength > bytes.length)
    throw damaged(`buffer ${buffer} is truncated: it has ${bytes.length} bytes`);
  return bytes?.subarray(byteOffset, byteOffset + byteLength);
}

/** Buffers are packed anew and the model may move, which would break whatever else points at bytes or files. */
export function requireMovable(json: Gltf): void {
  const refuse = (name: string, what: string): never => {
    throw unsupported(`the extension ${name} cannot be kept, since it ${what}`);
  };
  for (const name of json.buffers?.flatMap(({ extensions = {} }) => Object.keys(extensions)) ?? []) {
    if (!MESHOPT.test(name)) refuse(name, 'changes what a buffer holds');
  }
  walk(json, (key, member, _, extension) => {
    if (extension === undefined || MESHOPT.test(extension)) return;
    if (key === 'buffer' && typeof member === 'number')
      refuse(extension, 'points into a buffer without a view');
    if (/(^uri|Uri)$/.test(key) && typeof member === 'string' && !hasScheme(member))
      refuse(extension, 'names a file of its own');
  });
}

export async function loadModel(
  file: string,
  { json, binary, otherChunks }: Container,
  read: (file: string) => Promise<Uint8Array>,
): Promise<Model> {
  const files = new Map<string, Uint8Array>();
  const fetch = async (uri: string): Promise<Uint8Array> => {
    if (isDataUri(uri)) return decodeDataUri(uri);
    const path = pathOf(uri, file);
    if (!files.has(path)) files.set(path, await read(path));
    return files.get(path)!;
  };

  const buffers: Model['buffers'] = [];
  for (const [i, { uri, extensions = {} }] of (json.buffers ?? []).entries()) {
    const isFallback = Object.entries(extensions).some(
      ([name, each]) => MESHOPT.test(name) && isObject(each) && each.fallback,
    );
    // Only the first buffer can be the GLB file's own.
    if (uri === undefined && i === 0 && !binary && !isFallback)
      throw damaged('buffer 0 has no URI, and the file no binary chunk');
    buffers.push(uri !== undefined ? await fetch(uri) : i === 0 && !isFallback ? binary : undefined);
  }
  const images: Uint8Array[] = [];
  for (const [i, { uri, bufferView }] of (json.images ?? []).entries()) {
    // glTF forbids it, and viewers differ on which they show.
    if (uri !== undefined && bufferView !== undefined)
      throw damaged(`image ${i} has both a URI and a buffer view`);
    const stored =
      bufferView === undefined
        ? undefined
        : bytesOf(buffers, itemAt(json.bufferViews, bufferView, 'buffer view'));
    const image = uri === undefined ? stored : await fetch(uri);
    if (!image) throw damaged(`image ${i} has neither a URI nor a buffer view with bytes`);
    images.push(image);
  }
  return { json, buffers, images, otherChunks };
}
