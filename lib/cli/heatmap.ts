// Shows where two images differ.
import { ImageComponentType, ImageLayout, type Image, type ImageSession } from '../index';

const STRIP_PIXELS = 1 << 16;

function readStrip(
  session: ImageSession,
  image: Image,
  y: number,
  width: number,
  rows: number,
): Float64Array {
  const strip = session.getSubImage(image, 0, y, width, rows);
  const { data } = session.convertImageToDefinition(strip, ImageLayout.RGBA, ImageComponentType.Float64);
  session.deleteImage(strip);
  return new Float64Array(data.buffer);
}

function difference(a = 0, b = 0): number {
  if (a === b || Object.is(a, b)) return 0;
  return Number.isNaN(a - b) ? Infinity : Math.abs(a - b);
}

/** Black where equal, blue within the tolerance, and beyond it from red through yellow to white. */
export function heatmap(
  session: ImageSession,
  a: Image,
  b: Image,
  tolerance: number,
  largest: number,
): Image {
  const { width, height } = session.getImageSize(a);
  const data = new Uint8ClampedArray(width * height * 3);
  const scale = Number.isFinite(largest) ? largest : 1;
  const stripRows = Math.ceil(STRIP_PIXELS / width);
  for (let y = 0, out = 0; y < height; y += stripRows) {
    const rows = Math.min(stripRows, height - y);
    const [first, second] = [readStrip(session, a, y, width, rows), readStrip(session, b, y, width, rows)];
    for (let i = 0; i < first.length; i += 4, out += 3) {
      let error = 0;
      for (let c = i; c < i + 4; c++) error = Math.max(error, difference(first[c], second[c]));
      if (error > tolerance) {
        const heat = 160 + (3 * 255 - 160) * (error / scale);
        for (let c = 0; c < 3; c++) data[out + c] = heat - 255 * c;
      } else if (error > 0) data[out + 2] = 160;
    }
  }
  return session.createImageFromDefinition({ width, height, layout: ImageLayout.RGB, data });
}
