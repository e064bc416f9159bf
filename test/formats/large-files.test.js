// Files of many gigabytes, which are sparse and so take no room.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const sharp = require('sharp');
const { ImageSession } = require('texelkit');
const { seeded, expectError, temporaryFolder } = require('../support/common');
const { bmp, tga } = require('../support/files/bitmaps');
const { join, be16, be32, le16, le32, zeros } = require('../support/files/fields');
const { COLORANTS, sampled, rgbProfile } = require('../support/files/icc');
const { psd } = require('../support/files/psd');
const { randomBits, shape } = require('../support/pictures');
const { session, write, smooth, toSharp } = require('./support/photo');
const { chunk, pngFile } = require('./support/png-writer');
const { WITH_ICC } = require('./support/tagged');
const { PEAK_MEMORY } = require('../support/peak-memory');

const GIB = 2 ** 30;
const EXTENSIONS = 'png jpg webp avif gif tif tga bmp hdr exr ppm pfm ktx2 dds astc'.split(' ');
const folder = temporaryFolder();
// Windows would fill the holes.
const sparseTest = process.platform === 'win32' ? test.skip : test;

/** A number among the parts is a hole of so many bytes. */
function save(name, ...parts) {
  const file = path.join(folder, name);
  const descriptor = fs.openSync(file, 'w');
  const length = parts.reduce(
    (at, part) => at + (typeof part === 'number' ? part : fs.writeSync(descriptor, part, 0, part.length, at)),
    0,
  );
  fs.ftruncateSync(descriptor, length);
  fs.closeSync(descriptor);
  return file;
}

/** In a process of its own, whose peak memory tells what was read. */
function inspectAlone(files) {
  const script = `const { material } = require('texelkit');
    const sizes = process.argv.slice(1).map((file) => material.readImageInfo(file)).map(({ width, height }) => [width, height]);
    console.log(JSON.stringify({ sizes, peak: ${PEAK_MEMORY} }));`;
  const { stdout, stderr } = spawnSync(process.execPath, ['-e', script, ...files], {
    cwd: path.join(__dirname, '..', '..'),
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
  const { sizes, peak } = JSON.parse(stdout);
  expect(peak).toBeLessThan(GIB * 0.75);
  return sizes;
}

sparseTest('a small file padded to 8 GiB is inspected by its header, and refused by an import', () => {
  const files = EXTENSIONS.map((extension) =>
    save(`padded.${extension}`, write(smooth(5, 3), extension), 8 * GIB),
  );
  expect(inspectAlone(files)).toEqual(files.map(() => [5, 3]));
  for (const action of [() => session.importImage(files[0]), () => session.importTexture(files[0])]) {
    expect(expectError('LIMIT_EXCEEDED', action).message).toMatch(/padded\.png.*maxPixels/);
  }
});

sparseTest('so is a huge file, wherever its header lies', () => {
  const side = 2 ** 15;
  const header = pngFile({ width: side, height: side, bits: 8, color: 0 }).subarray(0, -12);
  const tags = { 256: side, 257: side, 258: 8, 262: 1, 273: 8, 279: GIB };
  const directory = join(
    le16(6),
    Object.entries(tags).map(([tag, value]) => [le16(tag, 4), le32(1, value)]),
    le32(0),
  );
  const files = [
    save('huge.png', join(header, be32(GIB), 'IDAT'), GIB + 4, chunk('IEND')),
    save('huge.tif', join('II', le16(42), le32(8 + GIB)), GIB, directory),
    save('huge.pgm', join(`P5 ${side} ${side} 255\n`), GIB),
    save('huge.bmp', bmp({ bits: 24, size: [side, side] }), 3 * GIB),
    save('huge.tga', tga({ type: 3, bits: 8, size: [side, side] }), GIB),
    save(
      'huge.psd',
      join(psd({ mode: 'grey', size: [side, side] }, [[0]]).subarray(0, 34), be32(GIB + 4, GIB)),
      GIB,
      be16(0),
      GIB,
    ),
  ];
  expect(inspectAlone(files)).toEqual(files.map(() => [side, side]));
});

sparseTest('the limit on a file follows maxPixels', () => {
  const tight = new ImageSession({ maxPixels: 1000 });
  const limit = 256 * 2 ** 20 + 24 * 1000;
  const png = write(smooth(5, 3), 'png');
  const file = save('limit.png', png, limit + 1 - png.length);
  expect(expectError('LIMIT_EXCEEDED', () => tight.importImage(file)).message).toContain(`at most ${limit} `);
  expect(tight.readImageInfo(file).width).toBe(5);
  // An SVG has no header but the whole.
  expectError('LIMIT_EXCEEDED', () => tight.readImageInfo(save('limit.svg', join('<svg>'), limit)));
});

test('a path gives what the bytes give', async () => {
  const noise = randomBits(seeded(1), shape(200, 150));
  const longProfile = rgbProfile(
    'x',
    COLORANTS.srgb,
    sampled(9000, (v) => v),
  );
  const frames = { raw: { width: 200, height: 150, channels: 4, pageHeight: 50 } };
  const files = [
    ...[...EXTENSIONS, 'dds'].map((extension) => write(noise, extension, { effort: 0 })),
    ...Object.values(WITH_ICC).map((make) => make([1, 2, 3], longProfile)),
    ...(await Promise.all(
      ['webp', 'gif'].map((format) => sharp(noise.data, frames).toFormat(format, { effort: 1 }).toBuffer()),
    )),
    await toSharp(noise).withMetadata({ orientation: 6 }).webp().toBuffer(),
    join('<!--', ' '.repeat(99999), '--><svg xmlns="http://www.w3.org/2000/svg" width="4" height="2"/>'),
    join(write(noise, 'ppm'), write(smooth(3, 3), 'pgm')),
    tga({ type: 2, bits: 32, size: [200, 150], attributes: 4 }, noise.data),
  ];
  for (const file of files)
    expect(session.readImageInfo(save('same', Buffer.from(file)))).toEqual(session.readImageInfo(file));
});

test.each([1000, 400000])('an eXIf chunk is found after IDAT chunks of %i bytes', (bytes) => {
  const exif = chunk('eXIf', join('MM', be16(42), be32(8), be16(1, 274, 3), be32(1), be16(6, 0), be32(0)));
  const data = Array(Math.ceil(1e6 / bytes)).fill(chunk('IDAT', zeros(bytes)));
  const file = pngFile(
    { width: 5, height: 3, bits: 8, color: 0 },
    ...data,
    exif,
    chunk('tEXt', join('a\0IDAT')),
  );
  for (const each of [file, join(file.subarray(0, -30), chunk('IEND'))]) {
    expect(session.readImageInfo(save('exif.png', each), { autoOrient: true })).toMatchObject({
      width: 3,
      orientation: 6,
    });
  }
});
