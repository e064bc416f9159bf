// Finds, before any work, the export options that a format will refuse.
import { ImageSession, material } from '../../index';
import { toProblem, unknownName } from '../messages';
import { isModel } from '../models';
import type { Treatment } from '../recipe/schema';

export const isGpuFormat = (extension: string): boolean => /^\.?(dds|ktx2)$/i.test(extension);

export const holdsBlocks = (extension: string): boolean =>
  isGpuFormat(extension) || /^\.?astc$/i.test(extension);

const BASIS = ['uastc', 'etc1s'];

export interface EncodingFault {
  /** Absent if the extension is at fault. */
  option?: 'compression' | 'mipmaps';
  message: string;
}

/** The library knows each format's methods, and lists them when it refuses one. */
function checkCompression(extension: string, compression: string): string | undefined {
  const basis = extension === 'ktx2' ? BASIS : [];
  if (basis.includes(compression)) return undefined;
  const session = new ImageSession();
  try {
    const probe = session.createImageFromDefinition({ width: 4, height: 4 });
    session.exportImageToData(probe, extension, { compression });
    return undefined;
  } catch (error) {
    const { code, message } = toProblem(error);
    const listed = /options\.compression .* one of (.*), but got/.exec(message)?.[1]?.split(', ');
    if (listed)
      return unknownName(`${extension} compression`, compression, [...new Set([...listed, ...basis])]);
    return code === 'INVALID_ARGUMENT' ? message.replace('options.', '') : undefined;
  } finally {
    session.dispose();
  }
}

/** The library lists only the formats that it can use now. Of one that needs libvips, it says why it cannot. */
function whyUnwritable(extension: string, writable: string[]): string {
  const session = new ImageSession();
  try {
    session.exportImageToData(session.createImageFromDefinition({ width: 1, height: 1 }), extension);
  } catch (error) {
    const { message } = toProblem(error);
    if (message.includes('libvips')) return `cannot write ${extension}: ${message}`;
  } finally {
    session.dispose();
  }
  const isReadOnly = readableExtensions().includes(extension);
  return isReadOnly
    ? `${extension} can be read, but not written; expected one of ${writable.join(', ')}`
    : unknownName('output format', extension, writable);
}

/** Those of libvips count even if it is missing, so that such files fail and are not passed over. */
export function readableExtensions(): string[] {
  const listed = material.getImportImageFormats().flatMap(({ extensions }) => extensions);
  return [...new Set([...listed, 'jpg', 'jpeg', 'webp', 'gif', 'avif', 'svg', 'tif', 'tiff'])];
}

export function checkEncoding(
  dottedExtension: string,
  { compression, mipmaps }: { compression?: string | number; mipmaps?: unknown },
): EncodingFault | undefined {
  const extension = dottedExtension.slice(1).toLowerCase();
  const writable = material.getExportImageFormats().flatMap(({ extensions }) => extensions);
  if (extension === '')
    return { message: `expected a file name with one of the extensions ${writable.join(', ')}` };
  if (!writable.includes(extension)) return { message: whyUnwritable(extension, writable) };
  if (mipmaps && !isGpuFormat(extension)) {
    return { option: 'mipmaps', message: `expected dds or ktx2 for mip levels, but got ${extension}` };
  }
  const message = compression !== undefined && checkCompression(extension, String(compression));
  return message ? { option: 'compression', message } : undefined;
}

/** As {@link checkEncoding}, for all that a job can make: also a model, or harmonics. */
export function checkOutput(
  extension: string,
  { steps, export: encoding = {} }: Treatment,
): EncodingFault | undefined {
  const harmonics = steps.findIndex((step) => step.sphericalHarmonics);
  if (harmonics >= 0 || extension.toLowerCase() === '.json') {
    const fits = harmonics >= 0 && harmonics === steps.length - 1 && extension.toLowerCase() === '.json';
    return fits
      ? undefined
      : { message: 'expected a .json output and the step sphericalHarmonics together, with that step last' };
  }
  return isModel(extension) ? undefined : checkEncoding(extension, encoding);
}
