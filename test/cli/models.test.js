const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const { pathToFileURL } = require('node:url');
const { validateBytes } = require('gltf-validator');
const { material } = require('texelkit');
const { seeded } = require('../support/common');
const { VERTICES, pictureFile, squareModel, meshoptModel, readGlb } = require('../support/models');
const { requireEsm } = require('../support/require-esm');
const { projects, posixTest } = require('./support/project');

const project = projects();

/** A folder with art/model.gltf and its files. `change` may edit both first. */
function withModel(change = () => {}, { json, files } = squareModel()) {
  change(json, files);
  const inArt = Object.entries({ ...files, 'model.gltf': json }).map(([name, content]) => [
    `art/${name}`,
    content,
  ]);
  return project(Object.fromEntries(inArt));
}

async function convert(folder, ...flags) {
  const { stdout } = await folder.run('convert', 'art/model.gltf', '--json', ...flags);
  return JSON.parse(stdout).files[0];
}

async function toGlb(folder, ...flags) {
  expect(await convert(folder, '-o', 'out.glb', ...flags)).toMatchObject({ status: 'baked' });
  return readGlb(folder.read('out.glb'));
}

async function expectValid(folder, name) {
  const externalResourceFunction = async (uri) =>
    new Uint8Array(folder.read(`${name}/../${decodeURIComponent(uri)}`));
  const { issues } = await validateBytes(new Uint8Array(folder.read(name)), { externalResourceFunction });
  expect(issues.messages.filter(({ severity }) => severity === 0)).toEqual([]);
}

const imageInfo = ({ json, bytesOf }, image) =>
  material.readImageInfo(bytesOf(json.bufferViews[json.images[image].bufferView]));

test('a model with external files becomes one GLB for the web', async () => {
  const folder = withModel();
  const { textures } = await convert(folder, '-o', 'out.glb', '--target', 'web', '--max-size', '16');
  expect(textures).toMatchObject([
    {
      slots: ['baseColorTexture'],
      before: { width: 32, format: 'png', gpuBytes: 5461 },
      after: { width: 16, format: 'etc1s', gpuBytes: 171 },
    },
    { slots: ['normalTexture'], before: { format: 'jpeg' }, after: { format: 'uastc', gpuBytes: 341 } },
  ]);
  const glb = readGlb(folder.read('out.glb'));
  expect(glb.json).toMatchObject({
    asset: { extras: { kept: true } },
    extensionsRequired: ['KHR_texture_basisu'],
  });
  expect(glb.json.textures[1]).toEqual({ extensions: { KHR_texture_basisu: { source: 1 } } });
  expect([0, 1].map((image) => imageInfo(glb, image).colorSpace)).toEqual(['srgb', undefined]);
  expect(glb.bytesOf(glb.json.bufferViews[0]).equals(VERTICES)).toBe(true);
  await expectValid(folder, 'out.glb');
  expect(await folder.ok('info', 'out.glb')).toMatch(/baseColorTexture +etc1s +16x16/);
});

test('a .gltf gets its files beside it, and formats that nothing needs are no longer declared', async () => {
  const folder = withModel();
  await toGlb(folder, '--target', 'web');
  await folder.ok('convert', 'out.glb', '-o', 'plain/from glb.gltf', '--format', 'png');
  await folder.ok('convert', 'art/model.gltf', '-o', 'web/a.gltf', '--target', 'web');
  expect(folder.list('plain')).toEqual(['from glb.bin', 'from glb.gltf']);
  expect(folder.list('web')).toEqual(['a.bin', 'a.gltf', 'a_base color.ktx2', 'a_normal.ktx2']);
  expect(JSON.parse(folder.read('plain/from glb.gltf')).extensionsUsed).toBeUndefined();
  for (const name of ['plain/from glb.gltf', 'web/a.gltf']) await expectValid(folder, name);
});

