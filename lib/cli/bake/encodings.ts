// Finds, before any work, the export options that a format will refuse.
import { ImageSession, material } from '../../index';
import { toProblem, unknownName } from '../messages';

export const isGpuFormat = (extension: string): boolean => /^\.?(dds|ktx2)$/i.test(extension);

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

export function checkEncoding(
  dottedExtension: string,
  { compression, mipmaps }: { compression?: string | number; mipmaps?: unknown },
): EncodingFault | undefined {
  const extension = dottedExtension.slice(1).toLowerCase();
  const writable = material.getExportImageFormats().flatMap(({ extensions }) => extensions);
  if (extension === '')
    return { message: `expected a file name with one of the extensions ${writable.join(', ')}` };
  if (!writable.includes(extension)) return { message: unknownName('output format', extension, writable) };
  if (mipmaps && !isGpuFormat(extension)) {
    return { option: 'mipmaps', message: `expected dds or ktx2 for mip levels, but got ${extension}` };
  }
  const message = compression !== undefined && checkCompression(extension, String(compression));
  return message ? { option: 'compression', message } : undefined;
}
