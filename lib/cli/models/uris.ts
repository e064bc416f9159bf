// Where a model's URIs may lead. A model is foreign input, so they stay off the network and inside its folder.
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside, realPath } from '../bake/files';
import { problemError } from '../messages';
import { damaged, type Gltf } from './document';

const refusal = (uri: string, reason: string): Error =>
  problemError({ code: 'REFUSED', message: `the URI ${JSON.stringify(uri.slice(0, 200))} ${reason}` });

export const isDataUri = (uri: string): boolean => /^data:/i.test(uri);
// One letter is a drive.
export const hasScheme = (uri: string): boolean => /^[a-z][a-z\d+.-]+:/i.test(uri);

export function decodeDataUri(uri: string): Uint8Array {
  const [head] = /^data:[^,]*;base64,/i.exec(uri) ?? [];
  if (!head) throw damaged('expected a data URI to hold base64');
  return Buffer.from(uri.slice(head.length), 'base64');
}

export const encodeDataUri = (mimeType: string, bytes: Uint8Array): string =>
  `data:${mimeType};base64,${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64')}`;

export function decodePath(uri: string): string {
  let path = uri;
  try {
    path = decodeURIComponent(uri);
  } catch {
    // Some exporters leave a percent sign as it is.
  }
  return path.replaceAll('\\', '/');
}

function pathOfUrl(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    throw refusal(uri, 'is no file name');
  }
}

/** The absolute path that a URI names, unless it is on another machine. `model` is `-` for stdin. */
export function pathOf(uri: string, model: string): string {
  const isLocalUrl = /^file:\/\/\/[^/\\]/i.test(uri);
  const path = isLocalUrl ? pathOfUrl(uri) : decodePath(uri);
  // Two slashes begin the name of a host.
  if ((hasScheme(uri) && !isLocalUrl) || /^[/\\]{2}/.test(path))
    throw refusal(uri, 'leads to the network, which is never read');
  if (path.includes('\0')) throw refusal(uri, 'is no file name');
  if (model === '-') throw refusal(uri, 'names a file, but a model from stdin has no folder');
  return resolve(dirname(model), path);
}

/** The files of a model's buffers and images. */
export function listFiles(json: Gltf, model: string, allowOutsideFiles = false): string[] {
  const uris = [...(json.buffers ?? []), ...(json.images ?? [])].flatMap(({ uri }) => uri ?? []);
  const folder = realPath(dirname(model));
  const files = uris
    .filter((uri) => !isDataUri(uri))
    .map((uri) => {
      const file = pathOf(uri, model);
      if (allowOutsideFiles || isInside(folder, realPath(file))) return file;
      throw refusal(uri, "leads outside the model's folder; --allow-outside-files permits that");
    });
  return [...new Set(files)];
}
