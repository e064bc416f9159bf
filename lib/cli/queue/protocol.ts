// What a bake and its workers send each other. Paths are relative to the shared folder.
import { z } from 'zod';
import type { Stamp } from '../bake/job';
import type { Problem } from '../messages';
import { treatmentSchema } from '../recipe/schema';
import { color } from '../recipe/values';

export const requestSchema = z.strictObject({
  /** Another version could give other bytes. */
  version: z.string(),
  inputs: z
    .array(
      z.strictObject({ name: z.string(), file: z.string().min(1).optional(), fallback: color.optional() }),
    )
    .refine((inputs) => inputs.some(({ file }) => file), 'expected at least one file'),
  output: z.string().min(1),
  treatment: treatmentSchema,
});

export type Request = z.infer<typeof requestSchema>;

export type Reply = { stamp: Stamp; seconds: number } | { error: Problem };
