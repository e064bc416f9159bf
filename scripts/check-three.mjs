// Has three.js draw our DDS and KTX2 files in headless Chromium, and compares each mip level with its source.
// usage: node scripts/check-three.mjs [screenshot.png]
// Chromium is taken from CHROMIUM, or else from the PATH.
import { extname } from 'node:path';
import { ImageLayout, ImageSession } from 'texelkit';
import { withPage } from './support/browser.mjs';

const LEVELS = 3;
// In dB. The first is for a plain copy; ETC1S is the coarsest of the encodings.
const [EXACT, FINE, COARSE] = [Infinity, 37, 32];

const CASES = [
  { name: 'bc1.dds', compression: 'bc1', opaque: true, minPsnr: COARSE },
  { name: 'bc3.dds', compression: 'bc3', minPsnr: COARSE },
  { name: 'bc7-srgb.ktx2', compression: 'bc7', srgb: true, minPsnr: FINE },
  { name: 'uastc-srgb.ktx2', compression: 'uastc', srgb: true, minPsnr: FINE },
  { name: 'uastc-plain.ktx2', compression: 'uastc', supercompression: 'none', opaque: true, minPsnr: FINE },
  { name: 'etc1s-srgb.ktx2', compression: 'etc1s', srgb: true, opaque: true, minPsnr: COARSE },
  { name: 'etc1s-alpha.ktx2', compression: 'etc1s', minPsnr: COARSE },
];

/** Gradients, rings and a letter F, so that no flip or swap of channels leaves it alike. */
function createSource(session, width, height) {
  const data = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const inStem = x >= 32 && x < 48 && y >= 16 && y < 112;
      const inBars = x >= 32 && ((x < 96 && y >= 16 && y < 32) || (x < 80 && y >= 48 && y < 64));
      const rings = 24 * Math.sin(Math.hypot(x - 170, y - 110) / 9);
      const color = inStem || inBars ? [250, 250, 250] : [x + rings, 30 + y + rings, 200 - x / 2 + rings];
      data.set([...color, 255 - (x * y) / 256], 4 * (y * width + x));
    }
  }
  return session.createImageFromDefinition({ width, height, data });
}

async function check(session, page, files, source, { name, opaque, minPsnr, ...options }) {
  const image = opaque ? session.convertImage(source, ImageLayout.RGB, 0) : source;
  const srgb = options.srgb ?? false;
  const mipmaps = options.compression !== undefined;
  const expected = session.generateMipmaps(image, { srgb }).slice(0, mipmaps ? LEVELS : 1);
  files.set(
    `/files/${name}`,
    await session.async.exportImageToData(image, extname(name), { ...options, mipmaps }),
  );

  const sizes = expected.map((level) => session.getImageSize(level));
  const { levels, format } = await page.evaluate((file) => globalThis.draw(file), { name, srgb, sizes });
  const drawn = levels.map((pixels, i) =>
    session.createImageFromDefinition({ ...sizes[i], data: Uint8Array.from(pixels) }),
  );
  const psnrs = drawn.map((level, i) => session.compareImages(level, expected[i]).psnr);
  // The limit must be tight enough to catch a picture that is upside down.
  session.flipImageY(drawn[0]);
  const flipped = session.compareImages(drawn[0], expected[0]).psnr;

  const passed = psnrs.every((psnr) => psnr >= minPsnr) && flipped < minPsnr;
  const figures = `${psnrs.map((psnr) => psnr.toFixed(1)).join(', ')} dB, at least ${minPsnr}`;
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${name} as ${format}: ${figures}; flipped ${flipped.toFixed(1)}`);
  return passed;
}

const session = new ImageSession();
await withPage(new URL('check-three.html', import.meta.url), async (page, files) => {
  const source = createSource(session, 256, 192);
  for (const each of [{ name: 'source.png', minPsnr: EXACT }, ...CASES]) {
    if (!(await check(session, page, files, source, each))) process.exitCode = 1;
  }
  if (process.argv[2]) await page.screenshot({ path: process.argv[2], fullPage: true });
});
