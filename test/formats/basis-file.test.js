const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const { expectError, seeded, temporaryFolder } = require('../support/common');
const { rgbaOf, scene } = require('../support/etc1s');

const folder = temporaryFolder();
const session = new ImageSession();
const read = (name) => fs.readFileSync(path.join(folder, name));

// Where the header has its flags.
const FLAGS = 21;
const FORMATS = { etc1s: 'cETC1S', uastc: 'cUASTC_LDR_4x4' };
const KINDS = {
  opaque: { type: '2D', sizes: [[30, 21]], shape: '2d', levels: 5, isOpaque: true, srgb: true },
  flipped: { type: '2D', sizes: [[14, 10]], mips: false, flip: true },
  array: { type: '2DArray', sizes: Array(3).fill([16, 8]), shape: 'array', levels: 5 },
  cube: { type: 'CubemapArray', sizes: Array(6).fill([8, 8]), shape: 'cube', levels: 4 },
  cubes: { type: 'CubemapArray', sizes: Array(12).fill([4, 4]), shape: 'cubeArray', levels: 3 },
  volume: { type: 'Volume', sizes: Array(4).fill([8, 8]), shape: 'volume', levels: 1 },
  video: { type: 'VideoFrames', sizes: Array(5).fill([32, 24]), shape: 'array', levels: 6 },
  mixed: {
    type: '2D',
    sizes: [
      [8, 8],
      [20, 12],
    ],
  },
};
const DEFAULTS = { type: '2D', sizes: [[12, 12]], mips: true, flip: false, srgb: false };
const JOBS = [
  ...Object.entries(FORMATS).flatMap(([compression, format]) =>
    Object.entries(KINDS).map(([kind, job]) => ({ name: `${compression}-${kind}`, format, ...job })),
  ),
  { name: 'hdr-4x4', format: 'cUASTC_HDR_4x4' },
  { name: 'astc-6x6', format: 'cASTC_HDR_6x6' },
  { name: 'hdr-6x6', format: 'cUASTC_HDR_6x6', isRefused: true },
].map((job) => ({ ...DEFAULTS, ...job }));

function sourceOf(job, image) {
  const [width, height] = job.sizes[image];
  const { data } = scene(width, height, { seed: image, ...(job.isOpaque && { alpha: () => 255 }) });
  // Half of every frame stays, so that frames refer to those before them.
  if (job.type === 'VideoFrames') data.set(scene(width, height).data.subarray(0, data.length / 2));
  return data;
}

beforeAll(() => {
  for (const job of JOBS) {
    for (const i of job.sizes.keys())
      fs.writeFileSync(path.join(folder, `${job.name}-${i}.source`), sourceOf(job, i));
  }
  fs.writeFileSync(path.join(folder, 'jobs.json'), JSON.stringify(JOBS));
  execFileSync(process.execPath, [path.join(__dirname, '../support/basis-writer.mjs'), folder]);
});

