import * as check from './check';
import { ImageComponentType, ImageLayout } from './enums';
import { pixelInfo } from './pixel-info';
import type { ImageDefinitionInput } from './types';

export function checkDefinitionFormat(
  value: unknown,
  name: string,
): { layout: ImageLayout; type: ImageComponentType } {
  const { layout = ImageLayout.RGBA, type = ImageComponentType.UInt8_Norm } = check.object(value, name);
  return { layout: check.layout(layout, `${name}.layout`), type: check.type(type, `${name}.type`) };
}

export function checkDefinition(value: unknown, name: string): ImageDefinitionInput {
  const given = check.object(value, name);
  const { layout, type } = checkDefinitionFormat(given, name);
  const width = check.side(given.width, `${name}.width`);
  const height = check.side(given.height, `${name}.height`);
  const data = check.optional(given.data, `${name}.data`, check.bytes);
  const { bytesPerPixel } = pixelInfo(layout, type);
  const length = width * height * bytesPerPixel;
  if (data && data.length !== length) {
    check.reject(`${name}.data`, `${length} bytes (${width}x${height} pixels of ${bytesPerPixel})`, data);
  }
  return {
    name: check.optional(given.name, `${name}.name`, check.string),
    width,
    height,
    layout,
    type,
    data,
  };
}
