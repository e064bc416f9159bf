import { availableParallelism } from 'node:os';
import { addon, adopt } from './addon';

/** What texelkit runs on in this process. */
export interface RuntimeInfo {
  /** The SIMD target in use: `'AVX512'`, `'AVX2'`, `'SSE2'` or `'NEON'`. */
  simd: string;
  /** The targets that this processor runs, best first. The variable `TEXELKIT_SIMD` forces one. */
  simdTargets: string[];
  /** The default of the session option `threads`. */
  threads: number;
  /** The version of libvips, or `''` if it cannot be opened. */
  libvips: string;
}

/** Tells which SIMD target, how many threads and which libvips this process uses. */
export function getRuntimeInfo(): RuntimeInfo {
  const { simd, simdTargets, libvips } = adopt(addon.runtimeInfo());
  return { simd, simdTargets, threads: availableParallelism(), libvips };
}
