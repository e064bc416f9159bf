const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { seeded } = require('../support/common');
const { ktx2File } = require('../support/gpu-files');
const { hasKtx, ktx } = require('../support/khronos');
const { hasMesa, mesaDecode, ktx2Blocks } = require('../support/mesa');
const { paint, grainy, decode, largestDifference } = require('./support/bc');

const session = new ImageSession();
afterAll(() => session.dispose());

// Between signed ends, Mesa rounds towards zero and we round down. The specification allows both.
const FORMATS = [
  { name: 'BC1_UNORM', vkFormat: 133, bytes: 8, channels: 4, codes: 0 },
  { name: 'BC2_UNORM', vkFormat: 135, bytes: 16, channels: 4, codes: 0 },
  { name: 'BC3_UNORM', vkFormat: 137, bytes: 16, channels: 4, codes: 0 },
  { name: 'BC4_UNORM', vkFormat: 139, bytes: 8, channels: 1, codes: 0 },
  { name: 'BC4_SNORM', vkFormat: 140, bytes: 8, channels: 1, codes: 1 },
  { name: 'BC5_UNORM', vkFormat: 141, bytes: 16, channels: 2, codes: 0 },
  { name: 'BC5_SNORM', vkFormat: 142, bytes: 16, channels: 2, codes: 1 },
  { name: 'BC6H_UFLOAT', vkFormat: 143, bytes: 16, channels: 3, codes: 0 },
  { name: 'BC6H_SFLOAT', vkFormat: 144, bytes: 16, channels: 3, codes: 0 },
  { name: 'BC7_UNORM', vkFormat: 145, bytes: 16, channels: 4, codes: 0 },
];

/** The files on which Mesa and our decoders differ by more than their format allows. */
function disagreements(files) {
  const images = files.map(ktx2Blocks);
  return mesaDecode(images, { driver: 'softpipe' }).flatMap((theirs, i) => {
    const { format } = images[i];
    const { channels, codes } = FORMATS.find(({ name }) => name === format.replace('_RGB', ''));
    const ours = decode(session, files[i], theirs instanceof Float32Array);
    const difference = largestDifference(ours, theirs, channels);
    const inCodes = format.endsWith('SNORM') ? Math.round(127 * difference) : difference;
    return inCodes <= codes ? [] : [{ file: i, format, difference }];
  });
}

function writtenFiles() {
  const soft = grainy(session, 70, 45, (x, y) =>
    x < 20 ? 255 * ((x * y) % 3 > 0) : Math.min(255, 5 * y + x),
  ).image;
  const random = seeded(3);
  const floats = (valueAt) =>
    paint(session, 'RGB_Float32', Float32Array, 70, 45, (x, y) => [0, 1, 2].map((c) => valueAt(x, y, c)))
      .image;
  const light = (x, y, c) => 2 ** (Math.sin(x / 9 + c) + (random.int(0, 1000) / 1000) * 2 ** (y / 5 - 6));
  const wave = floats((x, y, c) => Math.sin(x / 7 + y / 3 + c));
  const signed = session.convertImage(wave, ImageLayout.RG, ImageComponentType.SInt16_Norm);
  const cases = [
    ...['bc1', 'bc1a', 'bc3', 'bc4', 'bc5', 'bc7'].map((compression) => [soft, compression]),
    [signed, 'bc4'],
    [signed, 'bc5'],
  ].flatMap(([image, compression]) => [0, 70].map((rdo) => [image, { compression, rdo }]));
  for (const image of [floats(light), floats((x, y, c) => light(x, y, c) * (x < 33 ? -1 : 1)), wave]) {
    cases.push(...[0, 5, 8].map((effort) => [image, { compression: 'bc6h', effort }]));
  }
  return cases.map(([image, options]) =>
    session.exportImageToData(image, 'ktx2', { ...options, supercompression: 'none' }),
  );
}

(hasMesa ? describe : describe.skip)('Mesa agrees with our decoders', () => {
  test('on random blocks', () => {
    const random = seeded(12);
    const files = FORMATS.map(({ vkFormat, bytes }) => {
      const blocks = Uint8Array.from({ length: 64 * 64 * bytes }, () => random.int(0, 255));
      return ktx2File({ format: vkFormat, width: 256, height: 256 }, blocks);
    });
    expect(disagreements(files)).toEqual([]);
  });

  test('on what the encoders write', () => {
    const files = writtenFiles();
    expect(new Set(files.map((file) => ktx2Blocks(file).format)).size).toBe(10);
    expect(disagreements(files)).toEqual([]);
  });
});

(hasKtx ? test : test.skip)('the Khronos validator accepts every format', () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bc-'));
  try {
    for (const [format, file] of new Map(writtenFiles().map((file) => [ktx2Blocks(file).format, file]))) {
      const name = path.join(folder, `${format}.ktx2`);
      fs.writeFileSync(name, file);
      expect([format, ktx('validate', name)]).toEqual([format, '']);
    }
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
});
