// What each step does. recipe/step-schemas.ts says how they are written.
import { BlurFilter, ImageComponentType, ImageLayout, ResizeFilterMethod } from '../../index';
import type { Image, PackedChannels } from '../../index';
import { problemError, toProblem } from '../messages';
import { COMPONENTS } from '../names';
import type { Step, StepName, StepParams } from '../recipe/step-schemas';
import { channelSource, resizedSize, resizeParams, toColor } from './step-values';
import type { Mixing, Workbench } from './workbench';

type Runner<Name extends StepName> = (bench: Workbench, params: StepParams[Name]) => unknown;

const BLACK = { r: 0, g: 0, b: 0, a: 0 };

const pixelFormat = ({ layout, type }: StepParams['convert']): [ImageLayout, ImageComponentType] => [
  ImageLayout[layout ?? 'Undefined'],
  ImageComponentType[type ?? 'Undefined'],
];

/** The last three arguments of the library's transforms. */
const warping = (bench: Workbench, params: Mixing & { adjustSize?: boolean }) =>
  [bench.edge(params), params.adjustSize, bench.mixing(params)] as const;

const resize: Runner<'resize'> = async (bench, step) => {
  const params = resizeParams(step);
  const from = bench.session.getImageSize(bench.image);
  const { width, height } = resizedSize(params, from);
  if (width === from.width && height === from.height && !params.filter) {
    return bench.session.clearImageRoI(bench.image);
  }
  const options = { ...bench.mixing(params), edgeFilter: bench.edge(params) };
  await bench.run.resizeImage(
    bench.image,
    width,
    height,
    ResizeFilterMethod[params.filter ?? 'DEFAULT'],
    options,
  );
  await bench.restoreNormals();
};

const pad: Runner<'pad'> = (bench, step) => {
  const params = typeof step === 'number' ? { size: step } : step;
  const { size, mask, unusedColor = bench.hasAlpha && !mask ? 'transparent' : BLACK } = params;
  const unused = unusedColor === 'transparent' ? unusedColor : toColor(unusedColor);
  return bench.run.fillUnusedPixels(bench.image, unused, size, mask ? bench.find(mask) : 0, true, {
    edgeFilter: bench.edge(params),
    keepAlpha: params.keepAlpha ?? unused === 'transparent',
  });
};

const blur: Runner<'blur'> = async (bench, step) => {
  const params = typeof step === 'number' ? { radius: step } : step;
  const filter = BlurFilter[params.filter ?? 'Gaussian'];
  const options = { ...bench.mixing(params), sigma: params.sigma };
  await bench.run.blurImage(bench.image, params.radius, filter, bench.edge(params), options);
  await bench.restoreNormals();
};

const mipLevel: Runner<'mipLevel'> = async (bench, level) => {
  const levels = await bench.run.generateMipmaps(bench.image, bench.mipmapOptions);
  bench.replace(levels.splice(Math.min(level, levels.length - 1), 1)[0] as Image);
  bench.session.deleteImages(levels);
};

const mapRange: Runner<'mapRange'> = async ({ run, image }, { min, max }) => {
  const [low, high] = await run.getImageColorRange(image);
  // Alpha is no part of the range, unless a colour gives it one.
  const bound = (given: typeof min, found: number) =>
    given === undefined ? found : typeof given === 'number' ? given : toColor(given);
  const present = (['r', 'g', 'b'] as const).filter((key) => low[key] !== 0 || high[key] !== 0);
  const lowest = Math.min(...present.map((key) => low[key]));
  const highest = Math.max(...present.map((key) => high[key]));
  const range = present.length > 0 ? [lowest, highest] : [0, 1];
  await run.convertFloat32To8BitsImage(
    image,
    bound(min, range[0] as number),
    bound(max, range[1] as number),
    true,
  );
};

const channel: Runner<'channel'> = async (bench, which) => {
  if (typeof which === 'string') {
    const [named] = await bench.run.extractImageComponents(
      bench.image,
      ImageLayout[which.toUpperCase() as 'R'],
    );
    bench.replace(named as Image);
    bench.session.overrideImageFormat(bench.image, ImageLayout.Lum);
  } else {
    bench.replace((await bench.run.extractImageChannels(bench.image, which))[0] as Image);
  }
};

