const { ImageError, ImageSession } = require('texelkit');
const { expectError } = require('../support/common');
const { LONG_JOB_SIDE, noise, outcome, snapshot, startLongJob } = require('./support/work');

const RED = { r: 1, g: 0, b: 0, a: 1 };
const BLUE = { r: 0, g: 0, b: 1, a: 1 };

let session;
beforeEach(() => (session = new ImageSession({ threads: 2 })));
afterEach(() => session.dispose());

const blank = (side) => session.createImageFromDefinition({ width: side, height: side });

test('a call on two images waits for both, and holds up both', async () => {
  const [slow, quick, last] = [blank(1500), blank(4), blank(4)];
  const twins = session.async;
  twins.fillImageWithColor(slow, RED);
  twins.blurImage(slow, 12);
  twins.setSubImage(quick, slow, 0, 0);
  twins.fillImageWithColor(slow, BLUE);
  twins.setSubImage(last, quick, 0, 0);
  twins.fillImageWithColor(quick, BLUE);
  const colors = [last, quick, slow].map((image) => twins.getImagePixelColor(image, 1, 1));
  expect(await Promise.all(colors)).toEqual([RED, BLUE, BLUE]);
});

test('calls that name two images in opposite orders do not deadlock', async () => {
  const [a, b] = [noise(session, 64, 1), noise(session, 64, 2)];
  const expected = snapshot(session, b);
  const calls = Array.from({ length: 200 }, (_, i) =>
    session.async.setSubImage(...(i % 2 ? [b, a] : [a, b]), 0, 0),
  );
  await Promise.all(calls);
  expect([snapshot(session, a), snapshot(session, b)]).toEqual([expected, expected]);
});

test('a copy keeps its pixels while the original changes in place', async () => {
  const original = noise(session, 1024);
  const expected = snapshot(session, original);
  const copy = session.copyImage(original);
  const reads = session.async.compareImages(copy, copy);
  await Promise.all([session.async.invertImageColor(original), session.async.flipImageY(original), reads]);
  expect(snapshot(session, copy)).toEqual(expected);
  expect(snapshot(session, original)).not.toEqual(expected);
});

test.each([1, 2])('with %i threads, a short call overtakes a long one on another image', async (threads) => {
  const own = new ImageSession({ threads });
  const long = outcome(startLongJob(own.async, noise(own, LONG_JOB_SIDE)));
  await own.async.blurImage(noise(own, 8), 1);
  own.dispose();
  expect(await long).toBe('SESSION_DISPOSED');
});

test('a failed call does not hold up the next', async () => {
  const image = blank(8);
  const calls = [
    session.async.getSubImage(image, 4, 4, 100, 100),
    session.async.setSubImage(image, 2 ** 40, 0, 0),
    session.async.blurImage(image, -1),
    session.async.fillImageWithColor(image, RED),
  ];
  expect(await Promise.all(calls.map(outcome))).toEqual([
    'INVALID_ARGUMENT',
    'INVALID_HANDLE',
    'INVALID_ARGUMENT',
    'done',
  ]);
  expect(session.getImagePixelColor(image, 0, 0)).toEqual(RED);
});

test('a twin rejects with the error that the synchronous call throws', async () => {
  const expected = expectError('IO_ERROR', () => session.importImage('no such file.png'));
  const error = await session.async.importImage('no such file.png').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ImageError);
  expect([error.code, error.message, error.cause.code]).toEqual(['IO_ERROR', expected.message, 'ENOENT']);
});

test('arguments are read when the call is made', async () => {
  const [image, other] = [blank(8), blank(9)];
  const color = { ...RED };
  const list = [image];
  session.async.blurImage(image, 2);
  session.async.fillImageWithColor(image, color);
  const sizes = session.async.getImagesSizes(list);
  Object.assign(color, BLUE);
  list[0] = other;
  expect(await sizes).toEqual({ widths: [8], heights: [8] });
  expect(await session.async.getImagePixelColor(image, 0, 0)).toEqual(RED);
});

