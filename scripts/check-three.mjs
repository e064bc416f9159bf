// Has three.js draw our DDS and KTX2 files in headless Chromium, and compares them with their sources.
// usage: node scripts/check-three.mjs [screenshot.png]
// Chromium is taken from CHROMIUM, or else from the PATH.
import { extname } from 'node:path';
import { ImageComponentType, ImageLayout, ImageSession } from 'texelkit';
import { withPage } from './support/browser.mjs';

const LEVELS = 3;
// In dB. The first is for a plain copy; ETC1S is the coarsest of the encodings.
const [EXACT, FINE, COARSE] = [Infinity, 37, 32];
// What a target promises for level 0.
const TARGETED = 30;

/** Gradients, rings and a letter F, so that no flip or swap of channels leaves it alike. Each page is another. */
function picture(x, y, page) {
  const inStem = x >= 32 && x < 48 && y >= 16 && y < 112;
  const inBars = x >= 32 && ((x < 96 && y >= 16 && y < 32) || (x < 80 && y >= 48 && y < 64));
  const rings = 24 * Math.sin(Math.hypot(x - 170, y - 110) / 9);
  const color =
    inStem || inBars ? [250, 250, 250] : [x + rings, 30 + y + rings + 18 * page, 200 - x / 2 + rings];
  return [...color, 255 - (x * y) / 256].map((code) => Math.min(1, Math.max(0, code / 255)));
}

const opaque = (...place) => picture(...place).with(3, 1);
const leaf = (x, y, page) => picture(x, y, page).with(3, +(Math.hypot(x - 100, y - 70) < 64));
const glow = (...place) => opaque(...place).map((value, c) => (c < 3 ? 12 * value ** 4 : 1));

function bumps(x, y) {
  const slope = [0.5 * Math.sin(x / 9), 0.5 * Math.cos(y / 11), 1];
  return [...slope.map((n) => 0.5 + (0.5 * n) / Math.hypot(...slope)), 1];
}

const CASES = [
  { name: 'source.png', paint: picture, minPsnr: EXACT },
  { name: 'bc1.dds', paint: opaque, compression: 'bc1', minPsnr: COARSE },
  { name: 'bc3.dds', paint: picture, compression: 'bc3', minPsnr: COARSE },
  { name: 'bc7-srgb.ktx2', paint: picture, role: 'color', compression: 'bc7', minPsnr: FINE },
  { name: 'etc2-srgb.ktx2', paint: picture, role: 'color', compression: 'etc2', minPsnr: COARSE },
  { name: 'uastc-srgb.ktx2', paint: picture, role: 'color', compression: 'uastc', minPsnr: FINE },
  { name: 'uastc-plain.ktx2', paint: opaque, compression: 'uastc', supercompression: 'none', minPsnr: FINE },
  { name: 'etc1s-srgb.ktx2', paint: opaque, role: 'color', compression: 'etc1s', minPsnr: COARSE },
  { name: 'etc1s-alpha.ktx2', paint: picture, compression: 'etc1s', minPsnr: COARSE },
  { name: 'r11g11b10.ktx2', paint: glow, role: 'color', compression: 'r11g11b10', minPsnr: FINE },
  // three.js takes cubes in blocks only, arrays as Basis Universal only, and volumes as plain texels on level 0.
  {
    name: 'cube.ktx2',
    paint: opaque,
    role: 'color',
    shape: 'cube',
    pages: 6,
    size: [128, 128],
    compression: 'bc7',
    minPsnr: FINE,
  },
  {
    name: 'cube.dds',
    paint: opaque,
    shape: 'cube',
    pages: 6,
    size: [128, 128],
    compression: 'bc1',
    levels: 1,
    minPsnr: COARSE,
  },
  {
    name: 'array.ktx2',
    paint: picture,
    shape: 'array',
    pages: 3,
    size: [128, 96],
    compression: 'uastc',
    minPsnr: FINE,
  },
  {
    name: 'volume.ktx2',
    paint: picture,
    shape: 'volume',
    pages: 4,
    size: [128, 96],
    levels: 1,
    minPsnr: EXACT,
  },
  ...['web', 'desktop', 'mobile'].flatMap((target) =>
    Object.entries({
      color: { paint: opaque, role: 'color' },
      cutout: { paint: leaf, role: 'cutout' },
      normal: { paint: bumps, role: 'normal' },
      odd: { paint: opaque, role: 'color', size: [203, 150] },
      hdr: { paint: glow, role: 'color' },
    }).map(([kind, source]) => ({
      // three.js takes BC6H from DDS only.
      name: `${target}-${kind}.${target === 'desktop' && kind === 'hdr' ? 'dds' : 'ktx2'}`,
      target,
      levels: 2,
      minPsnr: TARGETED,
      ...source,
    })),
  ),
];

