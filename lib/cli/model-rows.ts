// A model's textures, as lines of text.
import { formatBytes } from './messages';
import type { ConvertedTexture, ModelImage, ModelInfo } from './models';

type Column = (image: ModelImage) => string;

export const MODEL_COLUMNS: Record<string, Column> = {
  format: ({ format }) => format,
  size: ({ width, height }) => `${width}x${height}`,
  file: ({ bytes }) => formatBytes(bytes),
  'GPU memory': ({ gpuBytes }) => formatBytes(gpuBytes),
};

function table<T extends { name: string; slots: string[] }>(
  textures: readonly T[],
  cell: (texture: T, column: Column) => string,
): string[] {
  if (textures.length === 0) return [];
  const heading = ['texture', 'slot', ...Object.keys(MODEL_COLUMNS)];
  const body = textures.map((texture) => [
    texture.name,
    texture.slots.join(', ') || 'none',
    ...Object.values(MODEL_COLUMNS).map((column) => cell(texture, column)),
  ]);
  const widths = heading.map((title, i) =>
    body.reduce((most, row) => Math.max(most, row[i]?.length ?? 0), title.length),
  );
  return [heading, ...body].map((row) =>
    `  ${row.map((text, i) => text.padEnd(widths[i] ?? 0)).join('  ')}`.trimEnd(),
  );
}

export const convertedRows = (textures: readonly ConvertedTexture[]): string[] =>
  table(textures, ({ before, after }, column) => `${column(before)} -> ${column(after)}`);

export const describedRows = (textures: ModelInfo['textures']): string[] =>
  table(textures, (texture, column) => column(texture));
