// The two conventions of normal maps: green points up in OpenGL's, and down in DirectX's.
import { parse } from 'node:path';
import { shown } from '../bake/files';
import type { NormalConvention } from './conventions';
import { readName } from './file-name';

export const CONVENTION_NAMES: Record<NormalConvention, string> = { opengl: 'OpenGL', directx: 'DirectX' };

/** Nothing unless the names tell of both kinds. */
export function mixedConventionsNote(files: readonly string[], remedy: string): string | undefined {
  const examples = new Map<NormalConvention | undefined, string>();
  for (const file of files) {
    const { name } = parse(file);
    if (/gl|dx|direct/i.test(name)) examples.set(readName(name).clues.convention, file);
  }
  const [opengl, directx] = [examples.get('opengl'), examples.get('directx')];
  if (!opengl || !directx) return undefined;
  return `there are normal maps of both conventions, OpenGL (${shown(opengl)}) and DirectX (${shown(directx)}), and none is flipped; ${remedy} converts them`;
}
