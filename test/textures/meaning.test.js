// What an export does with colour, normals and alpha.
const { ImageLayout, ImageComponentType } = require('texelkit');
const { toLinear, toSrgb, unit, codesOf, textureKit, expectNear } = require('./support/textures');

const { session, image, texture, stored, codes, formatOf } = textureKit();
const { Float32, SInt8_Norm } = ImageComponentType;
const write = (...args) => session.exportTextureToData(...args);
const GREY = toLinear(128 / 255);

describe('colour is encoded as the destination will be read', () => {
  const linear = () => texture('RGB_Float32', [GREY], { role: 'color' });
  const encoded = () => texture('RGB_UInt8_Norm', unit(128), { role: 'color' });

  test.each([
    ['png'],
    ['jpg'],
    ['webp', { lossless: true }],
    ['avif', { lossless: true }],
    ['tga'],
    ['bmp'],
    ['gif'],
    ['ppm'],
    ['tiff', { type: ImageComponentType.UInt16_Norm }],
    ['ktx2', { compression: 'bc7' }],
    ['dds', { type: ImageComponentType.UInt8_Norm }],
  ])('as sRGB in %s %j', (extension, options = {}) => {
    const result = write(linear(), extension, options);
    expectNear(codes(result.data), [128, 128, 128, 255], extension === 'jpg' ? 1 : 0);
    expect(result.warnings).toEqual([]);
  });

  test.each([
    ['exr'],
    ['hdr'],
    ['pfm'],
    ['tiff', { type: Float32 }],
    ['ktx2', { type: Float32 }],
    ['ktx2', { type: ImageComponentType.UInt16_Norm }],
    ['dds', { type: ImageComponentType.UInt16_Norm }],
    ['dds', { compression: 'bc6h' }],
    ['ktx2', { compression: 'rgb9e5' }],
  ])('as linear in %s %j', (extension, options = {}) => {
    const result = write(encoded(), extension, options);
    expectNear(stored(result.data), [GREY, GREY, GREY, 1], 1e-3);
    expect(result.warnings).toEqual([]);
    expect(session.importTexture(result.data, { role: 'color' }).colorSpace).toBe('linear');
  });

  test.each([['png'], ['ktx2'], ['dds'], ['dds', 'bc1']])(
    'and %s says so',
    (extension, compression = undefined) => {
      expect(session.readImageInfo(write(encoded(), extension, { compression }).data).colorSpace).toBe(
        'srgb',
      );
    },
  );

  test('srgb: true makes colour of a texture without a role, and false keeps colour linear', () => {
    const flagged = write(texture('RGB_Float32', [GREY]), 'ktx2', { srgb: true, compression: 'bc7' });
    expect(codes(flagged.data)).toEqual([128, 128, 128, 255]);
    const plain = write(encoded(), 'ktx2', { srgb: false });
    expect(codes(plain.data)).toEqual([55, 55, 55, 255]);
    expect(session.readImageInfo(plain.data).colorSpace).toBeUndefined();
  });

  test('linear 8-bit colour is encoded too', () => {
    const source = texture('RGB_UInt8_Norm', unit(55), { role: 'color', colorSpace: 'linear' });
    expect(codes(write(source, 'png').data)).toEqual([128, 128, 128, 255]);
  });
});

describe('other values stay', () => {
  test('without a role, with a warning between floats and what is shown as sRGB', () => {
    const shown = write(texture('RGB_Float32', [GREY]), 'png');
    expect([codes(shown.data), codesOf(shown)]).toEqual([[55, 55, 55, 255], ['COLOR_SPACE_UNKNOWN']]);
    const floats = session.convertTextureToData(shown.data, 'exr');
    expectNear(stored(floats.data), unit(55, 55, 55, 255), 1e-3);
    expect(codesOf(floats)).toEqual(['COLOR_SPACE_UNKNOWN']);
    expect(codesOf(session.convertTextureToData(floats.data, 'hdr'))).toEqual([]);
  });

  test.each(['data', 'normal'])('under the role %s, which sets no flag', (role) => {
    const flagged = session.exportImageToData(image('RGBA_UInt8_Norm', unit(128, 128, 255)), 'ktx2', {
      srgb: true,
    });
    const result = session.convertTextureToData(flagged, 'dds', { role });
    expect([codes(result.data), codesOf(result)]).toEqual([[128, 128, 255, 255], []]);
    expect(session.readImageInfo(result.data).colorSpace).toBeUndefined();
    expectNear(
      stored(session.convertTextureToData(flagged, 'exr', { role }).data),
      unit(128, 128, 255, 255),
      1e-3,
    );
  });

  test("a GPU file's sRGB flag is carried over, but a PNG's tag sets none", () => {
    const source = texture('RGBA_UInt8_Norm', unit(9, 99, 199, 50), { role: 'color' });
    const spaceAfter = (extension) =>
      session.readImageInfo(write({ ...session.importTexture(write(source, extension).data) }, 'ktx2').data)
        .colorSpace;
    expect([spaceAfter('dds'), spaceAfter('png')]).toEqual(['srgb', undefined]);
    expect(session.importTexture(write(source, 'png').data).colorSpace).toBe('srgb');
  });

  test('a flag that the destination cannot carry is a warning', () => {
    const source = texture('RGBA_UInt8_Norm', [0.5], { colorSpace: 'srgb' });
    expect(codesOf(write(source, 'ktx2', { type: ImageComponentType.UInt16_Norm }))).toEqual([
      'COLOR_SPACE_UNKNOWN',
    ]);
  });
});

