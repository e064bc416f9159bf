// Cut, changed and lying files of every format. scripts/fuzz.mjs does the same at length, with sanitizers.
const { ImageSession } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const { bmp, hdr, tga } = require('../support/files/bitmaps');
const { exr } = require('../support/files/exr');
const { join, zeros } = require('../support/files/fields');
const { psd } = require('../support/files/psd');
const { sampleFiles } = require('../support/sample-files');

const session = new ImageSession({ maxPixels: 1 << 20 });
afterAll(() => session.dispose());

const samples = sampleFiles();
const formats = [...new Set(samples.map(({ format }) => format))];

/** The pixels that a file gives, or its error's code. */
function outcome(data, options) {
  try {
    const image = session.createImageFromData(data, 'damaged', options);
    const pixels = session.getImageDefinition(image).data;
    session.deleteImage(image);
    return pixels;
  } catch (error) {
    return error.code ?? error.message;
  }
}

/** TGA's footer of 26 bytes is optional, as are end markers. DDS writers announce mip levels that they omit. */
const isValidCut = (format, data, length) =>
  length >= data.length - 26 ||
  (format === 'DDS' &&
    session.readImageInfo(data.subarray(0, length)).levels < session.readImageInfo(data).levels);

test('there are samples of PSD and of all that can be written', () => {
  expect(formats).toEqual(
    expect.arrayContaining(['PSD', ...session.getExportImageFormats().map(({ name }) => name)]),
  );
});

describe.each(formats)('%s', (format) => {
  const files = samples.filter((sample) => sample.format === format);
  const triesPerFile = Math.ceil(150 / files.length);

  test('a cut file is an error, unless only a trailer is lost', () => {
    const random = seeded(1);
    const wrong = [];
    for (const { name, data } of files) {
      const whole = outcome(data);
      expect(whole).not.toEqual(expect.any(String));
      for (let i = 0; i < triesPerFile; i++) {
        const length = i === 0 ? data.length - 1 : random.int(1, data.length - 1);
        const result = outcome(data.subarray(0, length));
        // The first bytes alone may not tell the format.
        const refused = result === 'DECODE_FAILED' || (result === 'UNSUPPORTED_FORMAT' && length < 18);
        const intact =
          typeof result !== 'string' &&
          isValidCut(format, data, length) &&
          Buffer.compare(result, whole) === 0;
        if (!refused && !intact)
          wrong.push(
            `${name} cut to ${length} of ${data.length}: ${typeof result === 'string' ? result : 'opened'}`,
          );
      }
    }
    expect(wrong).toEqual([]);
  });

  test('a changed file gives an image or a clear error', () => {
    const random = seeded(2);
    const codes = new Set();
    for (const { data } of files) {
      for (let i = 0; i < triesPerFile; i++) {
        const changed = Uint8Array.from(data);
        for (let count = random.int(1, 4); count > 0; count--) {
          const reach = Math.min(data.length, random.pick([32, 400, Infinity]));
          changed[random.int(0, reach - 1)] = random.pick([0, 1, 127, 128, 255, random.int(0, 255)]);
        }
        const result = outcome(changed, { page: i % 7 === 6 ? 1 : 0, level: i % 5 === 4 ? 1 : 0 });
        if (typeof result === 'string') codes.add(result);
      }
    }
    expect(['DECODE_FAILED', 'UNSUPPORTED_FORMAT', 'LIMIT_EXCEEDED', 'INVALID_ARGUMENT']).toEqual(
      expect.arrayContaining([...codes]),
    );
  });
});

describe('a tiny file that declares 60,000 x 60,000 pixels', () => {
  const size = [60_000, 60_000];
  const oneTile = (compression) =>
    exr({ size, compression, tiles: { size }, channels: { Y: {} }, packed: zeros(20) });

  test.each([
    ['TGA', tga({ type: 2, bits: 32, size }, zeros(80))],
    ['TGA with runs', tga({ type: 11, bits: 8, size }, Buffer.alloc(80, 255))],
    ['BMP', bmp({ bits: 24, size }, zeros(40))],
    [
      'BMP that skips every pixel',
      bmp({ bits: 8, compression: 1, size, palette: [[1, 2, 3]] }, 255, 0, 0, 1),
    ],
    ['HDR', hdr('-Y 60000 +X 60000', [9, 9, 9, 9, 1, 1, 1, 95, 1, 1, 1, 234])],
    ['PBM', join('P4 60000 60000\n', zeros(80))],
    ['PPM as text', join('P3 60000 60000 255\n1 2 3')],
    ['PFM', join('PF 60000 60000 -1\n', zeros(80))],
    ...[0, 1, 2].map((compression) => [
      `PSD with compression ${compression}`,
      psd({ mode: 'grey', size, compression }, [[1]]),
    ]),
    ...['none', 'zip', 'piz', 'dwab'].map((compression) => [`EXR with ${compression}`, oneTile(compression)]),
  ])('%s is refused before its pixels are allocated', (_, file) => {
    expectError('LIMIT_EXCEEDED', () => session.createImageFromData(file));
    // An attempt to allocate would exceed maxBytes.
    const generous = new ImageSession({ maxPixels: 2 ** 40, maxBytes: 1000 });
    expectError('DECODE_FAILED', () => generous.createImageFromData(file));
  });
});
