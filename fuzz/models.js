// Fuzzes the glTF code, which is TypeScript and so out of libFuzzer's sight. It changes the JSON of good models
// member by member, and then their bytes. Each must be refused with a clear error, or convert to a file that
// opens again with the same geometry. No URI is followed: the files are in memory.
// usage: node fuzz/models.js SECONDS FOLDER_FOR_FAULTS [SEED]
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { problemError } = require('../dist/cli/messages');
const { readContainer, writeGlb } = require('../dist/cli/models/glb');
const { bytesOf, loadModel, rangesOf } = require('../dist/cli/models/model');
const { convertTextures } = require('../dist/cli/models/textures');
const { seeded } = require('../test/support/common');
const { meshoptModel, squareModel } = require('../test/support/models');

const CLEAR_ERRORS = ['DECODE_FAILED', 'UNSUPPORTED_FORMAT', 'LIMIT_EXCEEDED', 'REFUSED', 'IO_ERROR'];
const FOLDER = path.resolve('/model');
const MODEL = path.join(FOLDER, 'model.gltf');
const ODD_VALUES = [
  ...[0, 1, 2, 3, 7, -1, 0.5, 1e9, 2 ** 53, null, true, {}, [], [null], [{}]],
  ...[
    '',
    'MASK',
    'BLEND',
    'image/png',
    'image/ktx2',
    '__proto__',
    '%',
    '\0',
    '\ud800.png',
    'file:///%',
    '../x',
  ],
  ...['data:;base64,', 'data:,', 'square.bin', 'maps/normal.jpg', { index: 0 }, { index: 1 }, { source: 1 }],
];
const KEYS =
  `source sampler samplers bufferView buffer byteOffset byteLength uri mimeType name index extensions extras
  alphaMode alphaCutoff baseColorFactor emissiveTexture occlusionTexture wrapS fallback KHR_texture_basisu
  EXT_texture_webp EXT_meshopt_compression __proto__ constructor`.split(/\s+/);
const TREATMENTS = [
  { steps: [{ resize: { maxSize: 4 } }] },
  { steps: [{ resize: { maxSize: 4 } }], target: 'web' },
  { steps: [{ resize: { maxSize: 4 } }], export: { textureFormat: 'webp' } },
];

const [seconds, faults, seed = 1] = process.argv.slice(2);
const random = seeded(Number(seed));
const session = new ImageSession();

const readFrom = (files) => async (file) => {
  const name = path.relative(FOLDER, file).replaceAll(path.sep, '/');
  if (!Object.hasOwn(files, name)) throw problemError({ code: 'IO_ERROR', message: 'no such file' });
  return files[name];
};

const open = (bytes, files) => loadModel(MODEL, readContainer(bytes), readFrom(files));

const convert = (bytes, files, treatment, extension) =>
  convertTextures(session, {
    file: MODEL,
    bytes,
    output: `out${extension}`,
    extension,
    treatment,
    read: readFrom(files),
  });

/** The bytes of each view that holds no image. */
function geometryOf({ json, buffers }, count = json.bufferViews?.length ?? 0) {
  const imageViews = new Set(json.images?.map(({ bufferView }) => bufferView));
  const hex = (range) => Buffer.from(bytesOf(buffers, range) ?? []).toString('hex');
  return Array.from({ length: count }, (_, i) =>
    imageViews.has(i) ? undefined : rangesOf(json.bufferViews[i]).map(hex),
  );
}

/** Models with external files, and the GLB files that they become. */
async function makeSeeds() {
  const { MeshoptEncoder } = await import('meshoptimizer');
  await MeshoptEncoder.ready;
  const models = [squareModel(), meshoptModel(MeshoptEncoder)];
  const seeds = [...models];
  for (const { json, files } of models) {
    for (const treatment of TREATMENTS) {
      const { bytes } = await convert(Buffer.from(JSON.stringify(json)), files, treatment, '.glb');
      seeds.push({ ...readContainer(bytes), files });
    }
  }
  return seeds;
}

const objectsIn = (value) =>
  typeof value === 'object' && value !== null ? [value, ...Object.values(value).flatMap(objectsIn)] : [];

function changeMember(json) {
  const objects = objectsIn(json);
  const parent = random.pick(objects);
  const fresh = Array.isArray(parent) ? parent.length : random.pick(KEYS);
  const key = random.pick([fresh, ...Object.keys(parent)]);
  if (random.int(0, 4) === 0) return delete parent[key];
  const value = structuredClone(random.pick(random.int(0, 3) === 0 ? objects : ODD_VALUES));
  Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
}

function mutant({ json: good, binary }) {
  const json = JSON.parse(JSON.stringify(good));
  for (let left = random.int(1, 4); left > 0; left--) changeMember(json);
  const bytes = binary ? writeGlb({ json, binary, otherChunks: [] }) : Buffer.from(JSON.stringify(json));
  if (random.int(0, 9) === 0) bytes[random.int(0, random.pick([19, bytes.length - 1]))] = random.int(0, 255);
  return bytes;
}

/** Returns whether it converted. */
async function check(bytes, files) {
  let result;
  try {
    result = await convert(bytes, files, random.pick(TREATMENTS), random.pick(['.glb', '.gltf']));
  } catch (error) {
    if (CLEAR_ERRORS.includes(error.code)) return false;
    throw error;
  }
  const companions = Object.fromEntries(result.companions.map((each) => [each.path, each.bytes]));
  const before = geometryOf(await open(bytes, files));
  assert.deepEqual(geometryOf(await open(result.bytes, companions), before.length), before);
  assert.deepEqual(session.getAllImages(), []);
  return true;
}

async function main() {
  const seeds = await makeSeeds();
  const end = Date.now() + 1000 * seconds;
  let [runs, converted] = [0, 0];
  for (; Date.now() < end; runs++) {
    const model = random.pick(seeds);
    const bytes = mutant(model);
    try {
      converted += await check(bytes, model.files);
    } catch (error) {
      fs.writeFileSync(path.join(faults, `glTF-${seed}-${runs}`), bytes);
      throw error;
    }
  }
  console.log(`${runs} runs with the seed ${seed}, of which ${converted} converted`);
}

main();
