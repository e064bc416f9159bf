// The calls that import and export. Their asynchronous twins hand Basis Universal, which the addon refuses, to
// the rest of this folder. That is loaded on first use.
/* eslint-disable @typescript-eslint/no-require-imports */
import { call, creation, type Call } from '../call';
import { isFailure } from '../errors';
import type { Image } from '../types';

export interface ImportParams {
  path?: string;
  data?: Uint8Array;
  name: string;
  page: number;
  level: number;
}

export interface ExportParams {
  path?: string;
  extension: string;
  srgb: boolean;
  compression?: string;
  quality?: number;
  effort?: number;
  supercompression?: 'none' | 'zstd';
  [name: string]: unknown;
}

export const describeFile = (path?: string): string => (path === undefined ? 'the data' : `"${path}"`);

const KTX2_START = 0x58544bab;
// Where a KTX2 header has its descriptor's offset, and where the descriptor has its colour model.
const DESCRIPTOR_AT = 48;
const MODEL_AT = 12;
// ETC1S. The models of UASTC come after it.
const FIRST_BASIS_MODEL = 163;

function mayBeBasis(data: Uint8Array): boolean {
  if (data.length < DESCRIPTOR_AT + 4 || data[0] !== (KTX2_START & 0xff)) return false;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const model = data[view.getUint32(DESCRIPTOR_AT, true) + MODEL_AT] ?? 0;
  return view.getUint32(0, true) === KTX2_START && model >= FIRST_BASIS_MODEL;
}

export function importCall(given: ImportParams): Call<Image> {
  if (given.data && !mayBeBasis(given.data)) return creation('decode', [], given);
  // Steps run later, when the caller may have reused the bytes.
  const params = given.data ? { ...given, data: given.data.slice() } : given;
  const native = creation('decode', [], params);
  return {
    ...native,
    inSteps: (steps) =>
      steps.run(native).catch((thrown: unknown) => {
        if (!isFailure(thrown) || thrown.hint !== 'basis') throw thrown;
        return (require('./import') as typeof import('./import')).importBasis(steps, params);
      }),
  };
}

export function exportCall<T>(images: readonly Image[], params: ExportParams): Call<T> {
  const native = call<T>('encode', images, params);
  const { extension, compression } = params;
  if (extension !== 'ktx2' || (compression !== 'uastc' && compression !== 'etc1s')) return native;
  return {
    ...native,
    inSteps: (steps) =>
      (require('./export') as typeof import('./export')).exportBasis(
        steps,
        images,
        params,
        compression,
      ) as Promise<T>,
  };
}
