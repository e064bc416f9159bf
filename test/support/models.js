// Small glTF models, written by hand so that they can hold what no library would write.
const { material: session } = require('texelkit');

/** A file of 8-bit RGBA codes from a function of x and y. */
function pictureFile(paint, extension = 'png', side = 32) {
  const data = new Uint8ClampedArray(4 * side * side);
  for (let i = 0; i < side * side; i++) data.set(paint(i % side, Math.floor(i / side)), 4 * i);
  const image = session.createImageFromDefinition({ width: side, height: side, data });
  return Buffer.from(session.exportImageToData(image, extension));
}

const sunset = (x, y) => [120 + 4 * x, 40 + 3 * y, 200 - 2 * x - 2 * y, 255];
const waves = (x, y) => [128 + 50 * Math.sin(x / 6), 128 + 50 * Math.cos(y / 7), 238, 255];

const VERTICES = Buffer.from(
  Float32Array.of(-1, -1, 0, 0, 1, 1, -1, 0, 1, 1, -1, 1, 0, 0, 0, 1, 1, 0, 1, 0).buffer,
);
const STRIDE = 20;

/** A textured square: the JSON, and the files that its URIs name. */
function squareModel() {
  const json = {
    asset: { version: '2.0', extras: { kept: true } },
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, TEXCOORD_0: 1 }, mode: 5, material: 0 }] }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: 4, type: 'VEC3', min: [-1, -1, 0], max: [1, 1, 0] },
      { bufferView: 0, byteOffset: 12, componentType: 5126, count: 4, type: 'VEC2' },
    ],
    bufferViews: [{ buffer: 0, byteLength: VERTICES.length, byteStride: STRIDE, target: 34962 }],
    buffers: [{ uri: 'square.bin', byteLength: VERTICES.length }],
    materials: [
      {
        pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicFactor: 0 },
        normalTexture: { index: 1 },
      },
    ],
    textures: [{ source: 0 }, { source: 1 }],
    images: [{ uri: 'maps/base%20color.png' }, { uri: 'maps/normal.jpg' }],
  };
  const files = {
    'square.bin': VERTICES,
    'maps/base color.png': pictureFile(sunset),
    'maps/normal.jpg': pictureFile(waves, 'jpg'),
  };
  return { json, files };
}

/** The same with its vertices compressed by `encoder`, meshoptimizer's, and an image before them in the buffer. */
function meshoptModel(encoder) {
  const { json, files } = squareModel();
  const packed = encoder.encodeGltfBuffer(VERTICES, 4, STRIDE, 'ATTRIBUTES');
  const image = files['maps/base color.png'];
  const byteOffset = 4 * Math.ceil(image.length / 4);
  const compressed = {
    buffer: 0,
    byteOffset,
    byteLength: packed.length,
    byteStride: STRIDE,
    count: 4,
    mode: 'ATTRIBUTES',
  };
  files['square.bin'] = Buffer.concat([Buffer.concat([image], byteOffset), packed]);
  json.extensionsUsed = json.extensionsRequired = ['EXT_meshopt_compression'];
  json.buffers[0].byteLength = files['square.bin'].length;
  json.buffers.push({
    byteLength: VERTICES.length,
    extensions: { EXT_meshopt_compression: { fallback: true } },
  });
  Object.assign(json.bufferViews[0], { buffer: 1, extensions: { EXT_meshopt_compression: compressed } });
  json.images[0] = {
    bufferView: json.bufferViews.push({ buffer: 0, byteLength: image.length }) - 1,
    mimeType: 'image/png',
  };
  return { json, files, packed: Buffer.from(packed) };
}

/** A GLB file's JSON, and a function that gives the bytes of a range. */
function readGlb(file) {
  const length = file.readUInt32LE(12);
  const binary = file.subarray(28 + length);
  return {
    json: JSON.parse(file.toString('utf8', 20, 20 + length)),
    bytesOf: ({ byteOffset = 0, byteLength }) => binary.subarray(byteOffset, byteOffset + byteLength),
  };
}

module.exports = { VERTICES, pictureFile, squareModel, meshoptModel, readGlb };