const pack: Runner<'pack'> = async (bench, params) => {
  const channels: PackedChannels = {};
  const images: Image[] = [];
  for (const key of COMPONENTS) {
    if (params[key] === undefined) continue;
    const source = channelSource(params[key]);
    channels[key] = typeof source === 'number' ? source : { ...source, image: bench.find(source.image) };
    if (typeof channels[key] === 'object') images.push(channels[key].image);
  }
  const { widths, heights } = bench.session.getImagesSizes(images.length > 0 ? images : [bench.image]);
  const { width = Math.max(...widths), height = Math.max(...heights) } = params;
  const type = params.type && ImageComponentType[params.type];
  bench.replace(await bench.run.packImageChannels(channels, { type, width, height }));
};

const RUNNERS: { [Name in StepName]: Runner<Name> } = {
  resize,
  pad,
  blur,
  mipLevel,

  convert: ({ run, image }, params) => run.convertImage(image, ...pixelFormat(params), true),
  reinterpret({ session, image, pixel }, params) {
    if (session.overrideImageFormat(image, ...pixelFormat(params))) return;
    const message = `expected a format of ${pixel.bytesPerPixel} bytes per pixel, like the image's`;
    throw problemError({ code: 'INVALID_ARGUMENT', message });
  },
  mapRange,
  colorSpace: ({ run, image }, { from, to }) => run.convertImageColorSpace(image, from, to),
  multiply: ({ run, image, isSrgb }, factor) => run.applyFactorOnImage(image, !isSrgb, toColor(factor)),
  premultiply: ({ run, image }) => run.premultiplyImageAlpha(image),
  unpremultiply: ({ run, image }) => run.unpremultiplyImageAlpha(image),
  invert: ({ run, image }, options) => run.invertImageColor(image, options),
  async fill({ run, image }, { color, x, y, w, h }) {
    const paint = color === 'average' ? await run.getImageAverageColor(image) : toColor(color);
    await run.fillImageWithColor(image, paint, x, y, w, h);
  },
  async checkerboard(bench, { cellSize, color1 = 0, color2 = 1 }) {
    const { width, height } = bench.session.getImageSize(bench.image);
    const { layout, type } = bench.pixel;
    const colors = [toColor(color1), toColor(color2)] as const;
    bench.replace(await bench.run.createCheckerboardImage(width, height, cellSize, ...colors, layout, type));
  },

  flipX: ({ run, image }) => run.flipImageX(image),
  flipY: ({ run, image }) => run.flipImageY(image),
  rotate(bench, step) {
    const params = typeof step === 'number' ? { angle: step, adjustSize: step % 90 === 0 } : step;
    return bench.run.rotateImage(bench.image, params.angle, params.cx, params.cy, ...warping(bench, params));
  },
  stretch: (bench, params) =>
    bench.run.stretchImage(
      bench.image,
      params.sx,
      params.sy,
      params.cx,
      params.cy,
      ...warping(bench, params),
    ),
  translate: (bench, params) =>
    bench.run.translateImage(bench.image, params.tx ?? 0, params.ty ?? 0, ...warping(bench, params)),
  transform: (bench, params) =>
    bench.run.transformImage(bench.image, params.matrix, ...warping(bench, params)),
  crop: async (bench, { x, y, w, h }) => bench.replace(await bench.run.getSubImage(bench.image, x, y, w, h)),
  paste: (bench, params) =>
    bench.run.setSubImage(
      bench.image,
      bench.find(params.image),
      params.x ?? 0,
      params.y ?? 0,
      bench.edge(params),
    ),
  region: ({ session, image }, { x, y, w, h }) => session.setImageRoI(image, x, y, w, h),
  clearRegion: ({ session, image }) => session.clearImageRoI(image),

  channel,
  pack,
  async heightToNormal(bench, step) {
    const params = typeof step === 'number' ? { height: step } : step;
    const options = { convention: params.convention, edgeFilter: bench.edge(params) };
    bench.replace(await bench.run.convertHeightMapToNormalMap(bench.image, params.height, options));
  },
  normalize: ({ run, image }, options) => run.normalizeNormalMap(image, options),

  use: (bench, name) => bench.replace(bench.session.copyImage(bench.find(name))),
  keep: (bench, name) => bench.keep(name),
};

export async function runSteps(bench: Workbench, steps: readonly Step[]): Promise<void> {
  for (const [name, params] of steps.flatMap((step) => Object.entries(step))) {
    try {
      await RUNNERS[name as StepName](bench, params as never);
    } catch (error) {
      const { code, message } = toProblem(error);
      throw problemError({ code, message: `step ${name}: ${message}` });
    }
  }
  bench.session.clearImageRoI(bench.image);
}
