// Puts a treatment into the words of the library's export.
import {
  EdgeFilter,
  type MipmapOptions,
  type Texture,
  type TextureExportOptions,
  type TextureRole,
} from '../../index';
import type { Treatment } from '../recipe/schema';
import type { Step, StepParams } from '../recipe/step-schemas';
import { pixelFormat } from '../steps/color';
import { isColorRole, mipmapChoices, type History, type Workbench } from '../steps/workbench';
import { holdsBlocks, isGpuFormat } from './encodings';

/** The steps to run, and the last ones, which the export does better. */
export interface Division {
  steps: Step[];
  format?: StepParams['convert'];
  maxSize?: number;
}

/**
 * The export converts with meaning and rounds once. It also meets `maxSize` and a target's block size in one
 * resize, or by leaving out mip levels.
 */
export function divideSteps(treatment: Treatment): Division {
  const steps = [...treatment.steps];
  const format = steps.at(-1)?.convert && steps.pop()?.convert;
  const [resize, mipmaps] = [steps.at(-1)?.resize, treatment.export?.mipmaps];
  const { maxSize, ...others } = typeof resize === 'object' ? resize : {};
  // The export filters by the role alone.
  const followsRole = treatment.srgb === undefined || isColorRole(treatment.preset ?? 'color');
  const isPlain = Object.values(others).every((value) => value === undefined) && followsRole;
  if (!maxSize || !isPlain || (typeof mipmaps === 'object' && mipmaps.mask)) return { steps, format };
  return { steps: steps.slice(0, -1), format, maxSize };
}

function levels(
  treatment: Treatment,
  history: History,
  choices: MipmapOptions,
): TextureExportOptions['mipmaps'] {
  const given = treatment.export?.mipmaps;
  if (given !== undefined) return given && choices;
  if (history.isPrefiltered) return undefined;
  if (!treatment.preset && !treatment.target && !history.hasLostLevels) return undefined;
  return choices.srgb && treatment.srgb ? choices : 'auto';
}

export function exportOptions(
  treatment: Treatment,
  extension: string,
  role: TextureRole | undefined,
  bench?: Workbench,
): TextureExportOptions {
  const { preset, target, srgb, wrap, export: given = {} } = treatment;
  const { quality, lossless, effort, chromaSubsampling, supercompression, rdo, minPsnr } = given;
  const { format = {}, maxSize } = divideSteps(treatment);
  const [layout, type] = pixelFormat(format);
  const texture = bench?.texture;
  const choices = bench?.mipmapOptions ?? mipmapChoices(treatment, role);
  // A target would give mip levels to a prefiltered cube that has only its first.
  const staysSingle = texture?.isPrefiltered && texture.levels.length === 1 && given.mipmaps === undefined;
  const staysLinear =
    texture?.isEncodedByHand && texture.colorSpace === 'linear' && isColorRole(texture.role);
  return {
    ...{
      quality,
      lossless,
      effort,
      chromaSubsampling,
      supercompression,
      rdo,
      minPsnr,
      layout,
      type,
      maxSize,
    },
    compression: given.compression ?? (preset && !target ? 'auto' : undefined),
    target: holdsBlocks(extension) ? target : undefined,
    mipmaps:
      isGpuFormat(extension) && !staysSingle
        ? levels(treatment, texture ?? {}, choices)
        : Boolean(given.mipmaps),
    srgb: srgb ?? (staysLinear ? false : undefined),
    edgeFilter: wrap ? EdgeFilter.Repeat : undefined,
    premultiplied: texture?.isPremultipliedByHand || undefined,
  };
}

/** Colour that a recipe has encoded by hand is written as it is, also where the export would decode it again. */
export function textureToExport(bench: Workbench, extension: string): Texture {
  const { texture, treatment } = bench;
  const type = divideSteps(treatment).format?.type;
  const isFloat = type ? type.startsWith('Float') : bench.pixel.isFloat;
  const isFloatPicture = /^\.(exr|hdr|pfm)$/i.test(extension) || (isFloat && /^\.tiff?$/i.test(extension));
  const keepsValues =
    texture.isEncodedByHand && isColorRole(texture.role) && (isFloatPicture || treatment.srgb === false);
  return keepsValues ? { ...texture, colorSpace: 'linear', premultipliedInLinearLight: false } : texture;
}
