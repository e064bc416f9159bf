// Gathers what the report shows of one output.
import { extname } from 'node:path';
import { ImageComponentType, ImageLayout, type Image, type ImageSession } from '../../index';
import { isGpuFormat } from '../bake/encodings';
import { prepare } from '../bake/execute';
import { inputFiles, type Job } from '../bake/job';
import { statOf } from '../bake/patterns';
import { resizedSize } from '../bake/step-values';

const THUMBNAIL_SIDE = 160;
const CHANNEL_SIDE = 72;

/** Bytes in a block of 4×4 pixels. Basis data counts as what it is usually transcoded to. */
const BLOCK_BYTES: Record<string, number> = {
  bc1: 8,
  bc3: 16,
  bc4: 8,
  bc5: 16,
  bc7: 16,
  uastc: 16,
  etc1s: 8,
};

export interface Picture {
  /** A data URL. */
  thumbnail: string;
  width: number;
  height: number;
  format: string;
  fileBytes: number;
  gpuBytes: number;
}

export interface Measurement {
  before: Picture;
  after: Picture;
  channels: { name: string; thumbnail: string }[];
  compression?: string;
  levels: number;
  /** What encoding lost: the output against the image that the steps made. */
  psnr: number;
}

const channelNames = (layout: ImageLayout): string[] => ImageLayout[layout].match(/Lum|[RGBA]/g) ?? [];

async function thumbnail(session: ImageSession, image: Image, maxSize: number): Promise<string> {
  const small = session.copyImage(image);
  const { width, height } = resizedSize({ maxSize }, session.getImageSize(image));
  await session.async.resizeImage(small, width, height);
  if (session.getImagePixelInfo(small).isFloat)
    await session.async.convertImageColorSpace(small, 'linear', 'srgb');
  const bytes = await session.async.exportImageToData(small, 'webp', { quality: 80, effort: 2 });
  return `data:image/webp;base64,${Buffer.from(bytes).toString('base64')}`;
}

function gpuBytes(session: ImageSession, image: Image, levels = 1, compression = 'none'): number {
  const { width, height } = session.getImageSize(image);
  const { componentCount, bytesPerComponent } = session.getImagePixelInfo(image);
  const blockBytes = compression === 'etc1s' && componentCount === 4 ? 16 : BLOCK_BYTES[compression];
  // GPUs store three channels as four.
  const pixelBytes = (componentCount === 3 ? 4 : componentCount) * bytesPerComponent;
  let total = 0;
  for (let level = 0; level < levels; level++) {
    const [w, h] = [Math.max(1, width >> level), Math.max(1, height >> level)];
    total += blockBytes ? Math.ceil(w / 4) * Math.ceil(h / 4) * blockBytes : w * h * pixelBytes;
  }
  return total;
}

async function picture(session: ImageSession, image: Image, files: string[], gpu: number): Promise<Picture> {
  const { layout, type } = session.getImagePixelInfo(image);
  return {
    thumbnail: await thumbnail(session, image, THUMBNAIL_SIDE),
    ...session.getImageSize(image),
    format: `${ImageLayout[layout]} ${ImageComponentType[type]}`,
    fileBytes: files.reduce((sum, file) => sum + (statOf(file)?.size ?? 0), 0),
    gpuBytes: gpu,
  };
}

/** Over the channels that both have: one that the format drops or adds says nothing of the encoder. */
async function psnrOf(session: ImageSession, made: Image, decoded: Image): Promise<number> {
  const [first, second] = [session.getImagePixelInfo(made), session.getImagePixelInfo(decoded)];
  const [reference, result] = [session.copyImage(made), session.copyImage(decoded)];
  // ID maps are written as their codes, and a single channel as grey.
  if (!first.isFloat && !first.isNormalized) session.overrideImageFormat(reference, undefined, second.type);
  if (first.componentCount === 1) session.overrideImageFormat(reference, ImageLayout.Lum);
  const fewest = Math.min(first.componentCount, second.componentCount);
  const layout = fewest === 1 ? ImageLayout.R : (first.componentCount === fewest ? first : second).layout;
  for (const image of [reference, result])
    await session.async.convertImage(image, layout, ImageComponentType.Undefined, true);
  return (await session.async.compareImages(reference, result)).psnr;
}

/** Runs the steps again, but not the encoder, so that outputs from earlier runs and from workers are measured too. */
export async function measure(session: ImageSession, job: Job): Promise<Measurement> {
  const { bench, originals, options } = await prepare(session, job);
  const { levels } = await session.async.readImageInfo(job.output);
  const decoded = await session.async.importImage(job.output);
  const compression = isGpuFormat(extname(job.output)) ? String(options.compression ?? 'none') : undefined;

  const names = channelNames(session.getImageLayout(decoded));
  const channels: Measurement['channels'] = [];
  for (const [i, name] of names.entries()) {
    const [plane] = await session.async.extractImageChannels(decoded, i);
    channels.push({ name, thumbnail: await thumbnail(session, plane as Image, CHANNEL_SIDE) });
  }
  const gpuBefore = originals.reduce((sum, image) => sum + gpuBytes(session, image), 0);
  return {
    before: await picture(session, originals[0] as Image, inputFiles(job), gpuBefore),
    after: await picture(session, decoded, [job.output], gpuBytes(session, decoded, levels, compression)),
    channels,
    compression,
    levels,
    psnr: await psnrOf(session, bench.image, decoded),
  };
}
