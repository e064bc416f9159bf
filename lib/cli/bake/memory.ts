// Keeps the jobs that run at once within a memory budget.
import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { ImageComponentType, ImageLayout, material, type ImageSize } from '../../index';
import { isModel } from '../models';
import { STREAM } from '../names';
import type { Step } from '../recipe/step-schemas';
import { inputFiles, type Job } from './job';
import { statOf } from './patterns';
import { decoding } from './sources';
import { resizedSize, resizeParams } from '../steps/values';

/** A step's source and result, and the encoder's converted copy, mip levels and file. */
const WORKING_COPIES = 4;
const BASIS_BYTES_PER_PIXEL = 64;
/** A model's header does not tell how large its images are. This is what a JPEG usually grows by, and its copies. */
const MODEL_GROWTH = 40;

interface Shape extends ImageSize {
  componentBytes: number;
  pages: number;
}

/** Half of what the machine or the container has. */
export function defaultBudget(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;
}

/**
 * Left alone, V8 answers a long stream of small jobs with an ever larger heap, all of it garbage. The pixels are
 * not in that heap, so collecting it sooner costs no time.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
}

/** Steps may add channels, so every image counts as four. */
const bytesOf = ({ width, height, componentBytes, pages }: Shape): number =>
  width * height * pages * componentBytes * 4;

const componentBytesOf = (type: ImageComponentType): number =>
  material.getImagePixelInfoFromLayoutAndType(ImageLayout.R, type).bytesPerComponent;

/** An upper bound, except for a transform with perspective. */
function shapeAfter(
  shape: Shape,
  { resize, convert, pack, rotate, stretch, translate, transform, ...others }: Step,
): Shape {
  const { width, height } = shape;
  const mapped = (xx: number, xy: number, yx: number, yy: number): Shape => ({
    ...shape,
    width: Math.abs(xx) * width + Math.abs(xy) * height,
    height: Math.abs(yx) * width + Math.abs(yy) * height,
  });
  if (resize) return { ...shape, ...resizedSize(resizeParams(resize), shape) };
  if (typeof rotate === 'object' && rotate.adjustSize) {
    const [cos, sin] = [Math.cos((rotate.angle * Math.PI) / 180), Math.sin((rotate.angle * Math.PI) / 180)];
    return mapped(cos, sin, sin, cos);
  }
  if (stretch?.adjustSize) return mapped(stretch.sx, 0, 0, stretch.sy);
  if (translate?.adjustSize) {
    return {
      ...shape,
      width: width + Math.abs(translate.tx ?? 0),
      height: height + Math.abs(translate.ty ?? 0),
    };
  }
  if (transform?.adjustSize) {
    const [xx = 1, xy = 0, , yx = 0, yy = 1] = transform.matrix.flat();
    return mapped(xx, xy, yx, yy);
  }
  const cube = others.toCube ?? others.panoramaToCube;
  if (cube !== undefined || others.toneMap) {
    const linear = { ...shape, componentBytes: Math.max(4, shape.componentBytes) };
    const side = (typeof cube === 'object' ? cube.size : cube) ?? 0;
    const faces = { ...linear, width: side, height: side, pages: 6 };
    return bytesOf(faces) > bytesOf(linear) ? faces : linear;
  }
  const type = (convert ?? pack)?.type;
  return {
    pages: shape.pages,
    width: pack?.width ?? width,
    height: pack?.height ?? height,
    componentBytes: type ? componentBytesOf(ImageComponentType[type]) : shape.componentBytes,
  };
}

/** From the inputs' headers. A file that cannot be read counts as nothing, and fails when its job runs. */
export async function estimateMemory(job: Job): Promise<number> {
  const { treatment } = job;
  const { steps, export: encoding } = treatment;
  let held = 0;
  let shape: Shape = { width: 1, height: 1, componentBytes: 1, pages: 1 };
  const files = inputFiles(job).filter((file) => file !== STREAM);
  for (const file of files) {
    if (isModel(file)) held += MODEL_GROWTH * (statOf(file)?.size ?? 0);
    const info = await material.async.readImageInfo(file, decoding(treatment)).catch(() => undefined);
    if (!info) continue;
    const pages = info.shape === '2d' || treatment.import?.page !== undefined ? 1 : info.pages;
    const input = {
      width: info.width,
      height: info.height,
      componentBytes: componentBytesOf(info.type),
      pages,
    };
    held += bytesOf(input) + 2 * (statOf(file)?.size ?? 0);
    if (bytesOf(input) > bytesOf(shape)) shape = input;
  }
  if (treatment.shape) shape.pages *= files.length;
  let largest = bytesOf(shape);
  for (const step of steps) {
    shape = shapeAfter(shape, step);
    largest = Math.max(largest, bytesOf(shape));
    if (step.keep) held += bytesOf(shape);
  }
  const isBasis =
    encoding?.compression === 'uastc' || encoding?.compression === 'etc1s' || treatment.target === 'web';
  return (
    held +
    WORKING_COPIES * largest +
    (isBasis ? BASIS_BYTES_PER_PIXEL * shape.width * shape.height * shape.pages : 0)
  );
}

/** Admits work in order of arrival. What is larger than the whole budget runs alone. */
export class MemoryBudget {
  readonly #waiting: { bytes: number; admit: () => void }[] = [];
  #used = 0;
  #running = 0;

  constructor(private readonly limit: number = defaultBudget()) {}

  async run<T>(job: Job, action: () => Promise<T>): Promise<T> {
    const bytes = Math.min(this.limit, Math.ceil(await estimateMemory(job)));
    await new Promise<void>((admit) => {
      this.#waiting.push({ bytes, admit });
      this.#admit();
    });
    try {
      return await action();
    } finally {
      this.#used -= bytes;
      this.#running--;
      this.#admit();
    }
  }

  #admit(): void {
    for (let next; (next = this.#waiting[0]); this.#waiting.shift()) {
      if (this.#running > 0 && this.#used + next.bytes > this.limit) return;
      this.#used += next.bytes;
      this.#running++;
      next.admit();
    }
  }
}
