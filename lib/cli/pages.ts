// What people call a texture's pages.
import type { TextureShape } from '../index';

const FACES = ['+X', '-X', '+Y', '-Y', '+Z', '-Z'];

export function pageName(shape: TextureShape, page: number): string {
  const face = `face ${page % FACES.length} (${FACES[page % FACES.length]})`;
  if (shape === 'cube') return face;
  if (shape === 'cubeArray') return `layer ${Math.floor(page / FACES.length)}, ${face}`;
  return `${{ array: 'layer', volume: 'slice', '2d': 'page' }[shape]} ${page}`;
}
