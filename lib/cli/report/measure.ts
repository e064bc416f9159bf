// Gathers what the report shows of one output.
import { ImageComponentType, ImageLayout, type Image, type ImageSession, type Texture } from '../../index';
import { holdsBlocks } from '../bake/encodings';
import { prepare } from '../bake/execute';
import { divideSteps, textureToExport } from '../bake/export-options';
import { extensionOf, inputFiles, type Job } from '../bake/job';
import { statOf } from '../bake/patterns';
import { gpuBytesOf } from '../gpu-memory';
import { STREAM } from '../names';
import { pageName } from '../pages';
import { runSteps } from '../steps';
import { resizedSize } from '../steps/values';
import { isColorRole, pagesOf } from '../steps/workbench';
import { measureQuality } from './quality';

const THUMBNAIL_SIDE = 160;
const CHANNEL_SIDE = 72;

export interface Picture {
  /** A data URL. */
  thumbnail: string;
  width: number;
  height: number;
  shape: string;
  pages: number;
  format: string;
  fileBytes: number;
  gpuBytes: number;
}

export interface Measurement {
  before: Picture;
  after: Picture;
  channels: { name: string; thumbnail: string }[];
  /** Empty if there is only one. */
  pages: { name: string; thumbnail: string; psnr: number }[];
  compression?: string;
  levels: number;
  /** What encoding lost: the output against the texture that the steps made. */
  psnr: number;
}

const channelNames = (layout: ImageLayout): string[] => ImageLayout[layout].match(/Lum|[RGBA]/g) ?? [];

/** A picture of one image, which means what its texture means. */
async function thumbnail(
  session: ImageSession,
  texture: Texture,
  image: Image,
  maxSize: number,
): Promise<string> {
  const { width, height } = resizedSize({ maxSize }, session.getImageSize(image));
  const small = await session.async.resizeTexture(
    { ...texture, shape: '2d', levels: [[image]] },
    width,
    height,
  );
  const isLight = !texture.role || isColorRole(texture.role);
  const isHdr = isLight && session.getImagePixelInfo(image).isFloat;
  const shown: Texture = isHdr
    ? {
        ...small,
        levels: [[await session.async.toneMapImage(pagesOf(small)[0] as Image)]],
        colorSpace: 'srgb',
      }
    : small;
  const { data } = await session.async.exportTextureToData(shown, 'webp', { quality: 80, effort: 2 });
  return `data:image/webp;base64,${Buffer.from(data).toString('base64')}`;
}

function gpuBytes(session: ImageSession, { levels }: Texture, compression?: string): number {
  const bytesOf = (image: Image): number =>
    gpuBytesOf(session.getImageSize(image), session.getImagePixelInfo(image), compression);
  return levels.flat().reduce((sum, image) => sum + bytesOf(image), 0);
}

async function picture(
  session: ImageSession,
  texture: Texture,
  files: string[],
  gpu: number,
): Promise<Picture> {
  const pages = pagesOf(texture);
  const image = pages[0] as Image;
  const { layout, type } = session.getImagePixelInfo(image);
  return {
    thumbnail: await thumbnail(session, texture, image, THUMBNAIL_SIDE),
    ...session.getImageSize(image),
    shape: texture.shape,
    pages: pages.length,
    format: `${ImageLayout[layout]} ${ImageComponentType[type]}`,
    fileBytes: files.reduce((sum, file) => sum + (statOf(file)?.size ?? 0), 0),
    gpuBytes: gpu,
  };
}

async function channelPictures(session: ImageSession, decoded: Texture): Promise<Measurement['channels']> {
  const image = pagesOf(decoded)[0] as Image;
  const channels: Measurement['channels'] = [];
  for (const [i, name] of channelNames(session.getImageLayout(image)).entries()) {
    const levels = [await session.async.extractImageChannels(image, i)];
    const role = name !== 'A' && (!decoded.role || isColorRole(decoded.role)) ? undefined : 'data';
    channels.push({
      name,
      thumbnail: await thumbnail(
        session,
        { shape: '2d', levels, role },
        levels[0]?.[0] as Image,
        CHANNEL_SIDE,
      ),
    });
  }
  return channels;
}

/** Runs the steps again, but not the encoder, so that outputs from earlier runs and from workers are measured too. */
export async function measure(session: ImageSession, job: Job): Promise<Measurement> {
  const { bench, originals } = await prepare(session, job);
  // The format that the recipe asked for is no loss. Colour takes its type when it is encoded, below.
  const { format } = divideSteps(job.treatment);
  const type = isColorRole(bench.texture.role) ? undefined : format?.type;
  if (format) await runSteps(bench, [{ convert: { ...format, type } }]);
  const made = textureToExport(bench, extensionOf(job));
  // A PNG cannot say that it is multiplied.
  const meaning = { role: made.role, premultiplied: bench.texture.isPremultipliedByHand || undefined };
  const decoded = await session.async.importTexture(job.output, meaning);
  const info = await session.async.readImageInfo(job.output);
  const compression = holdsBlocks(extensionOf(job)) ? info.compression : undefined;

  const quality = await measureQuality(session, made, decoded);
  const pages: Measurement['pages'] = [];
  for (const [i, page] of quality.pages.length > 1 ? pagesOf(decoded).entries() : []) {
    const shown = await thumbnail(session, decoded, page, CHANNEL_SIDE);
    pages.push({ name: pageName(decoded.shape, i), thumbnail: shown, psnr: quality.pages[i] as number });
  }
  const files = inputFiles(job).filter((file) => file !== STREAM);
  const stored = await Promise.all(files.map((file) => session.async.readImageInfo(file)));
  const gpuBefore = originals.reduce(
    (sum, each, i) => sum + gpuBytes(session, each, stored[i]?.compression),
    0,
  );
  return {
    before: await picture(session, originals[0] as Texture, files, gpuBefore),
    after: await picture(session, decoded, [job.output], gpuBytes(session, decoded, compression)),
    channels: await channelPictures(session, decoded),
    pages,
    compression,
    levels: decoded.levels.length,
    psnr: quality.psnr,
  };
}
