const fs = require('node:fs');
const path = require('node:path');
const { ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const { COMPRESSIONS, expectRejection, gradient } = require('../support/basis');
const { seeded } = require('../support/common');
const { requireEsm } = require('../support/require-esm');

const ktx = requireEsm('ktx-parse');
const session = new ImageSession();
const encode = (image, options) => session.async.exportImageToData(image, 'ktx2', options);
const decode = (file, options) => session.async.createImageFromData(file, 'img', options);
const psnr = (a, b) => session.compareImages(a, b).psnr;
const MIN_PSNR = { uastc: 40, etc1s: 32 };

/** three.js has an older build of the transcoder, like most of those that will read our files. */
async function loadThreeTranscoder() {
  const folder = path.join(path.dirname(require.resolve('three')), '../examples/jsm/libs/basis');
  const source = fs.readFileSync(path.join(folder, 'basis_transcoder.js'), 'utf8');
  const create = new Function('require', '__dirname', `${source}; return BASIS;`)(require, folder);
  const basis = await create({ wasmBinary: fs.readFileSync(path.join(folder, 'basis_transcoder.wasm')) });
  basis.initializeBasis();
  return basis;
}

function noise(width, height) {
  return session.createImageFromDefinition({ width, height, data: seeded(1).bytes(4 * width * height) });
}

describe.each(COMPRESSIONS)('%s', (compression) => {
  test.each([
    ['RGBA', 'RGBA', { uastc: [3], etc1s: [0, 15] }],
    ['BGR', 'RGB', { uastc: [0], etc1s: [0] }],
    ['RG', 'RGB', { uastc: [0], etc1s: [0] }],
    ['Lum', 'Lum', { uastc: [4], etc1s: [3] }],
    ['LumA', 'RGBA', { uastc: [3], etc1s: [0, 15] }],
  ])('%s comes back as %s', async (layout, back, channels) => {
    const image = gradient(session, 37, 22, ImageLayout[layout]);
    const file = await encode(image, { compression });
    const { samples } = ktx.read(file).dataFormatDescriptor[0];
    expect(samples.map(({ channelType }) => channelType)).toEqual(channels[compression]);
    const read = await decode(file);
    expect(session.getImageLayout(read)).toBe(ImageLayout[back]);
    expect(psnr(read, image)).toBeGreaterThan(MIN_PSNR[compression]);
  });

  test('other types are converted, and the image stays as it was', async () => {
    const image = gradient(session, 8, 8);
    const float = session.convertImage(image, 0, ImageComponentType.Float32);
    expect(await encode(float, { compression })).toEqual(await encode(image, { compression }));
    expect(session.getImageComponentType(float)).toBe(ImageComponentType.Float32);
  });

  test.each([true, false])('the descriptor is as glTF wants it for srgb %s', async (srgb) => {
    const container = ktx.read(await encode(gradient(session, 20, 12), { compression, srgb, mipmaps: true }));
    expect(container).toMatchObject({
      vkFormat: 0,
      typeSize: 1,
      pixelWidth: 20,
      pixelHeight: 12,
      faceCount: 1,
    });
    expect(container.levels).toHaveLength(5);
    expect(container.dataFormatDescriptor[0]).toMatchObject({
      colorModel: compression === 'uastc' ? ktx.KHR_DF_MODEL_UASTC : ktx.KHR_DF_MODEL_ETC1S,
      transferFunction: srgb ? ktx.KHR_DF_TRANSFER_SRGB : ktx.KHR_DF_TRANSFER_LINEAR,
      colorPrimaries: srgb ? ktx.KHR_DF_PRIMARIES_BT709 : ktx.KHR_DF_PRIMARIES_UNSPECIFIED,
      texelBlockDimension: [3, 3, 0, 0],
    });
  });

  test('ready levels are stored, and the transcoder of three.js reads them', async () => {
    const random = seeded(2);
    const colors = Array.from({ length: 5 }, () => random.bytes(4));
    const levels = colors.map((color, i) => {
      const [width, height] = [21 >> i, Math.max(1, 10 >> i)];
      const data = Uint8Array.from({ length: 4 * width * height }, (_, at) => color[at % 4]);
      return session.createImageFromDefinition({ width, height, data });
    });
    const file = await encode(levels[0], { compression, mipmaps: levels.slice(1) });

    const basis = await loadThreeTranscoder();
    const theirs = new basis.KTX2File(file);
    expect(theirs.startTranscoding()).toBeTruthy();
    for (const [level, image] of levels.entries()) {
      const read = await decode(file, { level });
      expect(255 * session.compareImages(read, image).maxError).toBeLessThan(
        compression === 'uastc' ? 0.5 : 8,
      );
      const { data } = session.getImageDefinition(read);
      const pixels = new Uint8Array(data.length);
      const rgba = basis.transcoder_texture_format.cTFRGBA32.value;
      expect(theirs.transcodeImage(pixels, level, 0, 0, rgba, 0, -1, -1)).toBeTruthy();
      expect(pixels).toEqual(data);
    }
  });

  test.each([
    [{ srgb: true, mipmaps: true }, 188],
    [{ mipmaps: true }, 128],
    [{ srgb: true, mipmaps: { srgb: false } }, 128],
  ])('with %j the mip of a checkerboard is %i', async (options, expected) => {
    const file = await encode(session.createCheckerboardImage(16, 16, 1), { compression, ...options });
    const { g } = session.getImagePixelColor(await decode(file, { level: 1 }), 3, 3);
    expect(Math.abs(255 * g - expected)).toBeLessThan(3);
  });

  test('a lower quality gives a smaller and worse file, and more effort a better one', async () => {
    const image = gradient(session, 96, 96, ImageLayout.RGB);
    const measure = async (options) => {
      const file = await encode(image, { compression, ...options });
      return { bytes: file.length, psnr: psnr(await decode(file), image) };
    };
    const [low, high] = [await measure({ quality: 1 }), await measure({ quality: 100 })];
    expect(low.bytes).toBeLessThan(high.bytes);
    expect(low.psnr).toBeLessThan(high.psnr);
    expect((await measure({ effort: 0 })).psnr).toBeLessThan((await measure({ effort: 6 })).psnr);
  });

  test('the bytes depend on neither the threads nor what was encoded before', async () => {
    const single = new ImageSession({ threads: 1 });
    const options = { compression, effort: 0 };
    const file = await encode(gradient(session, 301, 250), options);
    await encode(noise(16, 16), options);
    const again = await single.async.exportImageToData(gradient(single, 301, 250), 'ktx2', options);
    expect(Buffer.compare(file, again)).toBe(0);
    // For UASTC, this is more than one strip.
    expect(psnr(await decode(file), gradient(session, 301, 250))).toBeGreaterThan(MIN_PSNR[compression]);
  });
});

test('UASTC is supercompressed unless told otherwise, without loss', async () => {
  const image = gradient(session, 64, 64);
  const packed = await encode(image, { compression: 'uastc', mipmaps: true });
  const plain = await encode(image, { compression: 'uastc', mipmaps: true, supercompression: 'none' });
  expect([packed, plain].map((file) => ktx.read(file).supercompressionScheme)).toEqual([2, 0]);
  expect(packed.length).toBeLessThan(plain.length);
  expect(ktx.read(plain).levels.map(({ levelData }) => levelData.byteOffset % 16)).toEqual(Array(7).fill(0));
  for (const level of [0, 6])
    expect(psnr(await decode(packed, { level }), await decode(plain, { level }))).toBe(Infinity);
});

test('other formats refuse these compressions', async () => {
  await expectRejection(
    'INVALID_ARGUMENT',
    session.async.exportImageToData(noise(4, 4), 'dds', { compression: 'uastc' }),
  );
});
