const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');
const { ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const { COMPRESSIONS, expectRejection, gradient } = require('../support/basis');
const { seeded, temporaryFolder } = require('../support/common');
const { requireEsm } = require('../support/require-esm');

const ktx = requireEsm('ktx-parse');
const folder = temporaryFolder();
const session = new ImageSession();
const decode = (file, options) => session.async.createImageFromData(file, 'img', options);
const reference = (name) => fs.readFileSync(path.join(folder, `${name}.ktx2`));

const COLORS = Array.from({ length: 12 }, (_, i) => [20 * i, 240 - 20 * i, 40 * (i % 5), 250 - 15 * i]);
// A frame that repeats the one before it is stored as "no change".
COLORS[3] = COLORS[2];

beforeAll(() => {
  const script = path.join(__dirname, '../support/basis-reference.mjs');
  execFileSync(process.execPath, [script, folder, JSON.stringify(COLORS)]);
});

function expectColor(image, color) {
  const [min, max] = session.getImageColorRange(image);
  const errors = [min, max].flatMap(({ r, g, b, a }) =>
    [r, g, b, a].map((v, i) => Math.abs(255 * v - color[i])),
  );
  expect(Math.max(...errors)).toBeLessThan(9);
}

function rewritten(file, change) {
  const container = ktx.read(file);
  change(container);
  return ktx.write(container);
}

/** Makes three layers three slices, and drops all but the first from level 1 on. ktx-parse misreads ETC1S arrays. */
function toVolume(file) {
  file.writeUInt32LE(3, 28);
  file.writeUInt32LE(0, 32);
  const [globalStart, globalLength] = [file.readUInt32LE(64), file.readUInt32LE(72)];
  if (globalLength > 0) {
    const record = (i) => globalStart + 20 + 20 * i;
    file.copyWithin(record(4), record(6), record(7));
    file.copyWithin(record(5), record(9), record(10));
    file.copyWithin(record(6), record(12), globalStart + globalLength);
    file.writeUInt32LE(globalLength - 6 * 20, 72);
  } else {
    for (const entry of [104, 128, 152]) {
      for (const length of [entry + 8, entry + 16]) file.writeUInt32LE(file.readUInt32LE(length) / 3, length);
    }
  }
  return file;
}

describe.each(COMPRESSIONS)('%s', (compression) => {
  const encode = (image) =>
    session.async.exportImageToData(image, 'ktx2', { compression, supercompression: 'none' });

  test.each([
    ['array', 3],
    ['cubes', 12],
  ])('every page and level of the reference encoder’s %s', async (kind, pages) => {
    const file = path.join(folder, `${compression}-${kind}.ktx2`);
    expect(session.readImageInfo(file)).toMatchObject({ pages, levels: 4, layout: ImageLayout.RGBA });
    for (let page = 0; page < pages; page++) {
      const level = page % 4;
      const image = await session.async.importImage(file, { page, level });
      expect(session.getImageDefinition(image)).toMatchObject({
        width: 12 >> level,
        name: `${compression}-${kind}`,
      });
      expectColor(image, COLORS[page]);
    }
    await expectRejection('INVALID_ARGUMENT', session.async.importImage(file, { page: pages }));
    await expectRejection('INVALID_ARGUMENT', session.async.importImage(file, { level: 4 }));
  });

  test('the slices of a volume, of which smaller levels have fewer', async () => {
    const volume = toVolume(reference(`${compression}-array`));
    for (const page of [0, 1, 2]) expectColor(await decode(volume, { page }), COLORS[page]);
    for (const level of [1, 3]) expectColor(await decode(volume, { level }), COLORS[0]);
  });

  test('a one-dimensional texture', async () => {
    const file = await encode(gradient(session, 16, 1));
    const line = await decode(rewritten(file, (container) => (container.pixelHeight = 0)));
    expect(session.compareImages(line, await decode(file)).differingPixels).toBe(0);
  });

  test('orientation and swizzle apply', async () => {
    const file = await encode(gradient(session, 14, 10));
    const expected = await decode(file);
    session.flipImageY(expected);
    session.overrideImageFormat(expected, ImageLayout.BGRA);
    const marked = rewritten(file, ({ keyValue }) =>
      Object.assign(keyValue, { KTXorientation: 'ru', KTXswizzle: 'bgra' }),
    );
    expect(session.compareImages(await decode(marked), expected).differingPixels).toBe(0);
  });

  test('limits refuse before the data is looked at', async () => {
    const file = await encode(gradient(session, 32, 32));
    const damaged = rewritten(file, ({ levels }) => (levels[0].levelData = new Uint8Array(16)));
    await expectRejection('DECODE_FAILED', decode(damaged));
    for (const [limit, enough] of Object.entries({ maxPixels: 1024, maxBytes: 4096 })) {
      const refusing = new ImageSession({ [limit]: enough - 1 }).async.createImageFromData(damaged);
      expect((await expectRejection('LIMIT_EXCEEDED', refusing)).message).toContain(limit);
      const exact = new ImageSession({ [limit]: enough });
      await exact.async.createImageFromData(file);
      expect(exact.getMemoryUsage()).toEqual({ images: 1, bytes: 4096 });
    }
  });

  test('damaged files fail cleanly, and the next file is read', async () => {
    const file = await session.async.exportImageToData(gradient(session, 32, 32), 'ktx2', { compression });
    const fresh = new ImageSession();
    for (const length of [20, 100, 200, file.length - 1])
      await expectRejection('DECODE_FAILED', fresh.async.createImageFromData(file.subarray(0, length)));
    // The start of the zstd frame, or of the codebooks.
    const start = Number(new DataView(file.buffer).getBigUint64(compression === 'uastc' ? 80 : 64, true));
    await expectRejection(
      'DECODE_FAILED',
      fresh.async.createImageFromData(file.slice().fill(0, start, start + 8)),
    );
    expect(fresh.getAllImages()).toEqual([]);

    const random = seeded(3);
    for (let i = 0; i < 8; i++) {
      const changed = file.with(random.int(start, file.length - 1), random.int(0, 255));
      const outcome = await fresh.async.createImageFromData(changed).then(
        (image) => fresh.getImageSize(image).width,
        (error) => error.code,
      );
      expect([32, 'DECODE_FAILED']).toContain(outcome);
    }
    expect(session.getImageSize(await decode(file))).toEqual({ width: 32, height: 32 });
  });
});

test('a video frame builds on those before it', async () => {
  for (const page of [3, 0, 1]) expectColor(await decode(reference('etc1s-video'), { page }), COLORS[page]);
});

test('the descriptor says what is Basis Universal, whatever the Vulkan format', async () => {
  const file = rewritten(reference('uastc-array'), (container) => (container.vkFormat = 37));
  expectColor(await decode(file, { page: 1 }), COLORS[1]);
});

test('UASTC under zlib', async () => {
  const file = rewritten(reference('uastc-array'), (container) => {
    container.supercompressionScheme = 3;
    for (const level of container.levels) level.levelData = zlib.deflateSync(level.levelData);
  });
  expectColor(await decode(file, { page: 2, level: 1 }), COLORS[2]);
  await expectRejection('DECODE_FAILED', decode(file.fill(7, file.length - 20)));
});

test('a level that declares more bytes than its blocks have is refused', async () => {
  const file = rewritten(reference('uastc-array'), (container) => {
    container.supercompressionScheme = 2;
    container.levels[0].uncompressedByteLength = 2 ** 30;
  });
  expect((await expectRejection('DECODE_FAILED', decode(file))).message).toContain(`${2 ** 30}`);
});

test.each(['hdr-4x4', 'hdr-6x6', 'hdr-6x6-intermediate'])('%s gives halves above 1', async (name) => {
  const image = await decode(reference(name));
  expect(session.getImageComponentType(image)).toBe(ImageComponentType.Float16);
  expect(session.getImagePixelColor(image, 5, 5).g).toBeCloseTo((4 * COLORS[0][1]) / 255, 1);
});
