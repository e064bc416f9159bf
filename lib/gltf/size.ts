import type { TextureFormat } from './formats';
import type { Settings } from './options';

export interface Size {
  width: number;
  height: number;
}

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

export function targetSize({ width, height }: Size, format: TextureFormat, settings: Settings): Size {
  const { maxSize: [maxWidth, maxHeight] = [Infinity, Infinity], powerOfTwo } = settings;
  const scale = Math.min(settings.scale ?? 1, maxWidth / width, maxHeight / height);
  // KHR_texture_basisu allows only whole blocks.
  const unit = format === 'ktx2' ? 4 : 1;
  const fit = (side: number, max: number): number => {
    const rounded = powerOfTwo
      ? 2 ** Math.min(Math.round(Math.log2(side)), Math.floor(Math.log2(max)))
      : unit * Math.min(Math.round(side / unit), Math.floor(max / unit));
    return Math.max(unit, rounded);
  };
  return { width: fit(width * scale, maxWidth), height: fit(height * scale, maxHeight) };
}
