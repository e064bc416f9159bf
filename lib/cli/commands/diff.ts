import { extname, resolve } from 'node:path';
import { ImageComponentType, ImageLayout, type Image, type ImageSession } from '../../index';
import { refuseConflicts } from '../bake/conflicts';
import { checkEncoding } from '../bake/encodings';
import { withSession } from '../bake/execute';
import { writeWhole } from '../bake/files';
import { count, ExitCode, print, printJson, toProblem, UsageError } from '../messages';

export interface DiffOptions {
  maxError: number;
  output?: string;
  json?: boolean;
  maxPixels?: number;
}

const STRIP_PIXELS = 1 << 16;
/** One code of difference is 1/255 only up to rounding. */
const TOLERANCE_SLACK = 1 + 1e-9;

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
function heatmap(session: ImageSession, a: Image, b: Image, tolerance: number, largest: number): Image {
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

async function compare(
  session: ImageSession,
  files: [string, string],
  options: DiffOptions,
): Promise<boolean> {
  const [a, b] = await Promise.all([
    session.async.importImage(files[0]),
    session.async.importImage(files[1]),
  ]);
  const sizes = [a, b].map((image) => session.getImageSize(image));
  const [sizeA, sizeB] = sizes.map(({ width, height }) => `${width}x${height}`);
  if (sizeA !== sizeB) {
    if (options.json) printJson({ match: false, sizes });
    else print(`differ: ${files[0]} is ${sizeA}, but ${files[1]} is ${sizeB}`);
    return false;
  }

  const found = session.compareImages(a, b);
  const tolerance = options.maxError * TOLERANCE_SLACK;
  const match = found.maxError <= tolerance;
  if (options.output) {
    const map = heatmap(session, a, b, tolerance, found.maxError);
    await writeWhole(resolve(options.output), session.exportImageToData(map, extname(options.output)));
  }
  if (options.json) printJson({ match, sizes, ...found });
  else if (found.differingPixels === 0) print('match: every pixel is equal');
  else {
    const [largest, codes] = [found.maxError, found.maxError * 255].map((each) =>
      Number(each.toPrecision(4)),
    );
    const figures = `largest error ${largest} (${codes}/255), PSNR ${found.psnr.toFixed(2)} dB`;
    print(`${match ? 'match' : 'differ'}: ${count(found.differingPixels, 'unequal pixel')}, ${figures}`);
  }
  return match;
}

/** As with cmp, a comparison that could not be made is neither a match nor a difference. */
export async function diff(a: string, b: string, options: DiffOptions): Promise<number> {
  if (options.output) {
    const fault = checkEncoding(extname(options.output), {});
    if (fault) throw new UsageError(fault.message);
    refuseConflicts(
      [resolve(a), resolve(b)],
      [{ file: resolve(options.output), from: () => 'the heat map' }],
    );
  }
  try {
    const match = await withSession(options, (session) => compare(session, [a, b], options));
    return match ? ExitCode.success : ExitCode.failure;
  } catch (error) {
    throw new UsageError(toProblem(error).message);
  }
}
