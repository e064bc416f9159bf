// What a texture takes on a GPU.
import type { ImageSize, PixelInfo } from '../index';

/** Bytes in a block of 4×4 pixels. Basis data counts as what it is usually transcoded to. */
const BLOCK_BYTES: Record<string, number> = {
  ...{ bc1: 8, bc1a: 8, bc2: 16, bc3: 16, bc4: 8, bc5: 16, bc6h: 16, bc7: 16 },
  ...{ etc1: 8, etc2: 8, etc2a1: 8, 'eac-r11': 8, 'eac-rg11': 16, uastc: 16, 'uastc-hdr': 16, etc1s: 8 },
};
/** Their alpha is a second block. */
const GROWS_WITH_ALPHA = ['etc2', 'etc1s'];
const PACKED_FLOATS = ['rgb9e5', 'r11g11b10'];

type Pixel = Pick<PixelInfo, 'componentCount' | 'bytesPerComponent'>;

function blockOf(
  compression: string,
  { componentCount, bytesPerComponent }: Pixel,
): [number, number, bytes: number] {
  const [, across, down] = /^astc-(\d+)x(\d+)/.exec(compression) ?? [];
  if (across) return [Number(across), Number(down), 16];
  const bytes = BLOCK_BYTES[compression];
  if (bytes)
    return [4, 4, GROWS_WITH_ALPHA.includes(compression) && componentCount % 2 === 0 ? 2 * bytes : bytes];
  // GPUs store three channels as four.
  return [
    1,
    1,
    PACKED_FLOATS.includes(compression) ? 4 : (componentCount === 3 ? 4 : componentCount) * bytesPerComponent,
  ];
}

/** Of one page of one level. A compression that is none of a GPU's, such as a PNG's, saves nothing there. */
export function gpuBytesOf({ width, height }: ImageSize, pixel: Pixel, compression = 'none'): number {
  const [across, down, bytes] = blockOf(compression, pixel);
  return Math.ceil(width / across) * Math.ceil(height / down) * bytes;
}
