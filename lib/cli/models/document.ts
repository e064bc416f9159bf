// The parts of glTF's JSON that hold or name bytes. All else is passed on as it is, and no index ever changes, so
// extensions that are unknown here stay valid.
import { z } from 'zod';
import { problemError } from '../messages';

const index = z.int().min(0);
const extensions = z.record(z.string(), z.unknown()).optional();
const listOf = <Shape extends z.ZodRawShape>(shape: Shape) => z.array(z.looseObject(shape)).optional();

export const rangeSchema = z.looseObject({ buffer: index, byteOffset: index.optional(), byteLength: index });

const schema = z.looseObject({
  asset: z.looseObject({ version: z.string().regex(/^2\./, 'expected glTF 2') }),
  extensionsUsed: z.array(z.string()).optional(),
  extensionsRequired: z.array(z.string()).optional(),
  buffers: listOf({ uri: z.string().optional(), byteLength: index, extensions }),
  bufferViews: listOf({ ...rangeSchema.shape, extensions }),
  images: listOf({
    name: z.string().optional(),
    uri: z.string().optional(),
    mimeType: z.string().optional(),
    bufferView: index.optional(),
  }),
  samplers: listOf({ wrapS: z.number().optional(), wrapT: z.number().optional() }),
  textures: listOf({ source: index.optional(), sampler: index.optional(), extensions }),
  materials: listOf({ alphaMode: z.string().optional(), alphaCutoff: z.number().optional() }),
});

export type Gltf = z.infer<typeof schema>;
export type Range = z.infer<typeof rangeSchema>;
export type Item<List extends 'buffers' | 'bufferViews' | 'images' | 'textures' | 'materials'> = NonNullable<
  Gltf[List]
>[number];

export const damaged = (message: string): Error => problemError({ code: 'DECODE_FAILED', message });
export const unsupported = (message: string): Error => problemError({ code: 'UNSUPPORTED_FORMAT', message });

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** The value itself, so that its keys keep their order. */
export function checked<T>(shape: z.ZodType<T>, value: unknown, place: string): T {
  const [issue] = shape.safeParse(value).error?.issues ?? [];
  if (issue) throw damaged(`${[place, ...issue.path].join('.')}: ${issue.message}`);
  return value as T;
}

export function parseDocument(text: Uint8Array): Gltf {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(text));
  } catch (error) {
    throw damaged(`expected a GLB file or the JSON of glTF: ${(error as Error).message}`);
  }
  return checked(schema, json, 'glTF');
}

export function itemAt<T>(list: readonly T[] | undefined, at: number, what: string): T {
  const item = list?.[at];
  if (item === undefined) throw damaged(`the model names ${what} ${at}, which it lacks`);
  return item;
}

const MAX_DEPTH = 200;

/** Calls `visit` for each member below `value`, with the name of the innermost extension around it. Extras are no part. */
export function walk(
  value: unknown,
  visit: (key: string, member: unknown, parent: Record<string, unknown>, extension?: string) => void,
  extension?: string,
  depth = 0,
): void {
  if (!isObject(value)) return;
  if (depth > MAX_DEPTH) throw damaged(`the JSON is nested more than ${MAX_DEPTH} deep`);
  for (const [key, member] of Object.entries(value)) {
    if (key === 'extras') continue;
    visit(key, member, value, extension);
    const parts =
      key === 'extensions' && isObject(member) ? Object.entries(member) : [[extension, member] as const];
    for (const [name, part] of parts) walk(part, visit, name, depth + 1);
  }
}