test('a long queue neither overflows the stack nor loses its order', async () => {
  const image = blank(200);
  session.async.flipImageY(image);
  const widths = Array.from({ length: 10_000 }, (_, i) => {
    session.async.setImageRoI(image, 0, 0, 1 + (i % 200), 1);
    return session.async.getImageRoI(image).then(({ w }) => w);
  });
  expect((await Promise.all(widths)).findIndex((w, i) => w !== 1 + (i % 200))).toBe(-1);
});

describe('IMAGE_BUSY', () => {
  test('meets a synchronous call on any image with queued work, until that is done', async () => {
    const [target, source, free] = [blank(8), blank(8), blank(8)];
    const pending = session.async.setSubImage(target, source, 0, 0);
    for (const image of [target, source]) {
      const { message } = expectError('IMAGE_BUSY', () => session.flipImageY(image));
      expect(message).toMatch(`flipImageY: image ${image}`);
      expectError('IMAGE_BUSY', () => session.getImagePixelColor(image, 0, 0));
      expectError('IMAGE_BUSY', () => session.deleteImages([free, image]));
      expectError('IMAGE_BUSY', () => session.fillUnusedPixels(free, undefined, 1, image));
    }
    session.flipImageY(free);
    await pending;
    session.deleteImages([target, source, free]);
    expect(session.getAllImages()).toEqual([]);
  });

  test('is over by the time that a failure is seen', async () => {
    const image = blank(8);
    await expect(session.async.getSubImage(image, 0, 0, 9, 9)).rejects.toThrow('getSubImage');
    expect(session.getImageSize(image)).toEqual({ width: 8, height: 8 });
  });
});

describe('with work in flight', () => {
  test('deleting waits its turn', async () => {
    const image = noise(session, 512);
    const expected = snapshot(session, image);
    const copy = session.async.copyImage(image);
    const calls = [
      session.async.blurImage(image, 9),
      session.async.deleteImage(image),
      session.async.blurImage(image, 9),
    ];
    expect(await Promise.all(calls.map(outcome))).toEqual(['done', 'done', 'INVALID_HANDLE']);
    expect(snapshot(session, await copy)).toEqual(expected);
    expect(session.getMemoryUsage()).toEqual({ images: 1, bytes: 4 * 512 * 512 });
  });

  test('disposing fails the running, the queued and the later calls', async () => {
    const images = [1, 2, 3].map((seed) => noise(session, 512, seed));
    const calls = images.flatMap((image) => [
      session.async.getImageDefinition(image),
      session.async.invertImageColor(image),
      session.async.deleteImage(image),
    ]);
    session.dispose();
    calls.push(session.async.createCheckerboardImage(8, 8, 1));
    expect(await Promise.all(calls.map(outcome))).toEqual(calls.map(() => 'SESSION_DISPOSED'));
  });

  test('disposing is safe at any moment', async () => {
    const seen = new Set();
    for (let turns = 0; turns < 60; turns++) {
      const own = new ImageSession({ threads: 3 });
      const image = noise(own, 400);
      const calls = [own.async.invertImageColor(image), own.async.getImageDefinition(image)].map(outcome);
      if (turns % 2) await calls[0];
      for (let i = 0; i < turns; i++) await new Promise(setImmediate);
      own.dispose();
      for (const status of await Promise.all(calls)) seen.add(status);
    }
    expect([...seen].sort()).toEqual(['SESSION_DISPOSED', 'done']);
  });
});

test('a crowd of pipelines holds only a few images at a time', async () => {
  const file = session.exportImageToData(noise(session, 256), 'png');
  session.deleteImages(session.getAllImages());
  const held = [];
  const pipeline = async () => {
    const image = await session.async.createImageFromData(file);
    held.push(session.getMemoryUsage().images);
    await session.async.resizeImage(image, 128, 128);
    await session.async.exportImageToData(image, 'png');
    await session.async.deleteImage(image);
  };
  await Promise.all(Array.from({ length: 32 }, pipeline));
  expect(Math.max(...held)).toBeLessThanOrEqual(6);
});

test('a new image does not wait for a long queue of edits', async () => {
  const file = session.exportImageToData(blank(1), 'png');
  let edits = 0;
  const queued = Array.from({ length: 400 }, () =>
    session.async.blurImage(blank(256), 2).then(() => edits++),
  );
  await session.async.createImageFromData(file);
  expect(edits).toBeLessThan(queued.length / 2);
  await Promise.all(queued);
});
