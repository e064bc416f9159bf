// Mesa, a real driver, as a judge of GPU blocks. It needs Python and Debian's libosmesa6.
const { spawnSync } = require('node:child_process');
const path = require('node:path');

const FOOTPRINTS = '4x4 5x4 5x5 6x5 6x6 8x5 8x6 8x8 10x5 10x6 10x8 10x10 12x10 12x12'.split(' ');

const GL_FORMATS = {
  BC1_RGB_UNORM: 0x83f0,
  BC1_RGB_SRGB: 0x8c4c,
  BC1_UNORM: 0x83f1,
  BC1_SRGB: 0x8c4d,
  BC2_UNORM: 0x83f2,
  BC2_SRGB: 0x8c4e,
  BC3_UNORM: 0x83f3,
  BC3_SRGB: 0x8c4f,
  BC4_UNORM: 0x8dbb,
  BC4_SNORM: 0x8dbc,
  BC5_UNORM: 0x8dbd,
  BC5_SNORM: 0x8dbe,
  BC6H_SFLOAT: 0x8e8e,
  BC6H_UFLOAT: 0x8e8f,
  BC7_UNORM: 0x8e8c,
  BC7_SRGB: 0x8e8d,
  EAC_R11_UNORM: 0x9270,
  EAC_R11_SNORM: 0x9271,
  EAC_RG11_UNORM: 0x9272,
  EAC_RG11_SNORM: 0x9273,
  // Desktop GL has no ETC1, but every ETC1 block means the same in ETC2.
  ETC1_UNORM: 0x9274,
  ETC1_SRGB: 0x9275,
  ETC2_RGB_UNORM: 0x9274,
  ETC2_RGB_SRGB: 0x9275,
  ETC2_RGBA1_UNORM: 0x9276,
  ETC2_RGBA1_SRGB: 0x9277,
  ETC2_RGBA_UNORM: 0x9278,
  ETC2_RGBA_SRGB: 0x9279,
  ...Object.fromEntries(
    FOOTPRINTS.flatMap((footprint, i) => [
      [`ASTC_${footprint}_UNORM`, 0x93b0 + i],
      [`ASTC_${footprint}_SRGB`, 0x93d0 + i],
    ]),
  ),
};

function runScript(input, driver) {
  const env = { ...process.env, LP_NUM_THREADS: '0', ...(driver && { GALLIUM_DRIVER: driver }) };
  delete env.LD_PRELOAD;
  return spawnSync('python3', [path.join(__dirname, 'mesa.py')], { input, env, maxBuffer: Infinity });
}

const hasMesa = runScript('[]\n').status === 0;

/**
 * Decodes `{ format, width, height, blocks, floats }` images in one process, and gives each one's RGBA texels:
 * a Float32Array with `floats`, else a Uint8Array. `floats` is the default for signed formats, BC6H and EAC.
 * sRGB values come back as they are stored, not in linear light. The usual driver interpolates BC1 to BC5
 * with 8-bit weights, up to two codes off; the `driver` 'softpipe' divides exactly and rounds towards zero.
 */
function mesaDecode(images, { driver } = {}) {
  const list = images.map(({ format, width, height, blocks, floats = /SNORM|FLOAT|^EAC/.test(format) }) => {
    if (!GL_FORMATS[format]) throw new Error(`Expected one of ${Object.keys(GL_FORMATS)}, not ${format}`);
    return { glFormat: GL_FORMATS[format], width, height, floats, length: blocks.length };
  });
  const header = Buffer.from(`${JSON.stringify(list)}\n`);
  const { status, stdout, stderr } = runScript(
    Buffer.concat([header, ...images.map(({ blocks }) => blocks)]),
    driver,
  );
  if (status !== 0) throw new Error(`Mesa ended with ${status}:\n${stderr}`);
  let end = 0;
  return list.map(({ width, height, floats }) => {
    const bytes = new Uint8Array(stdout.subarray(end, (end += width * height * (floats ? 16 : 4))));
    return floats ? new Float32Array(bytes.buffer) : bytes;
  });
}

const FIRST_VK_FORMAT = 131;
const colors = (name) => [`${name}_UNORM`, `${name}_SRGB`];
const signs = (name) => [`${name}_UNORM`, `${name}_SNORM`];
const VK_FORMATS = [
  ...['BC1_RGB', 'BC1', 'BC2', 'BC3'].flatMap(colors),
  ...['BC4', 'BC5'].flatMap(signs),
  'BC6H_UFLOAT',
  'BC6H_SFLOAT',
  ...['BC7', 'ETC2_RGB', 'ETC2_RGBA1', 'ETC2_RGBA'].flatMap(colors),
  ...['EAC_R11', 'EAC_RG11'].flatMap(signs),
  ...FOOTPRINTS.flatMap((footprint) => colors(`ASTC_${footprint}`)),
];

/** Level 0 of a two-dimensional KTX2 file without supercompression, as `mesaDecode` takes it. */
function ktx2Blocks(file) {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  const [vkFormat, width, height, scheme] = [12, 20, 24, 44].map((at) => bytes.readUInt32LE(at));
  const format = VK_FORMATS[vkFormat - FIRST_VK_FORMAT];
  if (!format || scheme !== 0)
    throw new Error(`Expected plain blocks, not format ${vkFormat}, scheme ${scheme}`);
  const [start, length] = [80, 88].map((at) => Number(bytes.readBigUInt64LE(at)));
  return { format, width, height: Math.max(1, height), blocks: bytes.subarray(start, start + length) };
}

module.exports = { hasMesa, mesaDecode, ktx2Blocks };