const session = new ImageSession();

function createSource({ paint, role, shape, pages = 1, size: [width, height] = [256, 192] }) {
  const images = Array.from({ length: pages }, (_, page) => {
    const data = new Float32Array(4 * width * height);
    for (let i = 0; i < width * height; i++) data.set(paint(i % width, Math.floor(i / width), page), 4 * i);
    const image = session.createImageFromDefinition({
      width,
      height,
      type: ImageComponentType.Float32,
      data,
    });
    const layout = paint === picture || paint === leaf ? ImageLayout.RGBA : ImageLayout.RGB;
    return session.convertImage(image, layout, paint === glow ? 0 : ImageComponentType.UInt8_Norm, true);
  });
  return session.createTexture(images, { role, shape });
}

/** What of an image is to be compared: not the colour in holes, Z if the file has none, or HDR's absolute error. */
function visiblePart(image, { paint, role }, compression, isDrawn) {
  const { data, width, height } = session.convertImageToDefinition(
    image,
    ImageLayout.RGBA,
    ImageComponentType.Float32,
  );
  const values = new Float32Array(data.buffer);
  const shown = values.map((value, i) => {
    if (i % 4 === 3) return value;
    if (role === 'cutout') return value * values[i | 3];
    return paint === glow && !isDrawn ? value / (1 + value) : value;
  });
  const result = session.createImageFromDefinition({
    width,
    height,
    type: ImageComponentType.Float32,
    data: shown,
  });
  return compression === 'bc5' ? session.convertImage(result, ImageLayout.RG, 0) : result;
}

async function check(page, files, each) {
  const { name, paint, role, minPsnr, compression, supercompression, target } = each;
  const { levels = compression ? LEVELS : 1 } = each;
  const source = createSource(each);
  const written = await session.async.exportTextureToData(source, extname(name), {
    ...{ compression, supercompression, target },
    mipmaps: Boolean(compression ?? target),
  });
  files.set(`/files/${name}`, written.data);

  const { width, height } = session.readImageInfo(written.data);
  const expected = session
    .generateTextureMipmaps(session.resizeTexture(source, width, height))
    .levels.slice(0, levels);
  const views = expected.flatMap((pages, level) =>
    pages.map((image, index) => ({ image, level, page: index, ...session.getImageSize(image) })),
  );
  const hdr = paint === glow;
  const srgb = !hdr && (role === 'color' || role === 'cutout');
  const { drawn, format } = await page.evaluate((file) => globalThis.draw(file), { name, srgb, hdr, views });
  const pairs = views.map((view, i) => [
    visiblePart(
      session.createImageFromDefinition({ width: view.width, height: view.height, data: drawn[i] }),
      each,
      written.compression,
      true,
    ),
    visiblePart(view.image, each, written.compression, false),
  ]);
  const worst = Math.min(...pairs.map((pair) => session.compareImages(...pair).psnr));
  // The limit must be tight enough to catch a picture that is upside down.
  session.flipImageY(pairs[0][0]);
  const flipped = session.compareImages(...pairs[0]).psnr;

  const passed = worst >= minPsnr && flipped < minPsnr && written.warnings.length === 0;
  const figures = `${views.length} images, the worst ${worst.toFixed(1)} dB, at least ${minPsnr}; flipped ${flipped.toFixed(1)}`;
  console.log(
    `${passed ? 'ok  ' : 'FAIL'} ${name}, ${written.compression} as ${format}: ${figures}`,
    ...written.warnings,
  );
  return passed;
}

await withPage(new URL('check-three.html', import.meta.url), async (page, files) => {
  for (const each of CASES) if (!(await check(page, files, each))) process.exitCode = 1;
  if (process.argv[2]) await page.screenshot({ path: process.argv[2], fullPage: true });
});
