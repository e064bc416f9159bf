// The addon's exports, as binding/addon.cpp defines them.
import { namingErrors } from './errors';
import { findVips, requireAddon } from './loader';
import type { Image } from './types';

declare const opaque: unique symbol;
export type NativeSession = { readonly [opaque]: 'session' };
export type NativeJob = { readonly [opaque]: 'job' };
type Allocate = (length: number) => Uint8Array;

interface Addon {
  configure(settings: { simd: string; vipsPath: string; vipsProblem: string }): void;
  runtimeInfo(): { simd: string; simdTargets: string[]; libvips: string };
  createSession(threads: number, maxPixels: number, maxBytes: number): NativeSession;
  disposeSession(session: NativeSession): void;
  listImages(session: NativeSession): Image[];
  memoryUsage(session: NativeSession): { images: number; bytes: number };
  readColor(
    session: NativeSession,
    image: Image,
    x: number,
    y: number,
    edge: number,
    out: Float64Array,
  ): void;
  run(
    session: NativeSession,
    operation: string,
    params: object,
    images: readonly Image[],
    allocate: Allocate,
  ): unknown;
  createJob(session: NativeSession, operation: string, params: object): NativeJob;
  startJob(
    job: NativeJob,
    session: NativeSession,
    images: readonly Image[],
    abortable: boolean,
    allocate: Allocate,
    onDone: (error: Error | undefined, value: unknown) => void,
    onProgress?: (fraction: number) => void,
  ): void;
  abortJob(job: NativeJob): void;
}

export const addon = requireAddon() as Addon;

namingErrors('texelkit', () => addon.configure({ simd: process.env.TEXELKIT_SIMD ?? '', ...findVips() }));

/** Rebuilds a result that the addon made in another realm, as under Jest, where strict comparisons would fail. */
export function adopt<T>(value: T): T {
  if (typeof value !== 'object' || value === null || value instanceof Object) return value;
  if (Array.isArray(value)) return Array.from(value, adopt) as T;
  if (ArrayBuffer.isView(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, adopt(member)])) as T;
}
