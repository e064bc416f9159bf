// The Basis Universal encoders run long, and must behave like any other call.
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { COMPRESSIONS, expectRejection, gradient } = require('../support/basis');
const { expectError, seeded, temporaryFolder } = require('../support/common');

const folder = temporaryFolder();
const session = new ImageSession();
const uastc = { compression: 'uastc', effort: 0 };
const small = () => session.async.exportImageToData(gradient(session, 8, 8), 'ktx2', uastc);
const subfolder = () => fs.mkdtempSync(path.join(folder, 'case-'));

/** Takes many seconds, unless it is stopped. */
function slowExport(owner, twins, file, compression) {
  const image = owner.createImageFromDefinition({
    width: 4096,
    height: 4096,
    data: Buffer.alloc(2 ** 26, seeded(1).bytes(1000003)),
  });
  return { image, done: twins.exportImage(image, file, { compression, effort: 10 }) };
}

test.each(COMPRESSIONS)('%s gives the same in synchronous and asynchronous calls', async (compression) => {
  const image = gradient(session, 20, 12);
  const file = session.exportImageToData(image, 'ktx2', { compression });
  expect(await session.async.exportImageToData(image, 'ktx2', { compression })).toEqual(file);
  const later = await session.async.createImageFromData(file);
  expect(session.compareImages(session.createImageFromData(file), later).differingPixels).toBe(0);
});

test('calls on one image keep their order, and no other image shows', async () => {
  const own = new ImageSession();
  const image = gradient(own, 8, 8);
  const seen = [];
  const twins = own.async.with({ onProgress: () => seen.push(own.getAllImages().length) });
  void own.async.fillImageWithColor(image, { r: 1, g: 0, b: 0, a: 1 });
  const exported = twins.exportImageToData(image, 'ktx2', { ...uastc, mipmaps: true });
  expectError('IMAGE_BUSY', () => own.flipImageY(image));
  await own.async.fillImageWithColor(image, { r: 0, g: 1, b: 0, a: 1 });
  expect(new Set(seen)).toEqual(new Set([1]));

  const read = await own.async.createImageFromData(await exported);
  expect(own.getImagePixelColor(read, 1, 1)).toEqual({ r: 1, g: 0, b: 0, a: 1 });
  expect(own.getAllImages()).toEqual([image, read]);
});

test('input bytes are safe to reuse at once, also while the call waits for its turn', async () => {
  const file = Buffer.from(await small());
  const expected = await session.async.createImageFromData(file);
  const single = new ImageSession({ threads: 1 });
  const reading = Array.from({ length: 6 }, () => single.async.createImageFromData(file));
  file.fill(0);
  for (const image of await Promise.all(reading))
    expect(single.getImageDefinition(image).data).toEqual(session.getImageDefinition(expected).data);
});

test('progress rises to 1, tile by tile', async () => {
  const seen = [];
  const twins = session.async.with({ onProgress: (fraction) => seen.push(fraction) });
  // Noise at full effort: reports that follow each other quickly are merged, and flat blocks take no time.
  const data = Buffer.alloc(2 ** 22, seeded(1).bytes(100003));
  const noise = session.createImageFromDefinition({ width: 1024, height: 1024, data });
  await twins.exportImageToData(noise, 'ktx2', { ...uastc, effort: 10 });
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(seen.filter((fraction) => fraction > 0.1 && fraction < 0.9).length).toBeGreaterThanOrEqual(3);
  expect(seen.indexOf(1)).toBe(seen.length - 1);
});

test.each(COMPRESSIONS)('aborting %s stops the encoder, and keeps the old file', async (compression) => {
  const file = path.join(subfolder(), 'old.ktx2');
  fs.writeFileSync(file, 'old');
  const { image, done } = slowExport(
    session,
    session.async.with({ signal: AbortSignal.timeout(300) }),
    file,
    compression,
  );
  await expectRejection('ABORTED', done);
  expect(fs.readdirSync(path.dirname(file))).toEqual(['old.ktx2']);
  expect(fs.readFileSync(file, 'utf8')).toBe('old');
  session.deleteImage(image);
  expect((await small()).length).toBeGreaterThan(0);
});

test('disposing stops an export, but not that of another session', async () => {
  const own = new ImageSession();
  const { done } = slowExport(own, own.async, path.join(subfolder(), 'never.ktx2'), 'uastc');
  const other = new Promise((resolve) => setTimeout(resolve, 200)).then(small);
  setTimeout(() => own.dispose(), 300);
  await expectRejection('SESSION_DISPOSED', done);
  expect((await other).length).toBeGreaterThan(0);
});

test('a file holds the same bytes, and a bad path fails before the encoding', async () => {
  const file = path.join(subfolder(), 'täst 图.KTX2');
  await expect(session.async.exportImage(gradient(session, 8, 8), file, uastc)).resolves.toBeUndefined();
  expect(Buffer.compare(fs.readFileSync(file), await small())).toBe(0);
  expect(fs.readdirSync(path.dirname(file))).toHaveLength(1);

  const { done } = slowExport(session, session.async, path.join(folder, 'missing', 'a.ktx2'), 'uastc');
  expect((await expectRejection('IO_ERROR', done)).cause.code).toBe('ENOENT');
});
