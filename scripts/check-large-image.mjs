// Works on one 16384² RGBA Float32 image, which has 4 GiB. Needs about 13 GiB of memory and 2 GiB of disk.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EdgeFilter, ImageComponentType, ImageLayout, ImageSession } from 'texelkit';

const SIDE = 16384;
const LAST = SIDE - 1;
const MARK = 64;
const GREY = { r: 0.25, g: 0.25, b: 0.25, a: 1 };
const RED = { r: 1, g: 0, b: 0, a: 1 };

const session = new ImageSession();
const folder = mkdtempSync(join(tmpdir(), 'texelkit-large-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

function expectColor(image, x, y, expected) {
  const found = session.getImagePixelColor(image, x, y);
  const near = Object.keys(expected).every((key) => Math.abs(found[key] - expected[key]) < 0.003);
  assert.ok(near, `pixel ${x}, ${y} is ${JSON.stringify(found)}, not ${JSON.stringify(expected)}`);
}

/** The mark is at the far end of the memory, where an offset of 32 bits would go wrong. */
function expectMarked(image) {
  const { width, height } = session.getImageSize(image);
  expectColor(image, width - 1, height - 1, RED);
  for (const y of [0, height / 2 - 1, height / 2]) expectColor(image, width - 1, y, GREY);
  expectColor(image, 0, height - 1, GREY);
}

function expectMarkedAndDelete(image) {
  expectMarked(image);
  session.deleteImage(image);
}

const format = { layout: ImageLayout.RGBA, type: ImageComponentType.Float32 };
const image = session.createImageFromDefinition({ width: SIDE, height: SIDE, ...format });

const steps = {
  fill() {
    session.fillImageWithColor(image, GREY);
    session.fillImageWithColor(image, RED, SIDE - MARK, SIDE - MARK);
    assert.equal(session.getMemoryUsage().bytes, 2 ** 32);
  },
  'colour range'() {
    assert.deepEqual(session.getImageColorRange(image), [
      { r: 0.25, g: 0, b: 0, a: 1 },
      { r: 1, g: 0.25, b: 0.25, a: 1 },
    ]);
  },
  'invert twice'() {
    session.invertImageColor(image);
    expectColor(image, LAST, LAST, { r: 0, g: 1, b: 1 });
    session.invertImageColor(image);
  },
  'flip, and turn back'() {
    session.flipImageY(image);
    session.flipImageX(image);
    expectColor(image, 0, 0, RED);
    session.rotateImage(image, 180);
  },
  blur: () => session.async.blurImage(image, 3),
  'shift by half a pixel': () => session.translateImage(image, 0.5, 0.5, EdgeFilter.Extend),
  dilate() {
    session.fillImageWithColor(image, { r: 0, g: 0, b: 0, a: 0 }, SIDE - 8, SIDE - 8);
    session.fillUnusedPixels(image, 'transparent', -1, 0, true);
  },
  convert: () =>
    expectMarkedAndDelete(session.convertImage(image, ImageLayout.BGR, ImageComponentType.Float16)),
  resize() {
    const copy = session.copyImage(image);
    session.resizeImage(copy, 4096, 4096);
    expectMarkedAndDelete(copy);
  },
  'raw bytes out and in'() {
    const definition = session.getImageDefinition(image);
    expectMarkedAndDelete(session.createImageFromDefinition(definition));
  },
  async 'EXR out and in'() {
    const file = join(folder, 'large.exr');
    await session.async.exportImage(image, file, { compression: 'zip', effort: 0 });
    expectMarkedAndDelete(await session.async.importImage(file));
  },
  'TIFF out and in'() {
    const file = join(folder, 'large.tif');
    session.exportImage(image, file, { compression: 'deflate', effort: 0 });
    expectMarkedAndDelete(session.importImage(file));
  },
};

for (const [name, step] of Object.entries(steps)) {
  await step();
  expectMarked(image);
  console.log(`ok: ${name}`);
}
session.dispose();
