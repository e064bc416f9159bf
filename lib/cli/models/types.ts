// What the commands give to a model's conversion, and get from it.
import type { TextureWarning } from '../../index';
import type { Treatment } from '../recipe/schema';

/** A texture of a model, as one file holds it. */
export interface ModelImage {
  width: number;
  height: number;
  /** Such as `png`, `jpeg`, `webp`, `etc1s` or `uastc`. */
  format: string;
  bytes: number;
  gpuBytes: number;
}

interface ModelTexture {
  /** Its name or URI, or else its index. */
  name: string;
  /** Such as `baseColorTexture`. */
  slots: string[];
}

export interface ConvertedTexture extends ModelTexture {
  before: ModelImage;
  after: ModelImage;
}

export interface ModelAccess {
  /** Lets URIs name files outside the model's folder. They never reach the network. */
  allowOutsideFiles?: boolean;
}

export interface ModelRequest {
  /** Absolute, or `-` for stdin, which has no external files. */
  file: string;
  bytes: Uint8Array;
  /** Absolute, or `-` for stdout. */
  output: string;
  /** The output's, in lower case: `.glb` or `.gltf`. */
  extension: string;
  /** `--max-size` is a `resize` step, and `--format` is `export.textureFormat`. */
  treatment: Treatment;
  /** Reads one of the files that `externalFiles` gave, and refuses any other. */
  read(file: string): Promise<Uint8Array>;
}

export interface ConvertedModel {
  bytes: Uint8Array;
  /** To write beside a .gltf. Paths are relative to its folder, and stay inside it. */
  companions: { path: string; bytes: Uint8Array }[];
  warnings: TextureWarning[];
  textures: ConvertedTexture[];
}

export interface ModelInfo {
  /** `GLB` or `glTF`. */
  format: string;
  extensions: string[];
  textures: (ModelTexture & ModelImage)[];
}
