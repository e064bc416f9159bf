import { extname, resolve } from 'node:path';
import type { Image, ImageComparison, ImageSession, Texture } from '../../index';
import { refuseConflicts } from '../bake/conflicts';
import { checkEncoding } from '../bake/encodings';
import { readInput, writeWhole } from '../bake/files';
import { withSession } from '../bake/session';
import { heatmap } from '../heatmap';
import { count, ExitCode, print, printJson, toProblem, UsageError } from '../messages';
import { STREAM } from '../names';
import { pageName } from '../pages';

export interface DiffOptions {
  maxError: number;
  output?: string;
  page?: number;
  level?: number;
  json?: boolean;
  maxPixels?: number;
}

/** One page of one level, in both files. */
interface Pair {
  page: number;
  level: number;
  name: string;
  images: [Image, Image];
}

type Compared = Pair & ImageComparison;

/** One code of difference is 1/255 only up to rounding. */
const TOLERANCE_SLACK = 1 + 1e-9;
const MOST_LISTED = 12;

/** The stored values of every page and level. `page` and `level` choose among those of a file that has several. */
async function readAll(session: ImageSession, file: string, { page, level }: DiffOptions): Promise<Texture> {
  const source = file === STREAM ? await readInput(file) : file;
  const info = await session.async.readImageInfo(source);
  const chosen = { page: info.pages > 1 ? page : undefined, level: info.levels > 1 ? level : undefined };
  if (info.supercompression !== undefined) return session.async.importTexture(source, chosen);
  const pages: Image[] = [];
  for (const each of chosen.page === undefined ? Array(info.pages).keys() : [chosen.page]) {
    const options = { ...chosen, page: each };
    pages.push(
      await (typeof source === 'string'
        ? session.async.importImage(source, options)
        : session.async.createImageFromData(source, file, options)),
    );
  }
  return { shape: '2d', levels: [pages] };
}

/** Of the levels that both have: a source has no mip levels, and still matches what was made of it. */
function pairUp(a: Texture, b: Texture): Pair[] {
  const shape = a.shape === '2d' ? b.shape : a.shape;
  const hasPages = (a.levels[0]?.length ?? 0) > 1;
  return a.levels.slice(0, b.levels.length).flatMap((pages, level) =>
    pages.map((image, page): Pair => {
      const name = [hasPages && pageName(shape, page), (level > 0 || !hasPages) && `level ${level}`]
        .filter(Boolean)
        .join(', ');
      return { page, level, name, images: [image, b.levels[level]?.[page] as Image] };
    }),
  );
}

/** Why the two cannot be compared pixel by pixel. */
function findMisfit(
  session: ImageSession,
  files: string[],
  textures: [Texture, Texture],
): string | undefined {
  const sizeOf = (image: Image): string => Object.values(session.getImageSize(image)).join('x');
  const contrast = ([first, second]: string[]): string | undefined =>
    first === second ? undefined : `${files[0]} ${first}, but ${files[1]} ${second}`;
  const pages = contrast(textures.map(({ levels }) => `has ${count(levels[0]?.length ?? 0, 'page')}`));
  const shapes = textures.some(({ shape }) => shape === '2d')
    ? undefined
    : contrast(textures.map(({ shape }) => `has the shape ${shape}`));
  if (pages ?? shapes) return pages ?? shapes;
  for (const { page, name, images } of pairUp(...textures)) {
    const sizes = contrast(images.map((image) => `is ${sizeOf(image)}`));
    if (sizes) return page > 0 ? `in ${name}, ${sizes}` : sizes;
  }
  return undefined;
}

function combine(session: ImageSession, parts: Compared[]): ImageComparison {
  const [only] = parts as [Compared];
  const { maxError, rmse, psnr, differingPixels } = only;
  if (parts.length === 1) return { maxError, rmse, psnr, differingPixels };
  const pixelsOf = ({ images }: Pair): number =>
    Object.values(session.getImageSize(images[0])).reduce((a, b) => a * b);
  const sum = (term: (part: Compared) => number): number =>
    parts.reduce((total, part) => total + term(part), 0);
  const meanSquare = sum((part) => part.rmse ** 2 * pixelsOf(part)) / sum(pixelsOf);
  return {
    maxError: parts.reduce((most, part) => Math.max(most, part.maxError), 0),
    rmse: Math.sqrt(meanSquare),
    psnr: -10 * Math.log10(meanSquare),
    differingPixels: sum((part) => part.differingPixels),
  };
}

function figures({ maxError, psnr, differingPixels }: ImageComparison): string {
  const [largest, codes] = [maxError, maxError * 255].map((each) => Number(each.toPrecision(4)));
  return `${count(differingPixels, 'unequal pixel')}, largest error ${largest} (${codes}/255), PSNR ${psnr.toFixed(2)} dB`;
}

async function compare(
  session: ImageSession,
  files: [string, string],
  options: DiffOptions,
): Promise<boolean> {
  const textures = await Promise.all([
    readAll(session, files[0], options),
    readAll(session, files[1], options),
  ]);
  const sizes = textures.map(({ levels }) => session.getImageSize(levels[0]?.[0] as Image));
  const reason = findMisfit(session, files, textures);
  if (reason) {
    if (options.json) printJson({ match: false, sizes, reason });
    else print(`differ: ${reason}`);
    return false;
  }

  const parts = pairUp(...textures).map((pair) => ({ ...pair, ...session.compareImages(...pair.images) }));
  const found = combine(session, parts);
  const tolerance = options.maxError * TOLERANCE_SLACK;
  const wrong = parts.filter(({ maxError }) => maxError > tolerance);
  const match = wrong.length === 0;
  if (options.output) {
    const worst = parts.reduce((a, b) => (b.maxError > a.maxError ? b : a));
    const map = heatmap(session, ...worst.images, tolerance, worst.maxError);
    await writeWhole(resolve(options.output), session.exportImageToData(map, extname(options.output)));
  }
  if (options.json) {
    printJson({ match, sizes, ...found, differences: wrong.map((part) => ({ ...part, images: undefined })) });
    return match;
  }
  print(
    found.differingPixels === 0
      ? 'match: every pixel is equal'
      : `${match ? 'match' : 'differ'}: ${figures(found)}`,
  );
  if (parts.length === 1) return match;
  for (const part of wrong.slice(0, MOST_LISTED)) print(`  ${part.name}: ${figures(part)}`);
  if (wrong.length > MOST_LISTED) print(`  and ${wrong.length - MOST_LISTED} more`);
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