test('meshopt and Draco geometry stays bit for bit', async () => {
  const { MeshoptEncoder } = requireEsm('meshoptimizer');
  await MeshoptEncoder.ready;
  const model = meshoptModel(MeshoptEncoder);
  const draco = Buffer.from(seeded(1).bytes(101));
  const folder = withModel((json, files) => {
    files['draco.bin'] = draco;
    const buffer = json.buffers.push({ uri: 'draco.bin', byteLength: 101 }) - 1;
    const bufferView = json.bufferViews.push({ buffer, byteOffset: 3, byteLength: 98 }) - 1;
    json.extensionsUsed = [...json.extensionsUsed, 'KHR_draco_mesh_compression'];
    json.meshes[0].primitives[0].extensions = {
      KHR_draco_mesh_compression: { bufferView, attributes: { POSITION: 0 } },
    };
  }, model);
  const { json, bytesOf } = await toGlb(folder, '--target', 'web');
  expect(bytesOf(json.bufferViews[0].extensions.EXT_meshopt_compression).equals(model.packed)).toBe(true);
  expect(json.buffers[json.bufferViews[0].buffer]).toEqual(model.json.buffers[1]);
  expect(json.meshes).toEqual(model.json.meshes);
  expect(bytesOf(json.bufferViews[2]).equals(draco.subarray(3))).toBe(true);
  await expectValid(folder, 'out.glb');
});

test('an image that is colour and data is split, and a palette stays a PNG', async () => {
  const random = seeded(2);
  const folder = withModel((json, files) => {
    files['palette.png'] = pictureFile(() => [...random.bytes(3), 255], 'png', 8);
    json.materials[0].occlusionTexture = { index: 0, texCoord: 0 };
    json.materials[0].emissiveTexture = {
      index: json.textures.push({ source: json.images.push({ uri: 'palette.png' }) - 1 }) - 1,
    };
  });
  const glb = await toGlb(folder, '--target', 'web');
  expect(glb.json.materials[0].occlusionTexture).toEqual({ index: 3, texCoord: 0 });
  expect(imageInfo(glb, glb.json.textures[3].extensions.KHR_texture_basisu.source)).toMatchObject({
    compression: 'uastc',
  });
  expect([glb.json.textures[2], imageInfo(glb, 2).format]).toEqual([{ source: 2 }, 'PNG']);
  await expectValid(folder, 'out.glb');
});

test.each([
  [1, 'etc1s'],
  [20, 'uastc'],
])('emission of strength %i takes %s', async (emissiveStrength, compression) => {
  const folder = withModel((json) => {
    json.materials[0] = {
      emissiveTexture: { index: 0 },
      extensions: { KHR_materials_emissive_strength: { emissiveStrength } },
    };
  });
  expect(imageInfo(await toGlb(folder, '--target', 'web'), 0)).toMatchObject({ compression });
});

describe('an unknown extension', () => {
  const extended = (content) =>
    withModel((json) => {
      json.extensionsUsed = json.extensionsRequired = ['ACME_toon'];
      json.materials[0].extensions = { ACME_toon: content };
    });

  test('is kept, and so is an image whose meaning only it knows', async () => {
    const content = { rampTexture: { index: 1 }, bufferView: 0, licenseUri: 'https://example.com/terms' };
    const folder = extended(content);
    const { json, bytesOf } = await toGlb(folder, '--target', 'web');
    expect([json.materials[0].extensions.ACME_toon, json.extensionsRequired]).toEqual([
      content,
      ['ACME_toon', 'KHR_texture_basisu'],
    ]);
    expect(
      bytesOf(json.bufferViews[json.images[1].bufferView]).equals(folder.read('art/maps/normal.jpg')),
    ).toBe(true);
  });

  test.each([{ uri: 'sound.mp3' }, { data: { buffer: 0, byteOffset: 4 } }])(
    'is refused by name if it has %j',
    async (content) => {
      const { error } = await convert(extended(content), '-o', 'out.glb');
      expect(error).toEqual({ code: 'UNSUPPORTED_FORMAT', message: expect.stringContaining('ACME_toon') });
    },
  );
});

