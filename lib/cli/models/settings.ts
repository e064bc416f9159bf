// What a treatment asks of a model's textures.
import { checkOptions, type Settings } from '../../gltf/options';
import { resizeParams } from '../steps/values';
import { problemError } from '../messages';
import type { Treatment } from '../recipe/schema';

const given = (values: object): string[] =>
  Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : key));

/** A model's slots and samplers decide all else, so another wish is refused rather than ignored. */
export function settingsOf({ target, preset, srgb, steps, export: encoding = {} }: Treatment): Settings {
  const {
    textureFormat,
    target: own = target,
    minPsnr,
    quality,
    effort,
    lossless,
    compression,
    mipmaps,
    ...others
  } = encoding;
  const [{ resize, ...otherSteps } = {}, ...laterSteps] = steps;
  const { maxSize, scale, powerOfTwo, ...otherSizes } = resize ? resizeParams(resize) : {};
  const refused = [{ preset, srgb }, others, otherSteps, ...laterSteps, otherSizes].flatMap(given);
  if (powerOfTwo && powerOfTwo !== 'nearest') refused.push(`powerOfTwo: ${powerOfTwo}`);
  if (refused.length > 0) {
    const message = `a model takes a target, a format, encoding options and one resize by maxSize, scale or powerOfTwo, but got ${refused.join(', ')}`;
    throw problemError({ code: 'INVALID_ARGUMENT', message });
  }
  const format = textureFormat ?? (compression === undefined ? undefined : 'ktx2');
  const options = { format, target: own, minPsnr, quality, effort, lossless, compression, mipmaps, maxSize };
  return { ...checkOptions({ ...options, powerOfTwo: powerOfTwo !== undefined }), scale };
}
