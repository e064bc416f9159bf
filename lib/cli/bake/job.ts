import { extname } from 'node:path';
import type { TextureRole, TextureWarning } from '../../index';
import type { Problem } from '../messages';
import type { ConvertedTexture } from '../models';
import type { Treatment } from '../recipe/schema';
import type { Color } from '../recipe/values';

/** A file, or the colour that stands in for one. */
export interface JobInput {
  name: string;
  file?: string;
  fallback?: Color;
}

/** The name of the inputs that a model's URIs lead to. No recipe can give it. */
export const EXTERNAL = '(external)';

/** The making of one output. Paths are absolute, or `-` for stdin and stdout. */
export interface Job {
  inputs: JobInput[];
  output: string;
  /** The format, with its dot, for an output that has no name. */
  extension?: string;
  treatment: Treatment;
  /** Why it cannot be done, if planning has shown that. */
  problem?: Problem;
  /** It stands for a job per page, but the pages could not be counted. */
  hasUnknownSiblings?: boolean;
}

/** What there is to say of an output, also when it is up to date. What is empty is left out. */
export interface Findings {
  role?: TextureRole;
  /** Of GPU formats. */
  compression?: string;
  warnings?: TextureWarning[];
  /** What the user should know, although nothing was lost. */
  notes?: string[];
  /** Of a model. */
  textures?: ConvertedTexture[];
}

/** What the cache remembers of an output. */
export interface Stamp extends Findings {
  /** The hash of all that it was made from. */
  key: string;
  /** The hash of its bytes. */
  hash: string;
  /** The hashes of the files that a .gltf has beside it, by their paths from its folder. */
  companions?: Record<string, string>;
}

export type Status = 'baked' | 'upToDate' | 'stale' | 'failed';

export interface Outcome {
  job: Job;
  status: Status;
  /** Why it is stale. */
  reason?: string;
  error?: Problem;
  seconds?: number;
  findings?: Findings;
}

export const inputFiles = ({ inputs }: Job): string[] => inputs.flatMap(({ file }) => file ?? []);

/** The inputs that the user named. */
export const sourceFiles = ({ inputs }: Job): string[] =>
  inputs.flatMap(({ name, file }) => (file && name !== EXTERNAL ? file : []));

export const extensionOf = ({ extension, output }: Job): string => extension ?? extname(output);

/** Under `strict`, the first warning fails its output. */
export function strictProblem({ treatment }: Job, { warnings: [first] = [] }: Findings): Problem | undefined {
  return treatment.strict && first
    ? { code: 'MEANING_LOST', message: `${first.code}: ${first.message}` }
    : undefined;
}

/** Fallbacks follow from the plan, so they need no cache. */
export function notesOf({ job, findings }: Outcome): string[] {
  const fallbacks = job.inputs
    .filter(({ file, fallback }) => !file && fallback !== undefined)
    .map(
      ({ name, fallback }) =>
        `the input "${name}" has no file, so its fallback ${JSON.stringify(fallback)} stands in`,
    );
  return [...fallbacks, ...(findings?.notes ?? [])];
}
