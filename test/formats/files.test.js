// What holds for every photo format: names, damage, metadata, pages, cancelling.
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { ImageSession } = require('texelkit');
const { seeded, expectError, temporaryFolder } = require('../support/common');
const { assertSame } = require('../support/compare');
const { shape } = require('../support/pictures');
const { session, read, write, fromCodes, smooth, toSharp } = require('./support/photo');

const EXTENSIONS = ['png', 'jpg', 'webp', 'tif', 'gif', 'avif'];
const folder = temporaryFolder();
const source = smooth(40, 24);
const create = (picture) => session.createImageFromDefinition(picture.definition);

test.each(['png', 'webp', 'tif', 'avif'])('%s keeps the colour under alpha 0', (extension) => {
  const wanted = fromCodes(shape(20, 20), (x, y, c) => [200, 100, 50, 0][c]);
  assertSame(read(write(wanted, extension, { lossless: true })), wanted);
});

describe.each(EXTENSIONS)('%s', (extension) => {
  test.each(['a[1]', 'täst 图', 'b[page=1].x'])('the name %s is only a name', (name) => {
    const file = path.join(folder, `${name}.${extension.toUpperCase()}`);
    session.exportImage(create(source), file);
    expect(fs.readFileSync(file).equals(write(source, extension))).toBe(true);
    expect(session.getImageDefinition(session.importImage(file))).toMatchObject({ name, width: 40 });
  });

  test('content decides the format, and an overwritten file gives the new pixels', () => {
    const file = path.join(folder, 'changing.png');
    for (const code of [0, 255]) {
      fs.writeFileSync(
        file,
        write(
          fromCodes(source, () => code),
          extension,
        ),
      );
      expect(session.getImagePixelColor(session.importImage(file), 5, 5).g).toBe(code / 255);
    }
  });

  test('no metadata is added', async () => {
    const { icc, exif, xmp, iptc, comments } = await sharp(write(source, extension)).metadata();
    expect([icc, exif, xmp, iptc, comments].filter(Boolean)).toEqual([]);
  });

  test('a truncated file is an error', () => {
    const file = write(smooth(40, 24, 'RGBA'), extension);
    for (let length = file.length - 1; length >= 16; length -= length > file.length - 6 ? 1 : 23) {
      expectError('DECODE_FAILED', () => read(file.subarray(0, length)));
    }
  });

  test('damage gives an image or a fitting error', () => {
    const random = seeded(17);
    const small = new ImageSession({ maxPixels: 1 << 16 });
    const intact = write(source, extension);
    const codes = new Set();
    for (let round = 0; round < 150; round++) {
      const file = Buffer.from(intact);
      for (let i = 0; i < 3; i++) file[random.int(0, file.length - 1)] = random.int(0, 255);
      try {
        small.createImageFromData(file);
      } catch (error) {
        codes.add(error.code);
      }
    }
    expect(codes).toContain('DECODE_FAILED');
    expect(['DECODE_FAILED', 'UNSUPPORTED_FORMAT', 'LIMIT_EXCEEDED']).toEqual(
      expect.arrayContaining([...codes]),
    );
  });

  test('a page or level that the file lacks is refused', () => {
    for (const options of [{ page: 1 }, { level: 1 }]) {
      expectError('INVALID_ARGUMENT', () => read(write(source, extension), options));
    }
  });

  test('an export stops when it is aborted', async () => {
    const controller = new AbortController();
    const watched = session.async.with({ signal: controller.signal, onProgress: () => controller.abort() });
    const side = { avif: 400, gif: 400, webp: 700 }[extension] ?? 1500;
    const large = create(smooth(side, side));
    await expect(watched.exportImageToData(large, extension, { effort: 1 })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  });
});

test.each(['gif', 'webp'])('page names a frame of an animated %s', async (format) => {
  const frames = [30, 130, 230].map((code) => fromCodes(shape(8, 6, 'RGB'), () => code));
  const stills = await Promise.all(frames.map((frame) => toSharp(frame).png().toBuffer()));
  const file = await sharp(stills, { join: { animated: true } })
    .toFormat(format, { lossless: true })
    .toBuffer();
  expect(session.readImageInfo(file)).toMatchObject({ pages: 3, width: 8, height: 6 });
  expect([undefined, 1, 2].map((page) => read(file, { page }).words[0])).toEqual([30, 130, 230]);
});

test('a failed export leaves the existing file, and no other', () => {
  const own = fs.mkdtempSync(path.join(folder, 'failing-'));
  const file = path.join(own, 'kept.webp');
  fs.writeFileSync(file, 'before');
  const tooWide = session.createImageFromDefinition({ width: 20000, height: 1 });
  expectError('ENCODE_FAILED', () => session.exportImage(tooWide, file));
  expect(fs.readdirSync(own)).toEqual(['kept.webp']);
  expect(fs.readFileSync(file, 'utf8')).toBe('before');
});

test("overlapping failures never get each other's reasons", async () => {
  const cut = write(smooth(300, 200), 'jpg').subarray(0, 1500);
  const markup = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"><');
  const jobs = Array.from({ length: 60 }, (_, i) => session.async.createImageFromData(i % 2 ? cut : markup));
  (await Promise.allSettled(jobs)).forEach(({ reason }, i) => {
    expect(reason.code).toBe('DECODE_FAILED');
    expect(reason.message).not.toMatch(i % 2 ? /svg|xml/i : /jpeg/i);
  });
});