describe('a URI', () => {
  const naming = (uri) =>
    withModel((json) => (json.images[0].uri = uri)).write({
      'secret.png': pictureFile(() => [1, 2, 3, 255]),
    });

  test('never reaches the network', async () => {
    let requests = 0;
    const server = http
      .createServer((_, response) => response.end(String(++requests)))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    const host = `127.0.0.1:${server.address().port}`;
    for (const uri of [
      `http://${host}/a.png`,
      `//${host}/a.png`,
      `%5C%5C127.0.0.1%5Ca.png`,
      'file://127.0.0.1/a.png',
    ]) {
      const { error } = await convert(naming(uri), '-o', 'out.glb', '--allow-outside-files');
      expect(error.message).toContain('network');
    }
    server.close();
    expect(requests).toBe(0);
  });

  test.each([
    '../secret.png',
    '%2e%2e/secret.png',
    'maps/../../secret.png',
    '..\\secret.png',
    'absolute',
    'url',
  ])("leaves the model's folder only where that is allowed: %s", async (uri) => {
    const folder = naming(uri);
    const json = JSON.parse(folder.read('art/model.gltf'));
    json.images[0].uri =
      { absolute: folder.path('secret.png'), url: pathToFileURL(folder.path('secret.png')).href }[uri] ?? uri;
    folder.write({ 'art/model.gltf': json });
    expect((await convert(folder, '-o', 'out.glb')).error.message).toContain('--allow-outside-files');
    expect((await folder.run('info', 'art/model.gltf')).code).toBe(1);
    expect(fs.existsSync(folder.path('out.glb'))).toBe(false);
    await toGlb(folder, '--allow-outside-files');
  });

  test.each(['file:///%', 'file:///a%2Fb.png', 'a%00.png'])(
    'is refused if it is no file name: %s',
    async (uri) => {
      const { error } = await convert(naming(uri), '-o', 'out.glb');
      expect(error).toEqual({
        code: 'REFUSED',
        message: expect.stringContaining(`"${uri}" is no file name`),
      });
    },
  );

  posixTest('does not leave it through a link', async () => {
    const folder = naming('link.png');
    fs.symlinkSync('../secret.png', folder.path('art/link.png'));
    expect((await convert(folder, '-o', 'out.glb')).error.message).toContain('--allow-outside-files');
  });
});

test("a model's external files count as its inputs", async () => {
  const folder = withModel().rules({ input: 'art/*.gltf', target: 'web', output: 'out/{name}.glb' });
  expect([(await folder.bake()).baked, (await folder.bake()).baked]).toEqual([1, 0]);
  folder.write({ 'art/maps/base color.png': pictureFile(() => [9, 9, 9, 255]) });
  expect((await folder.bake()).baked).toBe(1);
});

test.each(['out.glb', 'out.gltf'])(
  'an image with both a URI and a view does not become %s',
  async (output) => {
    const folder = withModel((json) => (json.images[0].bufferView = 0));
    const { error } = await convert(folder, '-o', output);
    expect(error).toEqual({ code: 'DECODE_FAILED', message: expect.stringContaining('image 0 has both') });
  },
);

test.each([
  ['are empty', (json) => json.bufferViews.forEach((view) => (view.byteLength = 0))],
  [
    'lie in a buffer without bytes',
    (json) => {
      json.buffers.push({ byteLength: json.buffers[0].byteLength });
      for (const view of json.bufferViews) view.buffer = 1;
    },
  ],
])('a model whose views all %s does not become one that lacks their buffer', async (_, change) => {
  const { error } = await convert(withModel(change), '-o', 'out.gltf');
  expect(error).toEqual({ code: 'DECODE_FAILED', message: expect.stringContaining('views hold no bytes') });
});

test('a damaged model converts, or fails with a clear error', async () => {
  const folder = withModel();
  await toGlb(folder);
  const good = folder.read('out.glb');
  const text = good.toString('latin1', 20, 20 + good.readUInt32LE(12));
  const tokens = [...text.matchAll(/\d+|"[^"]*"(?=[,}\]])|\{[^{}]*\}|\[[^[\]]*\]/g)];
  const random = seeded(3);
  for (let i = 0; i < 300; i++) {
    const file = Buffer.from(good);
    const { index, 0: token } = random.pick(tokens);
    const fitting = ['7', '0', '-1', '{}', '[]', '""', '1e9', '0.5', 'null', '[null]'].filter(
      ({ length }) => length <= token.length,
    );
    if (i % 5 > 0) file.write(random.pick(fitting).padEnd(token.length), 20 + index, 'latin1');
    else file[random.pick([random.int(0, 19), random.int(0, file.length - 1)])] = random.int(0, 255);
    folder.write({ [`bad/${i}.glb`]: i % 50 === 0 ? file.subarray(0, random.int(0, file.length)) : file });
  }
  const { stdout } = await folder.run(
    'convert',
    'bad/*.glb',
    '--out-dir',
    'out',
    '--max-size',
    '8',
    '--json',
  );
  const { files, baked } = JSON.parse(stdout);
  const unclear = files.filter(
    ({ error }) => error && !['DECODE_FAILED', 'UNSUPPORTED_FORMAT', 'LIMIT_EXCEEDED'].includes(error.code),
  );
  expect([files.length, unclear]).toEqual([300, []]);
  expect(baked).toBeGreaterThan(30);
  expect(baked).toBeLessThan(270);
});
