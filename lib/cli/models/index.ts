// glTF models, as convert, bake and info see them. Every run loads this file, so it loads the rest on demand.
/* eslint-disable @typescript-eslint/no-require-imports */
import type { ImageSession } from '../../index';
import { readInput, requireRegularFile } from '../bake/files';
import type { ConvertedModel, ModelAccess, ModelInfo, ModelRequest } from './types';

export type * from './types';

/** @param file A path, or an extension with its dot. */
export const isModel = (file: string): boolean => /\.(glb|gltf)$/i.test(file);

const textures = () => require('./textures') as typeof import('./textures');

/**
 * The absolute paths of the files that a model's URIs name, which count as its inputs. Planning calls it on every
 * run. What it throws, such as for a URI that is not allowed, fails that model alone.
 */
export function externalFiles(file: string, { allowOutsideFiles }: ModelAccess): string[] {
  requireRegularFile(file);
  const { readDocument } = require('./glb') as typeof import('./glb');
  return (require('./uris') as typeof import('./uris')).listFiles(
    readDocument(file),
    file,
    allowOutsideFiles,
  );
}

/** Writes nothing. The caller disposes of the session, also to abort. */
export const convertModel = (session: ImageSession, request: ModelRequest): Promise<ConvertedModel> =>
  textures().convertTextures(session, request);

export async function describeModel(
  session: ImageSession,
  file: string,
  access: ModelAccess,
): Promise<ModelInfo> {
  return textures().describeTextures(session, file, await readInput(file), access);
}
