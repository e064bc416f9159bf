// Must compile under `strict`. Each line marked as an expected error must not.
import {
  BlurFilter,
  EdgeFilter,
  ImageComponentType,
  ImageError,
  ImageLayout,
  ImageSession,
  getRuntimeInfo,
  material,
  type ColorAlpha,
  type Image,
  type ImageDefinition,
  type ImageErrorCode,
  type MipmapOptions,
} from 'texelkit';

/** True only for the very same type, so `any` does not pass. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Got>(value: Got): { is<Wanted>(proof: Same<Got, Wanted>): void };

using session = new ImageSession({ threads: 2 });
const image = session.createImageFromDefinition({ width: 2, height: 2, data: new Uint16Array(8) });
const options: MipmapOptions = { srgb: true, alpha: 'weighted', edgeFilter: EdgeFilter.Repeat };

typeOf(image).is<Image>(true);
typeOf(material).is<ImageSession>(true);
typeOf(getRuntimeInfo().simdTargets).is<string[]>(true);
typeOf(session.blurImage(image, 2, BlurFilter.Box, undefined, { sigma: 1 })).is<void>(true);
typeOf(session.convertImage(image, ImageLayout.RG, ImageComponentType.Float16)).is<Image>(true);
typeOf(session.getImageDefinition(image)).is<ImageDefinition>(true);
typeOf(session.generateMipmaps(image, options)).is<Image[]>(true);
typeOf(session.convertFloat32To8BitsImage(image, ...session.getImageColorRange(image))).is<Image>(true);
typeOf(session.fillUnusedPixels(image, 'transparent', 4, 0, true)).is<Image>(true);

typeOf(session.async.blurImage(image, 2)).is<Promise<void>>(true);
typeOf(await session.async.getImageAverageColor(image)).is<ColorAlpha>(true);
typeOf(session.async.with({ onProgress: (done) => done.toFixed() }).importImage('a.png')).is<Promise<Image>>(
  true,
);

declare const thrown: unknown;
if (thrown instanceof ImageError) typeOf(thrown.code).is<ImageErrorCode>(true);

// @ts-expect-error A number is no handle.
session.flipImageY(1);
// @ts-expect-error Nor is a promise of one.
session.flipImageY(session.async.copyImage(image));
// @ts-expect-error The height is missing.
session.resizeImage(image, 8);
// @ts-expect-error The twin checks its arguments too.
session.async.resizeImage(image, '8', 8);
// @ts-expect-error The enums are swapped.
session.convertImage(image, ImageComponentType.Float16, ImageLayout.RG);
// @ts-expect-error There is no such option.
session.blurImage(image, 2, BlurFilter.Box, EdgeFilter.Repeat, { sRGB: true });
// @ts-expect-error There is no such alpha mode.
session.generateMipmaps(image, { alpha: 'premultiplied' });
// @ts-expect-error A colour has four components.
session.fillImageWithColor(image, { r: 1, g: 1, b: 1 });
// @ts-expect-error Pixels are a typed array.
session.createImageFromDefinition({ width: 1, height: 1, data: [0, 0, 0, 0] });
