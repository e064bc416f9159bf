import { ImageComponentType, ImageLayout } from './enums';
import type { PixelInfo } from './types';

/** The enums' names spell out these facts. */
export function pixelInfo(layout: ImageLayout, type: ImageComponentType): PixelInfo {
  const typeName = ImageComponentType[type];
  const componentCount = ImageLayout[layout].replace('Lum', 'L').length;
  const bitsPerComponent = Number(typeName.replace(/\D/g, ''));
  return {
    layout,
    type,
    componentCount,
    bitsPerComponent,
    bytesPerComponent: bitsPerComponent / 8,
    bytesPerPixel: (componentCount * bitsPerComponent) / 8,
    isFloat: typeName.startsWith('Float'),
    isSigned: !typeName.startsWith('UInt'),
    isNormalized: typeName.endsWith('_Norm'),
  };
}
