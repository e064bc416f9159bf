// Builds DDS and KTX files by hand, from their specifications.
const { ImageLayout, ImageComponentType } = require('texelkit');

/** Little-endian 32-bit words; a string is a FourCC. */
function words(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) =>
    typeof value === 'string' ? bytes.write(value, 4 * i, 'latin1') : bytes.writeUInt32LE(value >>> 0, 4 * i),
  );
  return bytes;
}

const bytesOf = (data) =>
  ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data);

/** With `dxgi` it has the DX10 header, with `code` a FourCC, else `flags`, `bits` and `masks`. */
function ddsFile(fields, data) {
  const { width = 1, height = 1, pitch = 0, depth = 0, levels = 0, caps2 = 0, bits = 0, masks = [] } = fields;
  const { dxgi, dimension = 3, cube = false, arraySize = 1 } = fields;
  const { code = dxgi === undefined ? 0 : 'DX10', flags = 4 } = fields;
  return Buffer.concat([
    words('DDS ', 124, 0x1007, height, width, pitch, depth, levels, ...Array(11).fill(0)),
    words(32, flags, code, bits, ...[0, 1, 2, 3].map((i) => masks[i] ?? 0), 0x1000, caps2, 0, 0, 0),
    dxgi === undefined ? words() : words(dxgi, dimension, cube ? 4 : 0, arraySize, 0),
    bytesOf(data),
  ]);
}

/** `levels` are the stored bytes from level 0 on. The descriptor has only its `model` and `channels`. */
function ktx2File(fields, ...levels) {
  const { format, width = 1, height = 1, depth = 0, layers = 0, faces = 1, scheme = 0 } = fields;
  const { model = 1, channels = [0], metadata = {} } = fields;
  const blockBytes = 24 + 16 * channels.length;
  const samples = channels.flatMap((channel) => [channel << 24, 0, 0, 0]);
  const descriptor = words(4 + blockBytes, 0, 2 | (blockBytes << 16), model, 0, 0, 0, ...samples);
  const pairs = Buffer.concat(
    Object.entries(metadata).flatMap(([key, value]) => {
      const entry = Buffer.from(`${key}\0${value}\0`);
      return [words(entry.length), entry, Buffer.alloc(-entry.length & 3)];
    }),
  );
  const stored = levels.map(bytesOf);
  const start = 80 + 24 * stored.length;
  let end = start + descriptor.length + pairs.length + Buffer.concat(stored).length;
  return Buffer.concat([
    Buffer.from('\xabKTX 20\xbb\r\n\x1a\n', 'latin1'),
    words(format, 1, width, height, depth, layers, faces, stored.length, scheme),
    words(start, descriptor.length, start + descriptor.length, pairs.length, 0, 0, 0, 0),
    ...stored.map(({ length }) => words((end -= length), 0, length, 0, length, 0)),
    descriptor,
    pairs,
    ...stored.toReversed(),
  ]);
}

const padded = (bytes) => Buffer.concat([Buffer.from(bytes), Buffer.alloc(-bytes.length & 3, 0xee)]);

const GL_RGBA = 0x1908;

/** Each level is a list of pages, and each page a list of rows of little-endian bytes. */
function ktx1File(fields, ...levels) {
  const { type = 0, typeSize = 1, format = 0, internal = format, bigEndian = false, metadata = {} } = fields;
  const { width = 1, height = 1, depth = 0, layers = 0, faces = 1, levelCount = levels.length } = fields;
  const ordered = (bytes, size) => (bigEndian && size > 1 ? bytes[`swap${8 * size}`]() : bytes);
  const numbers = (...values) => ordered(words(...values), 4);
  const pairs = Buffer.concat(
    Object.entries(metadata).flatMap(([key, value]) => {
      const entry = Buffer.from(`${key}\0${value}\0`);
      return [numbers(entry.length), padded(entry)];
    }),
  );
  return Buffer.concat([
    Buffer.from('\xabKTX 11\xbb\r\n\x1a\n', 'latin1'),
    numbers(0x04030201, type, typeSize, format, internal, format || GL_RGBA),
    numbers(width, height, depth, layers, faces, levelCount, pairs.length),
    pairs,
    ...levels.flatMap((pages) => {
      const data = Buffer.concat(pages.flat().map(padded));
      return [numbers(data.length / (faces === 6 && layers === 0 ? 6 : 1)), ordered(data, typeSize)];
    }),
  ]);
}

const ARRAYS = {
  UInt8: Uint8Array,
  SInt8: Int8Array,
  UInt16: Uint16Array,
  SInt16: Int16Array,
  UInt32: Uint32Array,
  SInt32: Int32Array,
  UInt64: BigUint64Array,
  SInt64: BigInt64Array,
  Float16: Uint16Array,
  Float32: Float32Array,
  Float64: Float64Array,
};

/** Imports a file, checks that `readImageInfo` agrees, and gives the format's name and the stored codes. */
function readCodes(session, file, options) {
  const image = session.createImageFromData(file, 'texture', options);
  const { width, height, layout, type, data } = session.getImageDefinition(image);
  session.deleteImage(image);
  expect(session.readImageInfo(file, options)).toMatchObject({ width, height, layout, type });
  const codes = new ARRAYS[ImageComponentType[type].split('_')[0]](data.buffer);
  return { format: session.getImageFormatName(layout, type), codes: Array.from(codes) };
}

/** `format` is such as 'RGB_UInt8_Norm'. `fill` gives the data for a number of bytes. */
function createImage(session, format, width, height, fill) {
  const [, layoutName, typeName] = /^([^_]+)_(.+)$/.exec(format);
  const [layout, type] = [ImageLayout[layoutName], ImageComponentType[typeName]];
  const { bytesPerPixel } = session.getImagePixelInfoFromLayoutAndType(layout, type);
  const data = fill(width * height * bytesPerPixel);
  return session.createImageFromDefinition({ width, height, layout, type, data });
}

module.exports = { words, ddsFile, ktx1File, ktx2File, readCodes, createImage };
