// libvips belongs to the whole process, so these run in processes of their own.
const { spawnSync } = require('node:child_process');
const path = require('node:path');

const ROOT = path.join(__dirname, '..', '..');

/** Runs a function, which must not use this file's variables, and returns its result. */
function runAlone(main, env) {
  const script = `Promise.resolve((${main})()).then((result) => console.log(JSON.stringify(result)))`;
  const options = { cwd: ROOT, env: { ...process.env, ...env }, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync(process.execPath, ['-e', script], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

/** Whole, damaged and truncated files of each format. Returns how many were read. */
function useEveryFormat() {
  const { material } = require('texelkit');
  const data = Uint8Array.from({ length: 64 * 64 * 4 }, (_, i) => (i * i) >> 5);
  const image = material.createImageFromDefinition({ width: 64, height: 64, data });
  const files = ['png', 'jpg', 'webp', 'gif', 'avif'].map((extension) =>
    material.exportImageToData(image, extension),
  );
  files.push(material.exportImageToData(image, 'tif', { compression: 'jpeg' }));
  files.push(
    Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><path d="M0 0h9v9"/></svg>'),
  );
  for (const file of files) {
    const half = file.length >> 1;
    for (const damaged of [file.subarray(0, half), Buffer.from(file).fill(255, half, half + 20)]) {
      try {
        material.createImageFromData(damaged);
      } catch (error) {
        if (error.code !== 'DECODE_FAILED') throw error;
      }
    }
  }
  return files.map((file) => material.createImageFromData(file)).length;
}

test('prints nothing, also for damaged files', () => {
  expect(runAlone(useEveryFormat)).toBe(7);
});

// A sanitizer's runtime must stay first.
const SYSTEM_GLIB = { LD_PRELOAD: `${process.env.LD_PRELOAD ?? ''} libgobject-2.0.so.0`.trim() };
const hasSystemGlib =
  process.platform === 'linux' &&
  spawnSync(process.execPath, ['-v'], { env: { ...process.env, ...SYSTEM_GLIB } }).stderr.length === 0;
if (!hasSystemGlib) console.log('Skipping a test: there is no system GLib to preload.');
(hasSystemGlib ? test : test.skip)("works beside the system's GLib, as in Electron", () => {
  expect(runAlone(useEveryFormat, SYSTEM_GLIB)).toBe(7);
});

test("leaves sharp's cache and settings alone when both use one libvips", () => {
  const state = runAlone(`async () => {
    const sharp = require('sharp');
    const libraries = () => process.report.getReport().sharedObjects.filter((name) => /libvips-(cpp\\.|42)[^/\\\\]*$/.test(name));
    process.env.TEXELKIT_LIBVIPS = libraries().find((name) => !name.endsWith('cpp.dll'));
    const look = () => ({ items: sharp.cache().items, threads: sharp.concurrency(), libraries: libraries() });
    const before = look();
    (${useEveryFormat})();
    const after = look();
    await sharp({ create: { width: 9, height: 9, channels: 3, background: 'red' } }).blur().jpeg().toBuffer();
    return { before, after, cachedForSharp: sharp.cache().items.current };
  }`);
  expect(state.after).toEqual(state.before);
  expect(state.cachedForSharp).toBeGreaterThan(0);
});

test('without libvips, PNG and TIFF work and the rest say what is missing', () => {
  const result = runAlone(
    () => {
      const { material } = require('texelkit');
      const image = material.createImageFromDefinition({ width: 1, height: 1 });
      for (const extension of ['png', 'tif'])
        material.createImageFromData(material.exportImageToData(image, extension));
      const names = material.getExportImageFormats().map(({ name }) => name);
      return material.async
        .exportImageToData(image, 'jpg')
        .catch(({ code, message }) => ({ names, code, message }));
    },
    { TEXELKIT_LIBVIPS: path.join(ROOT, 'absent-library') },
  );
  expect(result).toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringContaining('absent-library'),
  });
  expect(result.names).toContain('PNG');
  expect(result.names).not.toContain('JPEG');
});

// The baseline target also selects the bundled zlib instead of Node's.
test('every SIMD target writes the same PNG, and reads it back', () => {
  const roundTrips = () => {
    const {
      material,
      ImageLayout: { Lum, LumA, RGB, RGBA },
    } = require('texelkit');
    return [Lum, LumA, RGB, RGBA].map((layout, i) => {
      const data = Uint8Array.from(
        { length: 333 * 99 * (i + 1) },
        (_, at) => 99 * Math.sin(at / 53) + ((at * at) % 7),
      );
      const file = material.exportImageToData(
        material.createImageFromDefinition({ width: 333, height: 99, layout, data }),
        'png',
      );
      require('node:assert').ok(
        Buffer.from(data).equals(material.getImageDefinition(material.createImageFromData(file)).data),
      );
      return require('node:crypto').createHash('sha256').update(file).digest('hex');
    });
  };
  const [best, ...others] = require('texelkit')
    .getRuntimeInfo()
    .simdTargets.map((TEXELKIT_SIMD) => runAlone(roundTrips, { TEXELKIT_SIMD }));
  for (const hashes of others) expect(hashes).toEqual(best);
  expect(best).toHaveLength(4);
});
