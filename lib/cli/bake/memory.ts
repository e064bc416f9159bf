// Keeps the jobs that run at once within a memory budget.
import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { ImageComponentType, ImageLayout, material, type ImageSize } from '../../index';
import type { Step } from '../recipe/step-schemas';
import { inputFiles, type Job } from './job';
import { statOf } from './patterns';
import { resizedSize, resizeParams } from './step-values';

/** A step's source and result, and the encoder's converted copy, mip levels and file. */
const WORKING_COPIES = 4;
const BASIS_BYTES_PER_PIXEL = 64;

interface Shape extends ImageSize {
  componentBytes: number;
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
const bytesOf = ({ width, height, componentBytes }: Shape): number => width * height * componentBytes * 4;

const componentBytesOf = (type: ImageComponentType): number =>
  material.getImagePixelInfoFromLayoutAndType(ImageLayout.R, type).bytesPerComponent;

/** An upper bound, except for a transform with perspective. */
function shapeAfter(
  shape: Shape,
  { resize, convert, pack, rotate, stretch, translate, transform }: Step,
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
  const type = (convert ?? pack)?.type;
  return {
    width: pack?.width ?? width,
    height: pack?.height ?? height,
    componentBytes: type ? componentBytesOf(ImageComponentType[type]) : shape.componentBytes,
  };
}

/** From the inputs' headers. A file that cannot be read counts as nothing, and fails when its job runs. */
export async function estimateMemory(job: Job): Promise<number> {
  const { steps, import: importOptions, export: encoding } = job.treatment;
  let held = 0;
  let shape: Shape = { width: 1, height: 1, componentBytes: 1 };
  for (const file of inputFiles(job)) {
    const info = await material.async.readImageInfo(file, importOptions).catch(() => undefined);
    if (!info) continue;
    const input = { width: info.width, height: info.height, componentBytes: componentBytesOf(info.type) };
    held += bytesOf(input) + 2 * (statOf(file)?.size ?? 0);
    if (bytesOf(input) > bytesOf(shape)) shape = input;
  }
  let largest = bytesOf(shape);
  for (const step of steps) {
    shape = shapeAfter(shape, step);
    largest = Math.max(largest, bytesOf(shape));
    if (step.keep) held += bytesOf(shape);
  }
  const isBasis = encoding?.compression === 'uastc' || encoding?.compression === 'etc1s';
  return held + WORKING_COPIES * largest + (isBasis ? BASIS_BYTES_PER_PIXEL * shape.width * shape.height : 0);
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
