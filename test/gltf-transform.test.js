const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { ImageLayout, ImageSession } = require('texelkit');
const { bakeTextures } = require('texelkit/gltf-transform');
const { expectRejection } = require('./support/basis');
const { expectError, seeded } = require('./support/common');
const { requireEsm } = require('./support/require-esm');

const mockGltf = requireEsm('@gltf-transform/core', '@gltf-transform/extensions', 'ktx-parse');
jest.mock('@gltf-transform/extensions', () => mockGltf);
const { Document, NodeIO, TextureInfo, ALL_EXTENSIONS } = mockGltf;
const { REPEAT, CLAMP_TO_EDGE } = TextureInfo.WrapMode;

const session = new ImageSession();
let document, warnings;

beforeEach(() => {
  warnings = [];
  document = new Document().setLogger({ warn: (text) => warnings.push(text), debug() {}, info() {} });
});

/** A PNG texture from a function of x and y that gives RGBA codes. */
function texture(paint, width = 16, height = width) {
  const data = new Uint8Array(4 * width * height);
  for (let i = 0; i < width * height; i++) data.set(paint(i % width, Math.floor(i / width)), 4 * i);
  const file = session.exportImageToData(session.createImageFromDefinition({ width, height, data }), 'png');
  return document.createTexture().setImage(file).setMimeType('image/png');
}

const checker = (x, y) => ((x + y) % 2 ? [255, 255, 255, 255] : [0, 0, 0, 255]);
// Two unit normals, whose mean is short.
const ridges = (x) => [x % 2 ? 218 : 37, 128, 218, 255];
const halfHidden = (x) => (x % 2 ? [255, 0, 0, 255] : [0, 255, 0, 0]);

const material = () => document.createMaterial();
const bake = (options) => document.transform(bakeTextures(options));
const read = (baked, level) => session.async.createImageFromData(baked.getImage(), 'img', { level });
const extensions = () =>
  document
    .getRoot()
    .listExtensionsRequired()
    .map(({ extensionName }) => extensionName);

async function expectPixel(baked, expected, { x = 2, y = 2, level, tolerance = 1 } = {}) {
  const { r, g, b, a } = session.getImagePixelColor(await read(baked, level), x, y);
  const codes = [r, g, b, a].map((value) => Math.round(255 * value));
  expect(codes.map((code, i) => (Math.abs(code - expected[i]) <= tolerance ? expected[i] : code))).toEqual(
    expected,
  );
}

const [LIGHT, PLAIN, FLAT] = [
  [188, 188, 188, 255],
  [128, 128, 128, 255],
  [128, 128, 255, 255],
];

