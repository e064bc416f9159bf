// The short forms of recipe values, written out.
import type { ColorAlpha, ImageSize } from '../../index';
import { PERCENT_PATTERN, SIZE_PATTERN } from '../names';
import type { ChannelSource, StepParams } from '../recipe/step-schemas';
import type { Color } from '../recipe/values';

export function toColor(color: Color): ColorAlpha {
  if (typeof color === 'number') return { r: color, g: color, b: color, a: 1 };
  if (!Array.isArray(color)) return { ...color, a: color.a ?? 1 };
  const [r = 0, g = 0, b = 0, a = 1] = color;
  return { r, g, b, a };
}

export function channelSource(source: ChannelSource): Exclude<ChannelSource, string> {
  if (typeof source !== 'string') return source;
  const [image = '', component = 'r'] = source.split('.');
  return { image, component: component.toLowerCase() as 'r' };
}

type Resize = Exclude<StepParams['resize'], string>;

export function resizeParams(step: StepParams['resize']): Resize {
  if (typeof step !== 'string') return step;
  if (PERCENT_PATTERN.test(step)) return { scale: parseFloat(step) / 100 };
  const [, width, height] = SIZE_PATTERN.exec(step) ?? [];
  return { width: Number(width), height: Number(height) };
}

const ROUNDINGS = { nearest: Math.round, down: Math.floor, up: Math.ceil };

export function resizedSize(
  { width, height, scale = 1, maxSize, powerOfTwo }: Resize,
  from: ImageSize,
): ImageSize {
  const factor = width ? width / from.width : height ? height / from.height : scale;
  const wanted = { width: width ?? from.width * factor, height: height ?? from.height * factor };
  const fit = Math.min(1, (maxSize ?? Infinity) / Math.max(wanted.width, wanted.height));
  const finish = (side: number): number => {
    const whole = Math.max(1, Math.round(side * fit));
    if (!powerOfTwo) return whole;
    const largest = Math.floor(Math.log2(maxSize ?? Infinity));
    return 2 ** Math.min(largest, ROUNDINGS[powerOfTwo](Math.log2(whole)));
  };
  return { width: finish(wanted.width), height: finish(wanted.height) };
}
