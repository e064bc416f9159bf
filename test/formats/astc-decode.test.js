const { ImageSession } = require('texelkit');
const { FOOTPRINTS, hasAstcenc, astcencHalves, astcFile, sidesOf } = require('../support/astcenc');
const { seeded, temporaryFolder } = require('../support/common');
const { ktx2File, readCodes } = require('../support/gpu-files');
const { hasMesa, mesaDecode } = require('../support/mesa');

const session = new ImageSession();
afterAll(() => session.dispose());

const MAGENTA = [255, 0, 255, 255];
const [VK_UNORM, VK_SFLOAT] = [157, 1000066000];

/** Blocks in a column, so that each one's texels are contiguous. */
function columnOf(footprint, blocks) {
  const [width, height] = sidesOf(footprint);
  return { width, height: (height * blocks.length) / 16, blocks };
}

function decode(footprint, profile, blocks) {
  const index = FOOTPRINTS.indexOf(footprint);
  const format = profile === 'SFLOAT' ? VK_SFLOAT + index : VK_UNORM + 2 * index + Number(profile === 'SRGB');
  const image = session.createImageFromData(
    ktx2File({ format, ...columnOf(footprint, blocks) }, blocks),
    'ktx2',
  );
  const { data } = session.getImageDefinition(image);
  session.deleteImage(image);
  return profile === 'SFLOAT' ? new Uint16Array(data.buffer) : data;
}

function solidBlock(color, { hdr = false, reserved = 3, bounds = Array(4).fill(0x1fff) } = {}) {
  const block = Buffer.alloc(16);
  const extent = bounds.reduceRight((bits, bound) => (bits << 13n) | BigInt(bound), 0n);
  block.writeBigUInt64LE((extent << 12n) | BigInt((reserved << 10) | (Number(hdr) << 9) | 0x1fc));
  color.forEach((value, c) => block.writeUInt16LE(value, 8 + 2 * c));
  return block;
}

/** Every block mode with random bits after it, then as many blocks that start as a legal one of those does. */
function randomBlocks(footprint, seed) {
  const random = seeded(seed);
  const blocks = Buffer.from(random.bytes(2 * 2048 * 16));
  for (let mode = 0; mode < 2048; mode++) {
    // Blocks of one colour have their own tests.
    const bits = (mode & 0x1ff) === 0x1fc ? 0 : mode;
    blocks.writeUInt16LE((blocks.readUInt16LE(16 * mode) & 0xf800) | bits, 16 * mode);
  }
  const texels = decode(footprint, 'SFLOAT', blocks.subarray(0, 2048 * 16));
  const legal = [...Array(2048).keys()].filter((i) => {
    const [r, g, b] = texels.subarray((i * texels.length) / 2048);
    return r !== 0x3c00 || g !== 0 || b !== 0x3c00;
  });
  expect(legal.length).toBeGreaterThan(50);
  for (let i = 2048; i < 4096; i++) {
    const model = 16 * legal[random.int(0, legal.length - 1)];
    blocks.writeUInt16LE(
      (blocks.readUInt16LE(16 * i) & 0xe000) | (blocks.readUInt16LE(model) & 0x1fff),
      16 * i,
    );
  }
  return blocks;
}

function expectSameTexels(ours, theirs, blocks) {
  expect(ours.length).toBe(theirs.length);
  const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  if (bytesOf(ours).equals(bytesOf(theirs))) return;
  const at = ours.findIndex((value, i) => value !== theirs[i]);
  const start = 16 * Math.floor((at / ours.length) * (blocks.length / 16));
  const block = blocks.toString('hex', start, start + 16);
  expect({ block, channel: at % 4, value: ours[at] }).toEqual({ block, channel: at % 4, value: theirs[at] });
}

