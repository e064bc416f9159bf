// Fields for files that tests build by hand, and a plain view of what they import as.
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');

const field =
  (bytes, method, convert = Number) =>
  (...values) => {
    const buffer = Buffer.alloc(bytes * values.length);
    values.forEach((value, i) => buffer[method](convert(value), i * bytes));
    return buffer;
  };

const le16 = field(2, 'writeUInt16LE', (value) => value & 0xffff);
const le32 = field(4, 'writeUInt32LE', (value) => value >>> 0);
const le64 = field(8, 'writeBigUInt64LE', BigInt);
const leFloat = field(4, 'writeFloatLE');
const be16 = field(2, 'writeUInt16BE', (value) => value & 0xffff);
const be32 = field(4, 'writeUInt32BE', (value) => value >>> 0);
const be64 = field(8, 'writeBigUInt64BE', BigInt);
const beFloat = field(4, 'writeFloatBE');

/** Joins bytes, Latin-1 text, buffers and nested lists of them. */
const join = (...parts) =>
  Buffer.concat(
    parts
      .flat(Infinity)
      .map((part) => (typeof part === 'number' ? Buffer.of(part) : Buffer.from(part, 'latin1'))),
  );

const zeros = (count) => Buffer.alloc(count);

const ARRAYS = {
  UInt8_Norm: Uint8Array,
  UInt16_Norm: Uint16Array,
  UInt32_Int: Uint32Array,
  Float32: Float32Array,
};

/** `{ format, size, values }` of a file. Checks on the way that readImageInfo says the same. */
function imported(file, options) {
  const session = new ImageSession();
  try {
    const image = session.createImageFromData(file, 'file', options);
    const { width, height, layout, type } = session.getImageDefinition(image);
    expect(session.readImageInfo(file, options)).toMatchObject({ width, height, layout, type });
    const Values = ARRAYS[session.getImageComponentTypeName(type)];
    const { data } = session.convertImageToDefinition(
      image,
      layout,
      Values ? type : ImageComponentType.Float64,
    );
    const values = Array.from(new (Values ?? Float64Array)(data.buffer));
    return { format: session.getImageFormatName(layout, type), size: [width, height], values };
  } finally {
    session.dispose();
  }
}

/** The file that an image of a format such as 'RGB_Float32' is exported as. */
function exported(format, [width, height], data, extension, options) {
  const [, layout, type] = /^([^_]+)_(.+)$/.exec(format);
  const session = new ImageSession();
  try {
    const definition = { width, height, layout: ImageLayout[layout], type: ImageComponentType[type], data };
    return Buffer.from(
      session.exportImageToData(session.createImageFromDefinition(definition), extension, options),
    );
  } finally {
    session.dispose();
  }
}

module.exports = { le16, le32, le64, leFloat, be16, be32, be64, beFloat, join, zeros, imported, exported };
