// The steps of image-based lighting, and tone mapping. All of them work in linear light.
import type { Image, ImageSize, Texture } from '../../index';
import { SHEET_LAYOUTS } from '../names';
import { inColorSpace, unpremultiply } from './color';
import type { Runner, Runners } from './index';
import { invalid, isColorRole, pagesOf, type Workbench } from './workbench';

/** Exposure needs floats. The library's functions take floats as linear and integers as sRGB, which saves a copy. */
async function prepareLight(bench: Workbench, needsFloats = false): Promise<void> {
  if (bench.texture.premultiplied) await unpremultiply(bench);
  const { colorSpace, role } = bench.texture;
  const from = colorSpace === 'srgb' && isColorRole(role) ? 'srgb' : 'linear';
  const isReady = bench.pixel.isFloat ? from === 'linear' : from === 'srgb' && !needsFloats;
  if (!isReady) {
    await bench.remake('all', (image) => inColorSpace(bench, image, from, 'linear'));
    bench.update({ colorSpace: 'linear' });
  }
  bench.update({ isEncodedByHand: false });
  await bench.clean();
}

function flatImage(bench: Workbench): Image {
  const { shape } = bench.texture;
  if (pagesOf(bench.texture).length === 1) return bench.image;
  throw invalid(`expected a single image, but got the shape ${shape}; choose one with a page step`);
}

/** Goes on with what a function makes of the linear texture. */
async function derive(bench: Workbench, make: () => Promise<Texture | Image>): Promise<void> {
  bench.dropLevels();
  await prepareLight(bench);
  const made = await make();
  const texture: Texture = typeof made === 'number' ? { shape: '2d', levels: [[made]] } : made;
  bench.replace({ ...texture, role: bench.texture.role, colorSpace: 'linear' });
}

const panoramaToCube: Runner<'panoramaToCube'> = (bench, step) => {
  const { size, ...options } = typeof step === 'number' ? { size: step } : step;
  return derive(bench, () => bench.run.convertPanoramaToCube(flatImage(bench), size, options));
};

const cubeToPanorama: Runner<'cubeToPanorama'> = (bench, step) => {
  const width = typeof step === 'number' ? step : step.width;
  return derive(bench, () => bench.run.convertCubeToPanorama(bench.texture, width));
};

const sheetToCube: Runner<'sheetToCube'> = async (bench) => {
  bench.dropLevels();
  const { shape, levels } = await bench.run.convertSheetToCube(flatImage(bench));
  bench.update({ shape, levels });
};

/** What kind of environment a texture is, by its shape and proportions. Throws if it is none. */
export function environmentKind({
  shape,
  width,
  height,
}: ImageSize & Pick<Texture, 'shape'>): 'cube' | 'panorama' | 'sheet' {
  const hasRatio = (ratio: string): boolean => width * Number(ratio[2]) === height * Number(ratio[0]);
  if (shape === 'cube') return shape;
  if (shape === '2d' && hasRatio('2:1')) return 'panorama';
  if (shape === '2d' && SHEET_LAYOUTS.some(hasRatio)) return 'sheet';
  const expected = `a panorama (2:1, such as ${2 * height}x${height}), a cross (4:3 or 3:4), a strip (6:1 or 1:6) or a cube`;
  throw invalid(
    `expected ${expected}, but got ${shape === '2d' ? '' : `the shape ${shape} of `}${width}x${height}`,
  );
}

const toCube: Runner<'toCube'> = async (bench, step) => {
  const { size, rotation = 0, mirror = false } = typeof step === 'number' ? { size: step } : step;
  const kind = environmentKind({ ...bench.size, shape: bench.texture.shape });
  if (kind === 'panorama') return panoramaToCube(bench, { size, rotation, mirror });
  if (kind === 'sheet') await sheetToCube(bench, {});
  const side = size ?? bench.size.width;
  bench.dropLevels();
  if (rotation % 360 === 0 && !mirror && side === bench.size.width) return prepareLight(bench, true);
  // By way of a panorama that is finer than the faces, so that they are filtered across their edges.
  await cubeToPanorama(bench, Math.min(8 * bench.size.width, Math.max(4096, 4 * bench.size.width)));
  await panoramaToCube(bench, { size: side, rotation, mirror });
};

export const ENVIRONMENT_STEPS = {
  toCube,
  panoramaToCube,
  cubeToPanorama,
  sheetToCube,
  async cubeToSheet(bench, layout) {
    bench.dropLevels();
    bench.update({ shape: '2d', levels: [[await bench.run.convertCubeToSheet(bench.texture, layout)]] });
  },
  async prefilter(bench, step) {
    const options = typeof step === 'number' ? { size: step } : step;
    await derive(bench, () => bench.run.prefilterEnvironment(bench.texture, options));
    bench.update({ isPrefiltered: true });
  },
  irradiance: (bench, step) =>
    derive(bench, () =>
      bench.run.computeIrradiance(bench.texture, typeof step === 'number' ? { size: step } : step),
    ),
  async sphericalHarmonics(bench) {
    await prepareLight(bench);
    const bands = await bench.run.computeSphericalHarmonics(bench.texture);
    bench.text = `[\n${bands.map((band) => `  [${band.join(', ')}]`).join(',\n')}\n]\n`;
  },
  async brdfLookup(bench, size) {
    bench.replace({ shape: '2d', levels: [[await bench.run.createBrdfLookupImage(size)]], role: 'data' });
  },
  async toneMap(bench, step) {
    const options = typeof step === 'string' ? { operator: step } : step;
    await prepareLight(bench);
    await bench.remake('all', (image) => bench.run.toneMapImage(image, options));
    bench.update({ colorSpace: 'srgb' });
  },
} satisfies Partial<Runners>;