describe('filtering follows the slot', () => {
  const extended = (extension, kind) => () => {
    const created = document.createExtension(mockGltf[extension]);
    const property = created[`create${kind}`]();
    material().setExtension(created.extensionName, property);
    return property;
  };

  test.each([
    ['BaseColor', material, checker, LIGHT],
    ['Emissive', material, checker, LIGHT],
    ['Occlusion', material, checker, PLAIN],
    ['MetallicRoughness', material, checker, PLAIN],
    ['Normal', material, ridges, FLAT],
    ['ClearcoatNormal', extended('KHRMaterialsClearcoat', 'Clearcoat'), ridges, FLAT],
    ['SheenColor', extended('KHRMaterialsSheen', 'Sheen'), checker, LIGHT],
    ['Anisotropy', extended('KHRMaterialsAnisotropy', 'Anisotropy'), checker, PLAIN],
    [
      'DiffuseTransmissionColor',
      extended('KHRMaterialsDiffuseTransmission', 'DiffuseTransmission'),
      checker,
      LIGHT,
    ],
    [
      'SpecularGlossiness',
      extended('KHRMaterialsPBRSpecularGlossiness', 'PBRSpecularGlossiness'),
      checker,
      LIGHT,
    ],
  ])('%s', async (slot, makeOwner, paint, expected) => {
    const [resized, mipped] = [texture(paint), texture(paint).setName('mipped')];
    for (const each of [resized, mipped]) makeOwner()[`set${slot}Texture`](each);
    await bake({ format: 'ktx2', pattern: /mipped/g });
    await expectPixel(mipped, expected, { level: 1, tolerance: 3 });
    expect(mockGltf.read(mipped.getImage()).dataFormatDescriptor[0]).toMatchObject(
      expected === LIGHT
        ? { colorModel: 163, transferFunction: 2 }
        : { colorModel: 166, transferFunction: 1 },
    );
    await bake({ maxSize: 8 });
    await expectPixel(resized, expected);
  });

  test('each axis wraps as the sampler does', async () => {
    // The last column is red and the last row green, so only wrapping brings them to the first pixel.
    const textures = [];
    for (const wrapS of [REPEAT, CLAMP_TO_EDGE]) {
      for (const wrapT of [REPEAT, CLAMP_TO_EDGE]) {
        textures.push(texture((x, y) => [x === 15 ? 255 : 0, y === 15 ? 255 : 0, 0, 255]));
        material()
          .setOcclusionTexture(textures.at(-1))
          .getOcclusionTextureInfo()
          .setWrapS(wrapS)
          .setWrapT(wrapT);
      }
    }
    await bake({ maxSize: 8 });
    // Mitchell's kernel at 0.75 is 0.2561, and it is halved for a scale of 2.
    const expected = [[33, 33], [33, 0], [0, 33], [0, 0]]; // prettier-ignore
    for (const [i, each] of textures.entries())
      await expectPixel(each, [...expected[i], 0, 255], { x: 0, y: 0 });
  });

  test('hidden colour stays out, unless some slot shows it', async () => {
    const [blended, shared] = [texture(halfHidden), texture(halfHidden)];
    for (const each of [blended, shared]) material().setAlphaMode('BLEND').setBaseColorTexture(each);
    material().setBaseColorTexture(shared);
    await bake({ maxSize: 8 });
    await expectPixel(blended, [255, 0, 0, 128]);
    await expectPixel(shared, [188, 188, 0, 128]);
  });

  test('an alpha test keeps its coverage, with the factor counted in', async () => {
    const random = seeded(1);
    const leaves = texture(() => [0, 99, 0, random.next() < 0.3 ? 255 : 0], 256);
    material()
      .setAlphaMode('MASK')
      .setAlphaCutoff(0.4)
      .setBaseColorFactor([1, 1, 1, 0.8])
      .setBaseColorTexture(leaves);
    const coverage = async (level) => {
      const { data } = session.convertImageToDefinition(await read(leaves, level), ImageLayout.A, 0);
      return data.filter((alpha) => (0.8 * alpha) / 255 >= 0.4).length / data.length;
    };
    const before = await coverage();
    await bake({ maxSize: 64 });
    expect(Math.abs((await coverage()) - before)).toBeLessThan(0.02);
    await bake({ format: 'ktx2', compression: 'uastc' });
    expect(Math.abs((await coverage(1)) - before)).toBeLessThan(0.05);
  });

  test('a texture that is both colour and data is split', async () => {
    const shared = texture(checker).setURI('maps/a.png');
    const owner = material()
      .setBaseColorTexture(shared)
      .setOcclusionTexture(shared)
      .setMetallicRoughnessTexture(shared);
    owner.getOcclusionTextureInfo().setTexCoord(1);
    await bake({ maxSize: 8 });
    await expectPixel(owner.getBaseColorTexture(), LIGHT);
    await expectPixel(owner.getOcclusionTexture(), PLAIN);
    expect(owner.getMetallicRoughnessTexture()).toBe(owner.getOcclusionTexture());
    expect(owner.getOcclusionTextureInfo().getTexCoord()).toBe(1);
    expect(
      document
        .getRoot()
        .listTextures()
        .map((each) => each.getURI()),
    ).toEqual(['maps/a.png', 'maps/a_2.png']);
  });

  test('colour with data in its alpha is not split, and WebP keeps all of it', async () => {
    const shared = texture(halfHidden);
    extended('KHRMaterialsSheen', 'Sheen')().setSheenColorTexture(shared).setSheenRoughnessTexture(shared);
    await bake({ format: 'webp', quality: 50 });
    await expectPixel(shared, [0, 255, 0, 0], { tolerance: 0 });
    await bake({ maxSize: 8 });
    await expectPixel(shared, [188, 188, 0, 128]);
    expect(document.getRoot().listTextures()).toHaveLength(1);
  });
});

