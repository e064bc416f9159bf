// The steps that move or mix pixels.
import { BlurFilter, ResizeFilterMethod, type EdgeFilter, type FilterOptions, type Image } from '../../index';
import { inColorSpace } from './color';
import type { Runner, Runners } from './index';
import { resizedSize, resizeParams, toColor } from './values';
import { invalid, isColorRole, pagesOf, type Mixing, type Workbench } from './workbench';

const BLACK = { r: 0, g: 0, b: 0, a: 0 };

/** The last three arguments of the library's transforms. */
type Warping = [EdgeFilter | undefined, boolean | undefined, FilterOptions];

async function filterPages(bench: Workbench, action: (image: Image) => Promise<unknown>): Promise<void> {
  bench.dropLevels();
  await bench.clean();
  await bench.edit('top', action);
  if (isColorRole(bench.texture.role)) await bench.clean();
}

function warp(
  bench: Workbench,
  params: Mixing & { adjustSize?: boolean },
  action: (image: Image, ...warping: Warping) => Promise<unknown>,
): Promise<void> {
  const warping: Warping = [bench.edge(params), params.adjustSize, bench.mixing(params)];
  return filterPages(bench, (image) => action(image, ...warping));
}

const clearRegion: Runner<'clearRegion'> = (bench) =>
  bench.edit('all', (image) => bench.session.clearImageRoI(image));

const resize: Runner<'resize'> = async (bench, step) => {
  const params = resizeParams(step);
  const { width, height } = resizedSize(params, bench.size);
  await clearRegion(bench, {});
  if (width === bench.size.width && height === bench.size.height && !params.filter) return;
  bench.dropLevels();
  const options = {
    ...bench.mixing(params),
    edgeFilter: bench.edge(params),
    filter: params.filter && ResizeFilterMethod[params.filter],
  };
  bench.update(await bench.run.resizeTexture(bench.texture, width, height, options));
};

const pad: Runner<'pad'> = (bench, step) => {
  const params = typeof step === 'number' ? { size: step } : step;
  const { size, mask, unusedColor = bench.hasAlpha && !mask ? 'transparent' : BLACK } = params;
  const unused = unusedColor === 'transparent' ? unusedColor : toColor(unusedColor);
  const options = { edgeFilter: bench.edge(params), keepAlpha: params.keepAlpha ?? unused === 'transparent' };
  return bench.edit('top', (image, page) =>
    bench.run.fillUnusedPixels(image, unused, size, mask ? bench.findPage(mask, page) : 0, true, options),
  );
};

const blur: Runner<'blur'> = (bench, step) => {
  const params = typeof step === 'number' ? { radius: step } : step;
  const filter = BlurFilter[params.filter ?? 'Gaussian'];
  const options = { ...bench.mixing(params), sigma: params.sigma };
  // Mixed normals are too short. X and Y alone are a unit vector at any length.
  const restores =
    bench.session.getTextureFilterOptions(bench.texture).normalMap && bench.pixel.componentCount > 2;
  return filterPages(bench, async (image) => {
    await bench.run.blurImage(image, params.radius, filter, bench.edge(params), options);
    if (restores) await bench.run.normalizeNormalMap(image);
  });
};

const mipLevel: Runner<'mipLevel'> = async (bench, level) => {
  bench.dropLevels();
  bench.update(await bench.run.generateTextureMipmaps(bench.texture, bench.mipmapOptions));
  const { levels } = bench.texture;
  bench.update({ levels: [levels[Math.min(level, levels.length - 1)] as Image[]] });
};

const page: Runner<'page'> = (bench, index) => {
  const { length } = pagesOf(bench.texture);
  if (index >= length) throw invalid(`expected a page from 0 to ${length - 1}, but got ${index}`);
  // A slice has no levels of its own.
  if (bench.texture.shape === 'volume') bench.dropLevels();
  bench.update({ shape: '2d', levels: bench.texture.levels.map((pages) => pages.slice(index, index + 1)) });
};

const paste: Runner<'paste'> = (bench, params) =>
  bench.edit('top', async (image, index) => {
    const [from, to] = [bench.find(params.image).colorSpace, bench.texture.colorSpace];
    const stored = bench.findPage(params.image, index);
    const differs = isColorRole(bench.texture.role) && from && to && from !== to;
    const source = differs ? await inColorSpace(bench, stored, from, to) : stored;
    await bench.run.setSubImage(image, source, params.x ?? 0, params.y ?? 0, bench.edge(params));
    if (source !== stored) bench.session.deleteImage(source);
  });

export const GEOMETRY_STEPS = {
  resize,
  pad,
  blur,
  mipLevel,
  page,
  paste,
  flipX: (bench) => bench.edit('all', (image) => bench.run.flipImageX(image)),
  flipY: (bench) => bench.edit('all', (image) => bench.run.flipImageY(image)),
  rotate(bench, step) {
    const params = typeof step === 'number' ? { angle: step, adjustSize: step % 90 === 0 } : step;
    const { angle, cx, cy } = params;
    return warp(bench, params, (image, ...rest) => bench.run.rotateImage(image, angle, cx, cy, ...rest));
  },
  stretch: (bench, { sx, sy, cx, cy, ...params }) =>
    warp(bench, params, (image, ...rest) => bench.run.stretchImage(image, sx, sy, cx, cy, ...rest)),
  translate: (bench, { tx = 0, ty = 0, ...params }) =>
    warp(bench, params, (image, ...rest) => bench.run.translateImage(image, tx, ty, ...rest)),
  transform: (bench, { matrix, ...params }) =>
    warp(bench, params, (image, ...rest) => bench.run.transformImage(image, matrix, ...rest)),
  crop: (bench, { x, y, w, h }) => bench.remake('top', (image) => bench.run.getSubImage(image, x, y, w, h)),
  region: (bench, { x, y, w, h }) =>
    bench.edit('top', (image) => bench.session.setImageRoI(image, x, y, w, h)),
  clearRegion,
} satisfies Partial<Runners>;