describe('normals keep their vector', () => {
  const role = 'normal';

  test('from unsigned to signed', () => {
    const { data } = write(texture('RGB_UInt8_Norm', unit(64, 128, 238), { role }), 'dds', {
      type: SInt8_Norm,
      compression: 'bc5',
    });
    expect(
      stored(data)
        .slice(0, 2)
        .map((value) => Math.round(127 * value)),
    ).toEqual([-63, 0]);
  });

  test.each([
    ['RG_UInt8_Norm', unit(191, 128)],
    ['RG_SInt16_Norm', [127 / 255, 1 / 255]],
    ['RG_Float32', unit(191, 128)],
  ])('with Z rebuilt from %s', (format, xy) => {
    const result = write(texture(format, xy, { role }), 'png', { type: ImageComponentType.UInt8_Norm });
    expect([codes(result.data), codesOf(result)]).toEqual([[191, 128, 238, 255], []]);
  });

  test('from floats with negative components, which hold n', () => {
    const source = texture('RGB_Float32', [-0.6, 0, 0.8], { role });
    expectNear(stored(write(source, 'exr').data), [0.2, 0.5, 0.9, 1], 1e-6);
    const result = write(source, 'ktx2', { compression: 'auto' });
    expect([result.compression, codesOf(result)]).toEqual(['bc5', []]);
    expectNear(codes(result.data), [51, 127.5], 1);
  });

  test("but a filter's undershoot is no sign", () => {
    const source = texture('RGB_Float32', (x) => (x === 7 ? [-0.004, 0.5, 0.5] : [0.5, 0.5, 1]), { role });
    expect(stored(write(source, 'exr').data)).toEqual([0.5, 0.5, 1, 1]);
  });

  test('and their alpha if it varies', () => {
    const withAlpha = (alpha) => texture('RGBA_UInt8_Norm', (x) => [0.5, 0.5, 1, alpha(x)], { role });
    expect(
      write(
        withAlpha((x) => x / 7),
        'dds',
        { compression: 'auto' },
      ),
    ).toMatchObject({ compression: 'bc7', warnings: [] });
    expect(
      write(
        withAlpha(() => 0),
        'dds',
        { compression: 'auto' },
      ),
    ).toMatchObject({ compression: 'bc5', warnings: [] });
    expect(
      codesOf(
        write(
          withAlpha((x) => x / 7),
          'dds',
          { compression: 'bc5' },
        ),
      ),
    ).toEqual(['ALPHA_DROPPED']);
  });

  test('in object space too', () => {
    const source = texture('RGB_UInt8_Norm', (x) => [0.5, 0.5, x % 2], { role });
    expect(write(source, 'dds', { compression: 'auto' }).compression).toBe('bc7');
    expect(codesOf(write(source, 'dds', { compression: 'bc5' }))).toEqual(['RANGE_CLIPPED']);
  });
});