describe.each(Object.keys(FORMATS))('%s', (compression) => {
  const fileOf = (kind) => read(`${compression}-${kind}.basis`);
  const expected = (kind, page, level) => read(`${compression}-${kind}-${page}-${level}.raw`);
  const decode = (file, options) => rgbaOf(session, session.createImageFromData(file, 'img', options));

  test.each(['opaque', 'array', 'cube', 'cubes', 'volume', 'video'])(
    '%s is what the transcoder gives',
    (kind) => {
      const { sizes, shape, levels, isOpaque } = KINDS[kind];
      const info = session.readImageInfo(fileOf(kind));
      const layout = isOpaque ? ImageLayout.RGB : ImageLayout.RGBA;
      expect(info).toMatchObject({
        format: 'Basis',
        compression,
        shape,
        levels,
        layout,
        pages: sizes.length,
      });
      const texture = session.importTexture(fileOf(kind));
      for (let level = 0; level < levels; level++) {
        for (const page of sizes.keys()) {
          expect(decode(fileOf(kind), { page, level })).toEqual(expected(kind, page, level));
          expect(rgbaOf(session, texture.levels[level][page])).toEqual(expected(kind, page, level));
        }
      }
      expectError('INVALID_ARGUMENT', () => decode(fileOf(kind), { page: sizes.length }));
      expectError('INVALID_ARGUMENT', () => decode(fileOf(kind), { level: levels }));
    },
  );

  test('the sRGB flag is reported', () => {
    const file = fileOf('opaque');
    expect(session.readImageInfo(file).colorSpace).toBe('srgb');
    expect(session.readImageInfo(file.with(FLAGS, file[FLAGS] & ~16)).colorSpace).toBeUndefined();
  });

  test('a flipped image comes upright', () => {
    const image = session.createImageFromData(fileOf('flipped'));
    const data = sourceOf(KINDS.flipped, 0);
    const source = session.createImageFromDefinition({ width: 14, height: 10, data });
    const upright = session.compareImages(image, source).psnr;
    session.flipImageY(image);
    expect(upright).toBeGreaterThan(session.compareImages(image, source).psnr + 3);
    expect(rgbaOf(session, image)).toEqual(expected('flipped', 0, 0));
  });

  test('images of different sizes are pages, but no texture', () => {
    const file = fileOf('mixed');
    expect(session.readImageInfo(file)).toMatchObject({ width: 8, pages: 2, levels: 4 });
    expect(decode(file)).toEqual(expected('mixed', 0, 0));
    expect(decode(file, { page: 1, level: 4 })).toEqual(expected('mixed', 1, 4));
    expectError('INVALID_ARGUMENT', () => decode(file, { level: 4 }));
    expectError('INVALID_ARGUMENT', () => decode(file, { page: 2 }));
    expect(expectError('UNSUPPORTED_FORMAT', () => session.importTexture(file)).message).toContain('page');
  });

  test('every truncation fails, and no damage does more than that', () => {
    const file = fileOf('video');
    for (let length = 6; length < file.length; length += length < 120 ? 1 : 97) {
      expectError('DECODE_FAILED', () => decode(file.subarray(0, length)));
    }
    const random = seeded(5);
    const outcomes = new Set();
    for (let i = 0; i < 400; i++) {
      const damaged = file.with(random.int(6, i % 2 ? 200 : file.length - 1), random.int(0, 255));
      try {
        outcomes.add(decode(damaged, { page: 4 }).length);
      } catch (error) {
        outcomes.add(error.code);
      }
    }
    expect([32 * 24 * 4, 'DECODE_FAILED', 'UNSUPPORTED_FORMAT']).toEqual(
      expect.arrayContaining([...outcomes]),
    );
    expect(outcomes).toContain('DECODE_FAILED');
  });

  test('declared counts and sizes are checked before anything is made of them', () => {
    const many = fileOf('opaque');
    many.writeUIntLE(2 ** 24 - 1, 14, 3);
    expectError('DECODE_FAILED', () => session.readImageInfo(many));
    for (const limit of [{ maxPixels: 30 * 21 - 1 }, { maxBytes: 30 * 21 * 3 - 1 }]) {
      expectError('LIMIT_EXCEEDED', () => new ImageSession(limit).createImageFromData(fileOf('opaque')));
    }
    new ImageSession({ maxBytes: 30 * 21 * 3 }).createImageFromData(fileOf('opaque'));
  });
});

test.each(['hdr-4x4', 'astc-6x6'])('%s gives the transcoder’s halves', (name) => {
  for (const level of [0, 2]) {
    const image = session.createImageFromData(read(`${name}.basis`), 'img', { level });
    expect(session.getImageComponentType(image)).toBe(ImageComponentType.Float16);
    const { data } = session.convertImageToDefinition(image, ImageLayout.RGBA, ImageComponentType.Float16);
    expect(Buffer.from(data.buffer, data.byteOffset, data.byteLength)).toEqual(
      read(`${name}-0-${level}.raw`),
    );
  }
});

test('what is not read is named', () => {
  const refusal = (file) =>
    expectError('UNSUPPORTED_FORMAT', () => session.createImageFromData(file)).message;
  expect(refusal(read('hdr-6x6.basis'))).toContain('UASTC HDR 6x6');
  const borrowing = read('etc1s-opaque.basis');
  borrowing[FLAGS] |= 8;
  expect(refusal(borrowing)).toContain('another file');
});
