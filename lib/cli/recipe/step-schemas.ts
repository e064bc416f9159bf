// How each step is written. The folder steps/ runs them.
import { z } from 'zod';
import {
  BLUR_FILTERS,
  COMPONENTS,
  NORMAL_CONVENTIONS,
  PERCENT_PATTERN,
  SHEET_LAYOUTS,
  SIZE_PATTERN,
  TONE_OPERATORS,
} from '../names';
import * as value from './values';

const { color, edgeFilter, imageName, index, mixing, options, side } = value;

const component = z.enum(COMPONENTS).meta({ id: 'component' });
const nothing = z.strictObject({});
const rectangle = z.strictObject({ x: z.int32(), y: z.int32(), w: side, h: side });
const pixelFormat = options({ layout: value.layout, type: value.type });
const warping = { ...mixing, adjustSize: z.boolean().optional() };
const pivot = options({ cx: z.number(), cy: z.number() }).shape;
const rings = z.int32().min(-1);
const radius = index.max(2 ** 20);
const factor = z.number().refine((n) => n !== 0, 'expected a number other than 0');

const stops = z.number().min(-64).max(64);
const toneOperator = z.enum(TONE_OPERATORS).meta({ id: 'toneOperator' });
const projection = z.union([side, options({ size: side, rotation: z.number(), mirror: z.boolean() })]);

const channelSource = z
  .union([
    z.number(),
    z.string().regex(/^[A-Za-z][\w-]*(\.[rgbaRGBA])?$/, 'an image\'s name, such as "ao" or "albedo.a"'),
    z.strictObject({ image: imageName, component: component.optional(), invert: z.boolean().optional() }),
  ])
  .meta({ id: 'channelSource' });

const resize = options({
  width: side,
  height: side,
  scale: z.number().positive(),
  maxSize: side,
  powerOfTwo: z.enum(['nearest', 'down', 'up']),
  filter: value.resizeFilter,
  ...mixing,
})
  .refine(
    (step) => step.width ?? step.height ?? step.scale ?? step.maxSize ?? step.powerOfTwo,
    'expected one of width, height, scale, maxSize, powerOfTwo',
  )
  .refine((step) => !step.scale || !(step.width ?? step.height), 'expected scale or a size, but got both');

const pack = options({
  r: channelSource,
  g: channelSource,
  b: channelSource,
  a: channelSource,
  type: value.type,
  width: side,
  height: side,
})
  .refine((step) => COMPONENTS.some((key) => key in step), 'expected at least one of r, g, b, a')
  .refine((step) => !step.width === !step.height, 'expected both width and height, or neither');

const shape = {
  resize: z.union([
    z
      .string()
      .regex(new RegExp(`${SIZE_PATTERN.source}|${PERCENT_PATTERN.source}`), 'a size such as 1024x512'),
    resize,
  ]),
  pad: z.union([
    rings,
    options({
      size: rings,
      unusedColor: z.union([z.enum(['transparent']), color]),
      mask: imageName,
      keepAlpha: z.boolean(),
      edgeFilter,
    }),
  ]),
  blur: z.union([
    radius,
    z.strictObject({
      radius,
      ...options({ filter: z.enum(BLUR_FILTERS), sigma: z.number().positive() }).shape,
      ...mixing,
    }),
  ]),
  mipLevel: index,
  page: index,

  convert: pixelFormat,
  reinterpret: pixelFormat,
  mapRange: options({ min: color, max: color }),
  colorSpace: z.strictObject({ from: value.colorSpace, to: value.colorSpace }),
  multiply: color,
  exposure: stops,
  premultiply: nothing,
  unpremultiply: nothing,
  invert: options({ alpha: z.boolean() }),
  fill: z.strictObject({
    color: z.union([z.enum(['average']), color]),
    ...rectangle.partial().shape,
  }),
  checkerboard: z.strictObject({ cellSize: side, color1: color.optional(), color2: color.optional() }),

  flipX: nothing,
  flipY: nothing,
  rotate: z.union([z.number(), z.strictObject({ angle: z.number(), ...pivot, ...warping })]),
  stretch: z.strictObject({ sx: factor, sy: factor, ...pivot, ...warping }),
  translate: z.strictObject({ ...options({ tx: z.number(), ty: z.number() }).shape, ...warping }),
  transform: z.strictObject({ matrix: z.array(z.array(z.number()).length(3)).length(3), ...warping }),
  crop: rectangle,
  paste: z.strictObject({ image: imageName, ...options({ x: z.int32(), y: z.int32(), edgeFilter }).shape }),
  region: rectangle,
  clearRegion: nothing,

  channel: z.union([component, index.max(3)]),
  pack,
  heightToNormal: z.union([
    z.number(),
    options({ height: z.number(), convention: z.enum(NORMAL_CONVENTIONS), edgeFilter }),
  ]),
  normalize: options({ flipGreen: z.boolean() }),

  toCube: projection,
  panoramaToCube: projection,
  cubeToPanorama: z.union([side, options({ width: side })]),
  sheetToCube: nothing,
  cubeToSheet: z.enum(SHEET_LAYOUTS),
  prefilter: z.union([side, options({ size: side, levels: side, effort: z.int().min(0).max(10) })]),
  irradiance: z.union([side, options({ size: side })]),
  sphericalHarmonics: nothing,
  brdfLookup: side,
  toneMap: z.union([toneOperator, options({ operator: toneOperator, exposure: stops })]),

  use: imageName,
  keep: imageName,
};

export type StepName = keyof typeof shape;
export type StepParams = { [Name in StepName]: z.infer<(typeof shape)[Name]> };
export type ChannelSource = z.infer<typeof channelSource>;

export const STEP_NAMES = Object.keys(shape) as StepName[];

/** A step as the loader hands it on: one name, with its parameters. */
export const namedStep = options(shape)
  .refine(
    (step) => Object.keys(step).length === 1,
    'expected one step; start each with its own "-", and indent its options below it',
  )
  .meta({ minProperties: 1, maxProperties: 1 });

export type Step = z.infer<typeof namedStep>;

/** A step that needs no parameter may be written as its name alone. */
export const step = z
  .union([z.enum(STEP_NAMES.filter((name) => shape[name].safeParse({}).success)), namedStep])
  .meta({ id: 'step' });
