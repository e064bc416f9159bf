// The recipe format. recipe.schema.json is made from this, by scripts/write-recipe-schema.js.
import { z } from 'zod';
import { MODEL_TEXTURE_FORMATS, NORMAL_CONVENTIONS, PRESETS, SHAPES, TARGETS } from '../names';
import { namedStep, step } from './step-schemas';
import { color, colorSpace, imageName, index, mixing, options, resizeFilter } from './values';

/** Raise it when a recipe would change its meaning, and keep reading the older ones. */
export const RECIPE_VERSION = 1;

const path = z
  .string()
  .min(1)
  .regex(/^[^\0]*$/, 'a path');
const globs = z.union([path, z.array(path).min(1)]).meta({ id: 'globs' });
const steps = z.array(step).describe('What to do to the image, in order.');

const importOptions = options({
  autoOrient: z.boolean(),
  page: index,
  level: index,
  channels: z.union([z.string(), z.array(z.string()).min(1).max(4)]),
  colorSpace,
  premultiplied: z.boolean(),
}).describe('Which image of each input file to read, and what its numbers mean, whatever it declares.');

const target = z.enum(TARGETS).meta({
  id: 'target',
  description: 'Chooses a GPU format that loads there. Without a preset, the role is guessed.',
});

const mipmapOptions = options({
  filter: resizeFilter,
  ...mixing,
  normalMap: z.boolean(),
  alphaCutoff: z.number().min(0).max(1),
  mask: imageName,
});

const exportOptions = options({
  compression: z
    .union([z.string(), index])
    .describe('A method that the format has, such as bc7, uastc or zip.'),
  mipmaps: z.union([z.boolean(), mipmapOptions]),
  target,
  minPsnr: z.number().min(0).describe('The least quality, in dB. Default with a target: 30.'),
  rdo: z.int().min(0).max(100).describe('Gives up quality so that BC blocks compress better.'),
  textureFormat: z.enum(MODEL_TEXTURE_FORMATS).describe("The format of a model's textures."),
  quality: z.int().min(1).max(100),
  lossless: z.boolean(),
  effort: z.int().min(0).max(10),
  chromaSubsampling: z.enum(['4:4:4', '4:2:0']),
  supercompression: z.enum(['none', 'zstd']),
}).meta({ id: 'export', description: 'How to encode. It overrides the preset.' });

const style = options({
  preset: z
    .enum(PRESETS)
    .describe('Chooses the filtering, and for DDS and KTX2 the compression and mip levels.'),
  target,
  shape: z.enum(SHAPES).describe('Builds one texture from all files, or from those with the same {name}.'),
  normalConvention: z.enum(NORMAL_CONVENTIONS).describe('Converts the normal maps whose names tell theirs.'),
  strict: z.boolean().describe('A warning fails its output.'),
  allowOutsideFiles: z.boolean().describe("A model's URIs may name files outside its folder."),
  wrap: z.boolean().describe('The texture tiles, so filters wrap around its edges.'),
  srgb: z.boolean().describe('The colour is sRGB-encoded: it is filtered in linear light, and flagged so.'),
});

const outputPattern = path.describe(
  'The file to write. It may hold {dir}, {name}, {ext}, {udim} and {page}.',
);

const either = (...keys: string[]): object => ({
  oneOf: keys.map((key) => ({ properties: { [key]: true }, required: [key] })),
});

const rule = options({
  input: globs.describe('The files to bake, relative to the recipe.'),
  inputs: z
    .record(imageName, globs)
    .describe('Several named inputs. Files with the same {name} belong together.'),
  exclude: globs.describe('Files to leave out.'),
  fallback: z.record(imageName, color).describe('The colour that stands in for a missing input.'),
  allowEmpty: z.boolean().describe('It is no error if no file matches.'),
  import: importOptions,
  ...style.shape,
  steps,
  output: outputPattern,
  outputs: z
    .array(z.strictObject({ path: outputPattern, steps: steps.optional(), export: exportOptions.optional() }))
    .min(1)
    .describe('Several outputs, each with further steps and export options.'),
  export: exportOptions,
})
  .refine((each) => 'input' in each !== 'inputs' in each, 'expected either "input" or "inputs"')
  .refine((each) => 'output' in each !== 'outputs' in each, 'expected either "output" or "outputs"')
  .refine((each) => !(each.shape && each.inputs), 'expected "input", not "inputs", with "shape"')
  .meta({ allOf: [either('input', 'inputs'), either('output', 'outputs')] });

export const recipeSchema = z
  .strictObject({
    $schema: z.string().optional(),
    version: z.literal(RECIPE_VERSION).describe('The version of the recipe format.'),
    rules: z.array(rule).min(1),
  })
  .meta({ title: 'texelkit recipe' });

/** All that decides an output's bytes, besides the inputs and the output's format. */
export const treatmentSchema = z.strictObject({
  ...style.shape,
  import: importOptions.optional(),
  steps: z.array(namedStep),
  export: exportOptions.optional(),
});

export type Recipe = z.infer<typeof recipeSchema>;
export type Rule = z.infer<typeof rule>;
export type Treatment = z.infer<typeof treatmentSchema>;

const anyCase = (name: string): string =>
  name.replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);

export function recipeJsonSchema(): object {
  return z.toJSONSchema(recipeSchema, {
    target: 'draft-7',
    override({ jsonSchema }) {
      if (!jsonSchema.enum) return;
      // The list is for an editor's completions, the pattern for the other spellings.
      const pattern = `^(${jsonSchema.enum.map(String).map(anyCase).join('|')})$`;
      jsonSchema.anyOf = [{ enum: jsonSchema.enum }, { pattern }];
      delete jsonSchema.enum;
    },
  });
}
