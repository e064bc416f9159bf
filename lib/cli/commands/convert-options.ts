// The flags of convert, as the treatment that a recipe would give.
import type { ColorSpace } from '../../index';
import type { DirectOptions } from '../bake/direct';
import { withCompression } from '../compressions';
import type { Treatment } from '../recipe/schema';
import type { Step, StepParams } from '../recipe/step-schemas';

type Encoding = NonNullable<Treatment['export']>;

export interface ConvertOptions
  extends
    DirectOptions,
    Omit<Treatment, 'import' | 'steps' | 'export'>,
    Pick<Encoding, 'quality' | 'effort' | 'lossless' | 'rdo' | 'minPsnr'>,
    Pick<NonNullable<Treatment['import']>, 'page' | 'level' | 'autoOrient'> {
  output?: string;
  outDir?: string;
  format?: string;
  inputColorSpace?: ColorSpace;
  inputPremultiplied?: boolean;
  pad?: number;
  resize?: { width: number; height: number } | { scale: number };
  maxSize?: number;
  flipY?: boolean;
  exposure?: number;
  toneMap?: true | Extract<StepParams['toneMap'], string>;
  layout?: StepParams['convert']['layout'];
  type?: StepParams['convert']['type'];
  mipmaps?: boolean;
  compression?: string;
}

function toSteps({ pad, resize, maxSize, flipY, exposure, toneMap, layout, type }: ConvertOptions): Step[] {
  const steps: Step[] = [];
  if (pad !== undefined) steps.push({ pad });
  if (resize || maxSize) steps.push({ resize: { ...resize, maxSize } });
  if (flipY) steps.push({ flipY: {} });
  if (toneMap) steps.push({ toneMap: { operator: toneMap === true ? undefined : toneMap, exposure } });
  else if (exposure !== undefined) steps.push({ exposure });
  if (layout || type) steps.push({ convert: { layout, type } });
  return steps;
}

export function toTreatment(options: ConvertOptions): Treatment {
  const { preset, target, wrap, srgb, shape, normalConvention, strict, allowOutsideFiles } = options;
  const { page, level, autoOrient, inputColorSpace, inputPremultiplied } = options;
  const { mipmaps, compression, quality, effort, lossless, rdo, minPsnr } = options;
  return withCompression({
    ...{ preset, target, wrap, srgb, shape, normalConvention, strict, allowOutsideFiles },
    import: { page, level, autoOrient, colorSpace: inputColorSpace, premultiplied: inputPremultiplied },
    steps: toSteps(options),
    export: { mipmaps, compression, quality, effort, lossless, rdo, minPsnr },
  });
}
