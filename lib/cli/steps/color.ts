// The steps that change values, and keep the texture's meaning in step with them.
import { ImageComponentType, ImageLayout, type ColorAlpha, type ColorSpace, type Image } from '../../index';
import type { StepParams } from '../recipe/step-schemas';
import type { Runner, Runners } from './index';
import { toColor } from './values';
import { invalid, pagesOf, type Piece, type Workbench } from './workbench';

export const pixelFormat = ({ layout, type }: StepParams['convert']): [ImageLayout, ImageComponentType] => [
  ImageLayout[layout ?? 'Undefined'],
  ImageComponentType[type ?? 'Undefined'],
];

/** A new image, in floats so that nothing is rounded. */
export async function inColorSpace(
  bench: Workbench,
  image: Image,
  from: ColorSpace,
  to: ColorSpace,
): Promise<Image> {
  const copy = await bench.run.convertImage(image, ImageLayout.Undefined, ImageComponentType.Float32);
  await bench.run.convertImageColorSpace(copy, from, to);
  return copy;
}

/** The recipe has encoded the values as it wants them. Without a role that sets no flag, as ever. */
const encodedByHand = ({ texture }: Workbench, colorSpace: ColorSpace): Partial<Piece> => ({
  colorSpace,
  colorSpaceIsHint: !texture.role,
  isEncodedByHand: true,
});

const convert: Runner<'convert'> = async (bench, params) => {
  const [layout, type] = pixelFormat(params);
  // A normal's codes depend on the type's sign, and Z may need rebuilding. The library does both on export.
  if (bench.texture.role === 'normal') {
    const options = {
      layout: layout || bench.pixel.layout,
      type: type || bench.pixel.type,
      compression: 'none',
    };
    const { data } = await bench.run.exportTextureToData(bench.texture, 'ktx2', options);
    bench.update({ levels: (await bench.run.importTexture(data, { role: 'normal' })).levels });
  }
  await bench.edit('all', (image) => bench.run.convertImage(image, layout, type, true));
};

/** Of all pages together, so that they stay comparable. Alpha is no part of it. */
async function colorRange(bench: Workbench): Promise<[number, number]> {
  const ranges = await Promise.all(pagesOf(bench.texture).map((page) => bench.run.getImageColorRange(page)));
  const present = (['r', 'g', 'b'] as const).filter((key) => ranges.flat().some((bound) => bound[key] !== 0));
  if (present.length === 0) return [0, 1];
  const values = ranges.flat().flatMap((bound) => present.map((key) => bound[key]));
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

const mapRange: Runner<'mapRange'> = async (bench, { min, max }) => {
  const found = await colorRange(bench);
  const bound = (given: typeof min, usual: number): number | ColorAlpha =>
    given === undefined ? usual : typeof given === 'number' ? given : toColor(given);
  const [low, high] = [bound(min, found[0]), bound(max, found[1])];
  await bench.edit('all', (image) => bench.run.convertFloat32To8BitsImage(image, low, high, true));
  bench.update(encodedByHand(bench, 'srgb'));
};

const colorSpace: Runner<'colorSpace'> = async (bench, { from, to }) => {
  await bench.edit('all', (image) => bench.run.convertImageColorSpace(image, from, to));
  const { premultiplied, premultipliedInLinearLight } = bench.texture;
  const inLight = premultiplied && to === 'srgb' && (from === 'linear' || premultipliedInLinearLight);
  bench.update({ ...encodedByHand(bench, to), premultipliedInLinearLight: inLight });
};

const premultiply: Runner<'premultiply'> = async (bench) => {
  if (!bench.hasAlpha) return;
  if (!bench.texture.premultiplied)
    await bench.edit('all', (image) => bench.run.premultiplyImageAlpha(image));
  bench.update({ premultiplied: true, isPremultipliedByHand: true });
};

/** It divides also where the file does not say that it is multiplied, since PNG cannot. */
export async function unpremultiply(bench: Workbench): Promise<void> {
  const { type } = bench.pixel;
  if (bench.texture.premultipliedInLinearLight) {
    await bench.remake('all', async (image) => {
      const light = await inColorSpace(bench, image, 'srgb', 'linear');
      await bench.run.unpremultiplyImageAlpha(light);
      await bench.run.convertImageColorSpace(light, 'linear', 'srgb');
      return bench.run.convertImage(light, ImageLayout.Undefined, type, true);
    });
  } else {
    await bench.edit('all', (image) => bench.run.unpremultiplyImageAlpha(image));
  }
  bench.update({ premultiplied: false, premultipliedInLinearLight: false, isPremultipliedByHand: false });
}

function multiply(bench: Workbench, factor: ColorAlpha): Promise<void> {
  const { srgb } = bench.mixing({});
  return bench.edit('all', (image) => bench.run.applyFactorOnImage(image, !srgb, factor));
}

export const COLOR_STEPS = {
  convert,
  reinterpret: (bench, params) =>
    bench.edit('all', (image) => {
      if (bench.session.overrideImageFormat(image, ...pixelFormat(params))) return;
      throw invalid(`expected a format of ${bench.pixel.bytesPerPixel} bytes per pixel, like the image's`);
    }),
  mapRange,
  colorSpace,
  multiply: (bench, factor) => multiply(bench, toColor(factor)),
  exposure: (bench, stops) => multiply(bench, toColor(2 ** stops)),
  premultiply,
  unpremultiply,
  invert: (bench, options) => bench.edit('all', (image) => bench.run.invertImageColor(image, options)),
  fill: (bench, { color, x, y, w, h }) =>
    bench.edit('top', async (image) => {
      const paint = color === 'average' ? await bench.run.getImageAverageColor(image) : toColor(color);
      await bench.run.fillImageWithColor(image, paint, x, y, w, h);
    }),
  checkerboard(bench, { cellSize, color1 = 0, color2 = 1 }) {
    const [{ width, height }, { layout, type }] = [bench.size, bench.pixel];
    const colors = [toColor(color1), toColor(color2)] as const;
    return bench.remake('top', () =>
      bench.run.createCheckerboardImage(width, height, cellSize, ...colors, layout, type),
    );
  },
} satisfies Partial<Runners>;