describe('premultiplied colour', () => {
  const multiplied = (role) =>
    texture('RGBA_UInt8_Norm', unit(128, 64, 0, 128), { role, premultiplied: true });

  test.each([undefined, 'color'])(
    'is flagged in TIFF, and divided out for PNG, under the role %s',
    (role) => {
      const tiff = write(multiplied(role), 'tiff').data;
      expect([codes(tiff), session.readImageInfo(tiff).premultiplied]).toEqual([[128, 64, 0, 128], true]);
      expect(codes(session.convertTextureToData(tiff, 'png', { role }).data)).toEqual([255, 128, 0, 128]);
    },
  );

  test.each(['ktx2', 'dds'])('is multiplied in linear light in an sRGB %s, and divided so', (extension) => {
    const straight = texture('RGBA_UInt8_Norm', unit(255, 128, 0, 128), { role: 'color' });
    const { data } = write(straight, extension, { premultiplied: true });
    const green = Math.round(255 * toSrgb(GREY * (128 / 255)));
    expect([codes(data), session.readImageInfo(data).premultiplied]).toEqual([[188, green, 0, 128], true]);
    const half = Math.round(255 * toSrgb(toLinear(0.5) * (128 / 255)));
    expect(codes(write(multiplied('color'), extension).data)).toEqual([188, half, 0, 128]);
    for (const role of [undefined, 'color']) {
      expectNear(codes(session.convertTextureToData(data, 'png', { role }).data), [255, 128, 0, 128], 1);
      expectNear(codes(session.convertTextureToData(data, 'tiff', { role }).data), [128, 64, 0, 128], 1);
    }
  });

  test('is multiplied on the stored values in DXT4', () => {
    const { data } = write(multiplied(), 'dds', { compression: 'bc3' });
    expect(Buffer.from(data).toString('latin1', 84, 88)).toBe('DXT4');
    expectNear(
      codes(session.convertTextureToData(data, 'png', { role: 'color' }).data),
      [255, 128, 0, 128],
      3,
    );
  });

  test('is what EXR holds under a colour role, and only then', () => {
    const exr = (role) => write(texture('RGBA_Float32', [0.5, 1, 0, 0.5], { role }), 'exr').data;
    expect([stored(exr('color')), stored(exr())]).toEqual([
      [0.25, 0.5, 0, 0.5],
      [0.5, 1, 0, 0.5],
    ]);
    expect(codes(session.convertTextureToData(exr('color'), 'png', { role: 'color' }).data)).toEqual([
      188, 255, 0, 128,
    ]);
  });

  test('stays so in any format, or in none, when asked', () => {
    expect(codes(write(multiplied('color'), 'png', { premultiplied: true }).data)).toEqual([128, 64, 0, 128]);
    const { data } = write(multiplied('color'), 'ktx2', { premultiplied: false });
    expect([codes(data), session.readImageInfo(data).premultiplied]).toEqual([[255, 128, 0, 128], false]);
  });

  test.each(['normal', 'data', 'exact'])('is never multiplied or divided under the role %s', (role) => {
    expect(codes(write(multiplied(role), 'png').data)).toEqual([128, 64, 0, 128]);
    const straight = texture('RGBA_UInt8_Norm', unit(128, 64, 0, 128), { role });
    expect(codes(write(straight, 'ktx2', { premultiplied: true }).data)).toEqual([128, 64, 0, 128]);
  });
});

test.each(['bc1', 'etc2', 'etc2a1'])('a cut-out keeps its holes in %s', (compression) => {
  const source = texture('RGBA_UInt8_Norm', (x) => unit(0, 200, 0, [0, 40, 200, 255][x % 4]), {
    role: 'cutout',
  });
  const result = write(source, 'ktx2', { compression });
  expect([0, 1, 2, 3].map((x) => stored(result.data, x, 0)[3] >= 0.5)).toEqual([false, false, true, true]);
  expect(result).toMatchObject({ compression, warnings: [] });
});

test('a cut-out gets colour under its holes', () => {
  const source = texture('RGBA_UInt8_Norm', (x) => (x < 4 ? [0, 0, 0, 0] : [0, 1, 0, 1]), { role: 'cutout' });
  expect(codes(write(source, 'png').data)).toEqual([0, 255, 0, 0]);
});

describe('formats that GPUs lack', () => {
  test.each([
    ['RGB_UInt8_Norm', 'color', 'RGBA_UInt8_Norm'],
    ['Lum_UInt8_Norm', 'color', 'RGBA_UInt8_Norm'],
    ['LumA_UInt8_Norm', 'data', 'RGBA_UInt8_Norm'],
    ['RGB_Float32', 'data', 'RGBA_Float32'],
    ['BGR_Float64', 'color', 'RGBA_Float32'],
    ['Lum_UInt16_Norm', 'exact', 'Lum_UInt16_Norm'],
  ])('are widened: %s as %s', (format, role, expected) => {
    for (const extension of ['dds', 'ktx2']) {
      const result = write(texture(format, [1], { role }), extension);
      expect([formatOf(result.data), codesOf(result), stored(result.data)]).toEqual([
        expected,
        [],
        [1, 1, 1, 1],
      ]);
    }
  });

  test.each([
    ['RGB_UInt8_Norm', undefined, {}],
    ['RGB_Float32', undefined, {}],
    ['RGBA_UInt8_Norm', 'color', { layout: ImageLayout.RGB }],
    ['RGB_UInt8_Norm', 'color', { layout: ImageLayout.Lum }],
    ['Lum_UInt8_Norm', 'color', { compression: 'bc4' }],
  ])('or else a warning: %s as %s with %j', (format, role, options) => {
    expect(codesOf(write(texture(format, [1], { role }), 'ktx2', options))).toEqual(['NOT_GPU_LOADABLE']);
  });
});
