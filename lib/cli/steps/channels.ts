// The steps that make another kind of texture from channels.
import { ImageComponentType, ImageLayout, type Image, type PackedChannels } from '../../index';
import { COMPONENTS } from '../names';
import type { Runner, Runners } from './index';
import { channelSource } from './values';
import { isColorRole, pagesOf, type Piece, type Workbench } from './workbench';

const STRAIGHT = { premultiplied: false, premultipliedInLinearLight: false, isPremultipliedByHand: false };

/** Numbers that no colour space bears on, so the export has nothing to convert or to doubt. */
const PLAIN_NUMBERS: Partial<Piece> = { ...STRAIGHT, colorSpace: undefined, isEncodedByHand: true };

const channel: Runner<'channel'> = async (bench, which) => {
  const names = ImageLayout[bench.pixel.layout].match(/Lum|[RGBA]/g) ?? [];
  const isAlpha = (typeof which === 'string' ? which.toUpperCase() : names[which]) === 'A';
  await bench.remake('all', async (image) => {
    if (typeof which === 'number') return (await bench.run.extractImageChannels(image, which))[0] as Image;
    const [plane] = await bench.run.extractImageComponents(image, ImageLayout[which.toUpperCase() as 'R']);
    bench.session.overrideImageFormat(plane as Image, ImageLayout.Lum);
    return plane as Image;
  });
  const { role } = bench.texture;
  // Alpha is no colour, and one axis is no normal.
  const isData = role === 'normal' || (isAlpha && isColorRole(role));
  bench.update({ ...(isAlpha ? PLAIN_NUMBERS : STRAIGHT), role: isData ? 'data' : role });
};

const pack: Runner<'pack'> = async (bench, params) => {
  const sources = COMPONENTS.flatMap((key) =>
    params[key] === undefined ? [] : { key, from: channelSource(params[key]) },
  );
  const named = sources.flatMap(({ key, from }) => (typeof from === 'number' ? [] : { key, ...from }));
  const pieces = named.map(({ image }) => bench.find(image));
  const firsts = (pieces.length > 0 ? pieces : [bench.texture]).map((piece) => pagesOf(piece)[0] as Image);
  const { widths, heights } = bench.session.getImagesSizes(firsts);
  const { width = Math.max(...widths), height = Math.max(...heights) } = params;
  const options = { type: params.type && ImageComponentType[params.type], width, height };

  // The result means what the source of its colour means. It is multiplied only by that source's own alpha.
  const [first, alpha] = [named.find(({ key }) => key !== 'a'), named.find(({ key }) => key === 'a')];
  const colorSource = first ? bench.find(first.image) : bench.texture;
  const keepsAlpha = alpha?.component === 'a' && bench.find(alpha.image) === colorSource;
  await bench.remake('top', (_, page) => {
    const channels: PackedChannels = {};
    for (const { key, from } of sources) {
      channels[key] = typeof from === 'number' ? from : { ...from, image: bench.findPage(from.image, page) };
    }
    return bench.run.packImageChannels(channels, options);
  });
  const { shape, levels, hasLostLevels } = bench.texture;
  bench.replace({
    ...colorSource,
    ...(keepsAlpha ? {} : STRAIGHT),
    shape,
    levels,
    hasLostLevels,
    isPrefiltered: false,
    role: bench.role,
  });
};

const heightToNormal: Runner<'heightToNormal'> = async (bench, step) => {
  const params = typeof step === 'number' ? { height: step } : step;
  const options = { convention: params.convention, edgeFilter: bench.edge(params) };
  await bench.remake('top', (image) => bench.run.convertHeightMapToNormalMap(image, params.height, options));
  bench.update({ ...PLAIN_NUMBERS, role: bench.role });
};

/** Unsigned normals keep every other value. */
export async function flipGreen(bench: Workbench): Promise<void> {
  await bench.clean();
  const { componentCount, isSigned, isFloat } = bench.pixel;
  if (isSigned && !isFloat)
    return bench.edit('all', (image) => bench.run.normalizeNormalMap(image, { flipGreen: true }));
  const kept = COMPONENTS.slice(0, componentCount);
  await bench.remake('all', (image) =>
    bench.run.packImageChannels(
      Object.fromEntries(
        kept.map((component) => [component, { image, component, invert: component === 'g' }]),
      ),
    ),
  );
}

export const CHANNEL_STEPS = {
  channel,
  pack,
  heightToNormal,
  async normalize(bench, options) {
    await bench.clean();
    await bench.edit('all', (image) => bench.run.normalizeNormalMap(image, options));
  },
} satisfies Partial<Runners>;