test.each([
  [{ maxSize: 20 }, 20, 10],
  [{ maxSize: [100, 9] }, 18, 9],
  [{ maxSize: 100 }, 50, 25],
  [{ powerOfTwo: true }, 64, 32],
  [{ powerOfTwo: true, maxSize: 50 }, 32, 32],
  [{ format: 'ktx2' }, 52, 24],
  [{ format: 'ktx2', maxSize: 50 }, 48, 24],
])('%j makes 50x25 into %ix%i', async (options, width, height) => {
  const baked = texture(checker, 50, 25);
  await bake(options);
  expect(session.readImageInfo(baked.getImage())).toMatchObject({ width, height });
});

test('textures that fit, or are not chosen, keep their bytes', async () => {
  const [color, normal] = [texture(checker), texture(ridges)];
  material().setBaseColorTexture(color).setNormalTexture(normal);
  const before = color.getImage();
  await bake({ maxSize: 16 });
  await bake({ format: 'jpeg', slots: /normal/ });
  expect(color.getImage()).toBe(before);
  expect(normal.getMimeType()).toBe('image/jpeg');
});

test('WebP never makes a texture larger, and resized lossy data is not stored losslessly', async () => {
  const random = seeded(2);
  const jpeg = () => {
    const image = session.createImageFromData(texture(() => [...random.bytes(2), 230, 255], 64).getImage());
    const file = session.exportImageToData(image, 'jpg', { quality: 60 });
    const made = document.createTexture().setImage(file).setMimeType('image/jpeg');
    material().setNormalTexture(made);
    return [made, file];
  };
  const [kept, original] = jpeg();
  await bake({ format: 'webp', slots: /normal/ });
  expect([kept.getImage(), extensions()]).toEqual([original, []]);
  await bake({ format: 'webp', slots: /normal/, maxSize: 48 });
  const [lossless] = jpeg();
  await bake({ format: 'webp', slots: /normal/, maxSize: 48, lossless: true });
  expect(kept.getImage().length).toBeLessThan(lossless.getImage().length);
});

test('a target measures each texture, and a palette stays a PNG', async () => {
  const random = seeded(3);
  const [smooth, palette] = [
    texture((x, y) => [100 + x, 90 + y, 50, 255], 30),
    texture(() => [...random.bytes(3), 255], 7),
  ];
  const colors = await read(palette);
  material().setBaseColorTexture(smooth).setEmissiveTexture(palette);
  await bake({ target: 'web' });
  expect(session.readImageInfo(smooth.getImage())).toMatchObject({
    compression: 'etc1s',
    width: 32,
    levels: 6,
  });
  expect([palette.getMimeType(), session.compareImages(await read(palette), colors).maxError]).toEqual([
    'image/png',
    0,
  ]);
  expect([extensions(), warnings]).toEqual([['KHR_texture_basisu'], []]);
});

test('JPEG is not used where alpha is needed', async () => {
  const [opaque, blended] = [texture(halfHidden), texture(halfHidden).setName('glass')];
  material().setBaseColorTexture(opaque);
  material().setBaseColorTexture(blended).setAlphaMode('BLEND');
  await bake({ format: 'jpeg' });
  expect([opaque.getMimeType(), blended.getMimeType()]).toEqual(['image/jpeg', 'image/png']);
  expect(warnings).toEqual([expect.stringContaining('"glass"')]);
});

