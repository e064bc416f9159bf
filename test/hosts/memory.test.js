const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { noise, outcome, snapshot } = require('../async/support/work');
const { expectError } = require('../support/common');
const { expectOk, isPlainLinux, testIf, ulimit } = require('./support/child');

const { RGBA } = ImageLayout;
const { Float64 } = ImageComponentType;
const BYTES = 4 * 64 * 64;

describe('limits', () => {
  test('maxBytes counts every image, and makes room again', () => {
    const session = new ImageSession({ maxBytes: 2 * BYTES });
    const [first, second] = [noise(session, 64, 1), noise(session, 64, 2)];
    const before = snapshot(session, first);
    for (const grow of [
      () => session.createImageFromDefinition({ width: 1, height: 1 }),
      () => session.copyImage(first),
      () => session.resizeImage(first, 65, 64),
      () => session.convertImage(first, RGBA, Float64, true),
      () => session.generateMipmaps(first),
      () => session.createImageFromData(session.exportImageToData(first, 'png')),
    ]) {
      expect(expectError('LIMIT_EXCEEDED', grow).message).toMatch('maxBytes');
    }
    expect([snapshot(session, first), session.getMemoryUsage()]).toEqual([
      before,
      { images: 2, bytes: 2 * BYTES },
    ]);
    session.blurImage(first, 3);
    session.deleteImage(second);
    session.resizeImage(first, 128, 64);
    expect(session.getMemoryUsage()).toEqual({ images: 1, bytes: 2 * BYTES });
  });

  test('calls that overlap cannot pass maxBytes together', async () => {
    const session = new ImageSession({ threads: 8, maxBytes: 3 * BYTES });
    const calls = Array.from({ length: 20 }, () =>
      session.async.createImageFromDefinition({ width: 64, height: 64 }),
    );
    const outcomes = await Promise.all(calls.map(outcome));
    expect(outcomes.sort()).toEqual([...Array(17).fill('LIMIT_EXCEEDED'), 'done', 'done', 'done']);
    expect(session.getMemoryUsage().bytes).toBe(3 * BYTES);
  });

  test('maxPixels holds for every format that can be read back', () => {
    const source = new ImageSession();
    const image = noise(source, 64);
    const session = new ImageSession({ maxPixels: 64 * 64 - 1 });
    for (const { extensions } of source.getExportImageFormats()) {
      const file = source.exportImageToData(image, extensions[0]);
      expect(expectError('LIMIT_EXCEEDED', () => session.createImageFromData(file)).message).toMatch(
        'maxPixels',
      );
    }
  });
});

// V8 needs about 1 GB of addresses for itself. With one malloc arena, that does not grow with the threads.
const underLimit = { wrapper: ulimit('-v 2000000'), env: { MALLOC_ARENA_MAX: '1' }, flags: ['--expose-gc'] };
const withUlimit = testIf(isPlainLinux, 'Linux without a sanitizer');

describe('under ulimit -v', () => {
  withUlimit('limits refuse before allocating, and a failed allocation is OUT_OF_MEMORY', () =>
    expectOk(async ({ texelkit, work, assert }) => {
      const { ImageSession, ImageLayout, ImageComponentType } = texelkit;
      const huge = {
        width: 16384,
        height: 16384,
        layout: ImageLayout.RGBA,
        type: ImageComponentType.Float32,
      };
      for (const [options, code] of [
        [{ maxBytes: 2 ** 30 }, 'LIMIT_EXCEEDED'],
        [{ maxPixels: 2 ** 20 }, 'LIMIT_EXCEEDED'],
        [{}, 'OUT_OF_MEMORY'],
      ]) {
        const session = new ImageSession(options);
        const image = session.convertImage(work.noise(session, 64), huge.layout, huge.type, true);
        const before = work.snapshot(session, image);
        for (const [name, ...args] of [
          ['createImageFromDefinition', huge],
          ['updateImageFromDefinition', image, huge],
          ['resizeImage', image, 16384, 16384],
          ['stretchImage', image, 256, 256, 0, 0, undefined, true],
        ]) {
          assert.throws(() => session[name](...args), { code });
          await assert.rejects(session.async[name](...args), { code });
        }
        assert.deepEqual(work.snapshot(session, image), before);
        await session.async.blurImage(image, 2);
      }
      console.log('ok');
    }, underLimit),
  );

  withUlimit('with memory nearly gone, calls fail with OUT_OF_MEMORY, and the session recovers', () =>
    expectOk(async ({ texelkit: { ImageSession }, work, assert }) => {
      const session = new ImageSession({ threads: 2 });
      // Twice the room that is left below, which is 24 to 34 MiB by how the address space happens to lie.
      const image = work.noise(session, 4200);
      const before = work.snapshot(session, image);
      const file = await session.async.exportImageToData(image, 'tga');
      // V8 collects when an allocation fails, so garbage would turn into room later. Arrays are freed in a second pass.
      for (let pass = 0; pass < 3; pass++)
        await new Promise((resolve) => setTimeout(resolve, 20, globalThis.gc()));
      const ballast = [];
      const fill = () => {
        for (;;) ballast.push(session.createImageFromDefinition({ width: 2048, height: 1024 }));
      };
      assert.throws(fill, { code: 'OUT_OF_MEMORY' });
      // Node itself aborts if it gets no memory at all.
      session.deleteImages(ballast.splice(0, 3));

      for (const [name, ...args] of [
        ['blurImage', image, 5],
        ['rotateImage', image, 30],
        ['fillUnusedPixels', image, 'transparent'],
        ['getImageDefinition', image],
        ['exportImageToData', image, 'tga'],
        ['createImageFromData', file],
      ]) {
        assert.throws(() => session[name](...args), { code: 'OUT_OF_MEMORY' }, name);
        await assert.rejects(session.async[name](...args), { code: 'OUT_OF_MEMORY' }, name);
      }
      session.deleteImages(ballast);
      assert.deepEqual(work.snapshot(session, image), before);
      await session.async.blurImage(image, 5);
      console.log('ok');
    }, underLimit),
  );
});