describe('random blocks', () => {
  const folder = temporaryFolder();

  (hasMesa ? test : test.skip).each(['UNORM', 'SRGB'])('%s agrees with Mesa', (profile) => {
    const images = FOOTPRINTS.flatMap((footprint, i) => {
      const blocks = randomBlocks(footprint, i + (profile === 'SRGB' ? 100 : 1));
      // In quarters, because Mesa's textures are at most 16384 high.
      return [0, 1, 2, 3].map((quarter) => ({
        footprint,
        format: `ASTC_${footprint}_${profile}`,
        ...columnOf(
          footprint,
          blocks.subarray((quarter * blocks.length) / 4, ((quarter + 1) * blocks.length) / 4),
        ),
      }));
    });
    mesaDecode(images).forEach((theirs, i) =>
      expectSameTexels(decode(images[i].footprint, profile, images[i].blocks), theirs, images[i].blocks),
    );
  });

  (hasAstcenc ? test : test.skip).each(FOOTPRINTS)('HDR %s agrees with astcenc', (footprint) => {
    const { width, height, blocks } = columnOf(
      footprint,
      randomBlocks(footprint, 200 + FOOTPRINTS.indexOf(footprint)),
    );
    const theirs = astcencHalves(astcFile(footprint, width, height, blocks), folder);
    // It marks illegal blocks with NaN.
    for (let i = 0; i < theirs.length; i++) {
      if ((theirs[i] & 0x7fff) > 0x7c00) theirs[i] = i % 4 === 1 ? 0 : 0x3c00;
    }
    expectSameTexels(decode(footprint, 'SFLOAT', blocks), theirs, blocks);
  });
});

describe('blocks of one colour', () => {
  const COLOR = [0x12ff, 0x8000, 0x0003, 0xffff];
  const lastTexel = (profile, block) => Array.from(decode('6x5', profile, block).slice(-4));

  test('LDR gives the top bytes, or half floats rounded down', () => {
    for (const bounds of [undefined, [0, 1, 7, 8191]]) {
      expect(lastTexel('UNORM', solidBlock(COLOR, { bounds }))).toEqual([0x12, 0x80, 0, 255]);
      expect(lastTexel('SRGB', solidBlock(COLOR, { bounds }))).toEqual([0x12, 0x80, 0, 255]);
      expect(lastTexel('SFLOAT', solidBlock(COLOR, { bounds }))).toEqual([0x2cbf, 0x3800, 0x0300, 0x3c00]);
    }
  });

  test('HDR gives its half floats, and is an error in the LDR profile', () => {
    const halves = [0x4500, 0xb800, 0x7bff, 0x3c00];
    expect(lastTexel('SFLOAT', solidBlock(halves, { hdr: true }))).toEqual(halves);
    expect(lastTexel('UNORM', solidBlock(halves, { hdr: true }))).toEqual(MAGENTA);
  });

  test.each([{ reserved: 1 }, { reserved: 2 }, { bounds: [5, 5, 0, 1] }, { bounds: [0, 1, 8191, 8191] }])(
    '%j is illegal',
    (fields) => {
      expect(lastTexel('UNORM', solidBlock(COLOR, fields))).toEqual(MAGENTA);
      expect(lastTexel('SFLOAT', solidBlock(COLOR, fields))).toEqual([0x3c00, 0, 0x3c00, 0x3c00]);
    },
  );
});

describe('an .astc file', () => {
  const grey = solidBlock(Array(4).fill(0x8080));
  const read = (second) => readCodes(session, astcFile('5x4', 6, 1, Buffer.concat([grey, second])));

  test('has 8 bits if no legal block is HDR, and is cut to its size', () => {
    expect(read(Buffer.alloc(16))).toEqual({
      format: 'RGBA_UInt8_Norm',
      codes: [...Array(20).fill(128), ...MAGENTA],
    });
  });

  test.each([
    ['one colour', solidBlock(Array(4).fill(0x4000), { hdr: true })],
    // A grid of 4×4 weights that are all 0, and grey end points from 2.
    ['end points', Buffer.from('42400001010000000000000000000000', 'hex')],
  ])('has half floats if a block has HDR %s', (_, block) => {
    const { format, codes } = read(block);
    expect([format, ...codes.slice(20, 23)]).toEqual(['RGBA_Float16', 0x4000, 0x4000, 0x4000]);
  });
});
