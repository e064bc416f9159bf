// Has three.js draw our DDS and KTX2 files in headless Chromium, and compares each mip level with its source.
// usage: node scripts/check-three.mjs [screenshot.png]
// Chromium is taken from CHROMIUM, or else from the PATH.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { ImageLayout, ImageSession } from 'texelkit';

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

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = folders.flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env.CHROMIUM ?? candidates.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('Chromium is not on the PATH; install it, or set CHROMIUM to its path');
  return path;
}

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

/** Serves the page, three.js and `files`, on loopback. */
async function serve(files) {
  const three = new URL('..', import.meta.resolve('three'));
  const read = (path) => {
    if (path === '/') return readFileSync(new URL('check-three.html', import.meta.url));
    if (!/^\/three(\/\w[\w.-]*)+\.(js|wasm)$/.test(path)) return files.get(path);
    const file = new URL(path.slice('/three/'.length), three);
    return existsSync(file) ? readFileSync(file) : undefined;
  };
  const types = { '': 'text/html', '.js': 'text/javascript' };
  const server = createServer(({ url }, response) => {
    const body = read(url);
    response.writeHead(body ? 200 : 404, {
      'content-type': types[extname(url)] ?? 'application/octet-stream',
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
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
const files = new Map();
const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-quic'],
});
const server = await serve(files);
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 680 } });
  const complain = (text) => {
    console.log(`FAIL in the page: ${text}`);
    process.exitCode = 1;
  };
  page.on('pageerror', (error) => complain(error.message));
  page.on('console', (message) => message.type() === 'error' && complain(message.text()));
  await page.goto(`http://127.0.0.1:${server.address().port}/`);

  const source = createSource(session, 256, 192);
  for (const each of [{ name: 'source.png', minPsnr: EXACT }, ...CASES]) {
    if (!(await check(session, page, files, source, each))) process.exitCode = 1;
  }
  if (process.argv[2]) await page.screenshot({ path: process.argv[2], fullPage: true });
} finally {
  await browser.close();
  server.close();
}