test('every format passes the Khronos validator, with its own extension and no other', async () => {
  const { validateBytes, validateString } = require('gltf-validator');
  const io = new NodeIO().registerExtensions(ALL_EXTENSIONS);
  const buffer = document.createBuffer();
  const accessor = (type, values) =>
    document.createAccessor('', buffer).setType(type).setArray(new Float32Array(values));
  const primitive = document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', [0, 0, 0, 1, 0, 0, 0, 1, 0]))
    .setAttribute('TEXCOORD_0', accessor('VEC2', [0, 0, 1, 0, 0, 1]))
    .setMaterial(
      material()
        .setBaseColorTexture(texture(checker).setURI('a.png'))
        .setOcclusionTexture(texture(checker).setURI('A.jpeg')),
    );
  document
    .createScene()
    .addChild(document.createNode().setMesh(document.createMesh().addPrimitive(primitive)));

  for (const [format, suffix, required] of [
    ['webp', 'webp', ['EXT_texture_webp']],
    ['ktx2', 'ktx2', ['KHR_texture_basisu']],
    ['jpeg', 'jpg', []],
    ['png', 'png', []],
  ]) {
    await bake({ format, maxSize: 8 });
    expect(extensions()).toEqual(required);
    const { json, resources } = await io.writeJSON(document);
    expect(json.extensionsUsed ?? []).toEqual(required);
    expect(json.images.map(({ uri }) => uri.toLowerCase()).sort()).toEqual([`a.${suffix}`, `a_2.${suffix}`]);
    for (const { uri, mimeType } of json.images) {
      expect(mimeType).toBe(`image/${format}`);
      expect(session.readImageInfo(resources[uri]).format.toLowerCase()).toBe(format);
    }

    const reports = [
      await validateBytes(await io.writeBinary(document)),
      await validateString(JSON.stringify(json), { externalResourceFunction: async (uri) => resources[uri] }),
    ];
    for (const { issues } of reports) {
      expect(issues.messages.filter(({ severity }) => severity === 0)).toEqual([]);
      // The validator does not know KTX2 images, and warns of them.
      if (format !== 'ktx2') expect(issues.numWarnings).toBe(0);
    }
  }
});

test('a failure names the texture, and leaves the document and the session as they were', async () => {
  const [good, bad] = [texture(checker), texture(checker).setURI('bad.png')];
  bad.setImage(bad.getImage().subarray(0, 50));
  const before = good.getImage();
  const own = new ImageSession();
  const { message } = await expectRejection('DECODE_FAILED', bake({ format: 'webp', session: own }));
  expect(message).toMatch(/^bakeTextures: texture "bad.png"/);
  bad.dispose();
  await expectRejection('ABORTED', bake({ format: 'webp', session: own, signal: AbortSignal.abort() }));
  await expectRejection(
    'LIMIT_EXCEEDED',
    bake({ format: 'webp', session: new ImageSession({ maxPixels: 9 }) }),
  );
  expect(good.getImage()).toBe(before);
  expect(extensions()).toEqual([]);
  expect(own.getAllImages()).toEqual([]);
});

test.each([{ format: 'gif' }, { maxSize: 0 }, { maxSize: [1] }, { slots: 'normal' }, { size: 4 }])(
  '%j is refused at once',
  (options) => void expectError('INVALID_ARGUMENT', () => bakeTextures(options)),
);

test.each([
  ['module', (name) => `await import('${name}')`],
  ['commonjs', (name) => `require('${name}')`],
])('it works with the real packages from %s', (type, load) => {
  // glTF-Transform's CommonJS build requires ES modules, which the first releases of Node 20 cannot.
  const canRequire = () =>
    `${execFileSync(process.execPath, ['-p', 'process.features.require_module'])}`.includes('true');
  if (type === 'commonjs' && !canRequire()) return console.warn('skipped: no require(esm)');
  const program = `(async () => {
    const { Document, NodeIO } = ${load('@gltf-transform/core')};
    const { ALL_EXTENSIONS } = ${load('@gltf-transform/extensions')};
    const { bakeTextures } = ${load('texelkit/gltf-transform')};
    const document = new Document();
    const texture = document.createTexture().setMimeType('image/png').setImage(Buffer.from(process.argv[1], 'hex'));
    document.createMaterial().setBaseColorTexture(texture).setNormalTexture(texture);
    await document.transform(bakeTextures({ format: 'ktx2' }));
    const { json } = await new NodeIO().registerExtensions(ALL_EXTENSIONS).writeJSON(document);
    console.log(JSON.stringify(json));
  })()`;
  const png = Buffer.from(texture(checker).getImage()).toString('hex');
  const options = { cwd: path.join(__dirname, '..') };
  const json = JSON.parse(
    execFileSync(process.execPath, [`--input-type=${type}`, '-e', program, png], options),
  );
  expect(json.extensionsRequired).toEqual(['KHR_texture_basisu']);
  expect(json.textures.map((each) => each.extensions.KHR_texture_basisu.source).sort()).toEqual([0, 1]);
});
