import type { Problem } from '../messages';
import type { Treatment } from '../recipe/schema';
import type { Color } from '../recipe/values';

/** A file, or the colour that stands in for one. */
export interface JobInput {
  name: string;
  file?: string;
  fallback?: Color;
}

/** The making of one output. Paths are absolute. */
export interface Job {
  inputs: JobInput[];
  output: string;
  treatment: Treatment;
  /** Why it cannot be done, if planning has shown that. */
  problem?: Problem;
}

/** What the cache remembers of an output. */
export interface Stamp {
  /** The hash of all that it was made from. */
  key: string;
  /** The hash of its bytes. */
  hash: string;
}

export type Status = 'baked' | 'upToDate' | 'stale' | 'failed';

export interface Outcome {
  job: Job;
  status: Status;
  /** Why it is stale. */
  reason?: string;
  error?: Problem;
  seconds?: number;
}

export const inputFiles = ({ inputs }: Job): string[] => inputs.flatMap(({ file }) => file ?? []);
