// The small schemas that steps and rules share. One with an id is written once in the JSON Schema.
import { z } from 'zod';
import { EDGE_FILTERS, LAYOUTS, RESIZE_FILTERS, TYPES } from '../names';

/** An object in which every key is optional, and no other is allowed. */
export const options = <T extends z.ZodRawShape>(shape: T) => z.strictObject(shape).partial();

export const side = z.int32().min(1);
export const index = z.int32().min(0);

export const layout = z.enum(LAYOUTS).meta({ id: 'layout' });
export const type = z.enum(TYPES).meta({ id: 'type' });
export const edgeFilter = z.enum(EDGE_FILTERS).meta({ id: 'edgeFilter' });
export const resizeFilter = z.enum(RESIZE_FILTERS).meta({ id: 'resizeFilter' });
export const alpha = z.enum(['independent', 'weighted']).meta({ id: 'alpha' });
export const colorSpace = z.enum(['srgb', 'linear']).meta({ id: 'colorSpace' });

export const mixing = options({ edgeFilter, alpha, srgb: z.boolean() }).shape;

export const imageName = z
  .string()
  .regex(/^[A-Za-z][\w-]*$/, 'a name of letters, digits, - and _ that starts with a letter')
  .meta({ id: 'imageName' });

export const color = z
  .union([
    z.number(),
    z.array(z.number()).min(3).max(4),
    z.strictObject({ r: z.number(), g: z.number(), b: z.number(), a: z.number().optional() }),
  ])
  .meta({
    id: 'color',
    description: 'A grey, [r, g, b], [r, g, b, a] or { r, g, b, a }; 1 is full intensity.',
  });

export type Color = z.infer<typeof color>;
