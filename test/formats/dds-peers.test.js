// Holds our decoders, and the files that we write, against Pillow and OpenImageIO.
const { spawnSync, execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { seeded, temporaryFolder } = require('../support/common');
const { ddsFile, createImage } = require('../support/gpu-files');

// Writes the pixels of each file beside it, as floats.
const SCRIPT = `
import json, sys, numpy, OpenImageIO
from PIL import Image
for name, peer in json.load(sys.stdin):
    if peer == 'Pillow':
        pixels = numpy.asarray(Image.open(name))
    else:
        source = OpenImageIO.ImageInput.open(name)
        pixels = source.read_image(source.spec().format)
    pixels.astype('<f4').tofile(name + '.floats')
`;

const python = [process.env.PYTHON, 'python3', '/usr/bin/python3'].find(
  (name) => name && spawnSync(name, ['-c', 'import numpy, OpenImageIO, PIL']).status === 0,
);
if (!python) console.warn('Skipping the DDS peers: no Python here has Pillow and OpenImageIO.');

const session = new ImageSession();
afterAll(() => session.dispose());
const folder = temporaryFolder();
const random = seeded(4);

/** Random blocks reach every mode, partition and index. `firstByte` evens out the modes. */
function noise(fields, blockBytes, firstByte = (byte) => byte) {
  const data = random.bytes(64 * 64 * blockBytes);
  for (let i = 0; i < data.length; i += blockBytes) data[i] = firstByte(data[i]);
  return ddsFile({ ...fields, width: 254, height: 255 }, data);
}

const bc7Mode = (byte) => (byte | 1) << random.int(0, 7);
const written = (format, options) =>
  session.exportImageToData(createImage(session, format, 13, 10, random.bytes), 'dds', {
    ...options,
    mipmaps: true,
  });

// Debian 12's versions of both lack or misread the other formats that we write; dds.test.js checks their bytes.
const CASES = [
  ['random BC1', 'Pillow', () => noise({ code: 'DXT1' }, 8)],
  ['random BC2', 'Pillow', () => noise({ code: 'DXT3' }, 16)],
  ['random BC3', 'Pillow', () => noise({ code: 'DXT5' }, 16)],
  ['random BC4', 'Pillow', () => noise({ code: 'ATI1' }, 8)],
  ['random BC5', 'Pillow', () => noise({ code: 'ATI2' }, 16)],
  ['random BC6H', 'OpenImageIO', () => noise({ dxgi: 95 }, 16)],
  ['random signed BC6H', 'OpenImageIO', () => noise({ dxgi: 96 }, 16)],
  ['random BC7', 'Pillow', () => noise({ dxgi: 98 }, 16, bc7Mode)],
  ['our grey', 'Pillow', () => written('Lum_UInt8_Norm')],
  ['our grey with alpha', 'Pillow', () => written('LumA_UInt8_Norm')],
  ['our RG', 'Pillow', () => written('RG_UInt8_Norm')],
  ['our RGB', 'Pillow', () => written('RGB_UInt8_Norm')],
  ['our RGBA', 'Pillow', () => written('RGBA_UInt8_Norm')],
  ['our sRGB', 'Pillow', () => written('RGB_UInt8_Norm', { srgb: true })],
  ...['bc1', 'bc1a', 'bc3', 'bc4', 'bc5', 'bc7'].map((compression) => [
    `our ${compression}`,
    'Pillow',
    () => written('RGBA_UInt8_Norm', { compression }),
  ]),
  ['our sRGB bc7', 'Pillow', () => written('RGBA_UInt8_Norm', { compression: 'bc7', srgb: true })],
];

/** Floats as they are, 8-bit values as codes from 0 to 255. */
function ourValues(name) {
  const image = session.importImage(name);
  const { type, data, width, height } = session.getImageDefinition(image);
  const pixels = width * height;
  if (type === ImageComponentType.UInt8_Norm) return { pixels, values: data };
  const floats = session.convertImageToDefinition(image, ImageLayout.Undefined, ImageComponentType.Float32);
  return { pixels, values: new Float32Array(floats.data.buffer) };
}

(python ? describe : describe.skip)('the same pixels', () => {
  const fileOf = (name) => path.join(folder, `${name}.dds`);
  beforeAll(() => {
    for (const [name, , make] of CASES) fs.writeFileSync(fileOf(name), make());
    const input = JSON.stringify(CASES.map(([name, peer]) => [fileOf(name), peer]));
    execFileSync(python, ['-c', SCRIPT], { input, timeout: 60_000 });
  });

  test.each(CASES)('%s in %s', (name) => {
    const theirs = new Float32Array(Uint8Array.from(fs.readFileSync(`${fileOf(name)}.floats`)).buffer);
    const { pixels, values } = ourValues(fileOf(name));
    // A peer may add a channel to two.
    const [ourCount, theirCount] = [values.length / pixels, theirs.length / pixels];
    const theirsAt = (i) => theirs[Math.floor(i / ourCount) * theirCount + (i % ourCount)];
    const first = values.findIndex((value, i) => value !== theirsAt(i));
    expect(first < 0 ? 'none' : { first, ours: values[first], theirs: theirsAt(first) }).toBe('none');
  });
});
