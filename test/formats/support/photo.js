// Pictures through files, by us and by sharp.
const sharp = require('sharp');
const { ImageSession } = require('texelkit');
const { Layout, Type } = require('../../model/formats');
const { Picture } = require('../../model/picture');
const { shape } = require('../../support/pictures');

// Globals are slow to reach inside jest's sandbox.
const { abs, max, round, sin } = Math;

const session = new ImageSession({ threads: 3 });

/** Lum, LumA, RGB or RGBA. */
const layoutOf = (channels) => [Layout.Lum, Layout.LumA, Layout.RGB, Layout.RGBA][channels - 1];

function read(file, options) {
  const image = session.createImageFromData(file, 'file', options);
  const picture = Picture.fromDefinition(session.getImageDefinition(image));
  session.deleteImage(image);
  const { width, height, layout, type } = picture.definition;
  expect(session.readImageInfo(file, options)).toMatchObject({ width, height, layout, type });
  return picture;
}

function write(picture, extension, options, writer = session) {
  const image = writer.createImageFromDefinition(picture.definition);
  try {
    return Buffer.from(writer.exportImageToData(image, extension, options));
  } finally {
    writer.deleteImage(image);
  }
}

/** `code(x, y, channel)` gives each component's bits. */
function fromCodes(form, code) {
  const picture = new Picture(form);
  const { words, layout } = picture;
  picture.forEach((x, y) => {
    for (let c = 0; c < layout.count; c++) words[picture.index(x, y) + c] = code(x, y, c);
  });
  return picture;
}

/** Slow waves, which lossy formats keep well. */
function smooth(width, height, layout = 'RGB', type = 'UInt8_Norm') {
  const half = Number(Type[type].maxCode) / 2;
  return fromCodes(shape(width, height, layout, type), (x, y, c) =>
    round(half * (1 + 0.8 * sin(x / 31 + y / 23 + c))),
  );
}

/** An 8-bit picture as sharp's input. */
const toSharp = ({ data, width, height, layout }) =>
  sharp(data, { raw: { width, height, channels: layout.count } });

/** The stored values of an 8- or 16-bit file, as sharp decodes them. */
async function readWithSharp(file, options) {
  const input = sharp(file, { ignoreIcc: true, ...options });
  const { space, depth } = await input.metadata();
  const output = input.toColourspace(space).raw({ depth });
  const { data, info } = await output.toBuffer({ resolveWithObject: true });
  const type = depth === 'ushort' ? Type.UInt16_Norm : Type.UInt8_Norm;
  const { width, height } = info;
  return new Picture({ width, height, layout: layoutOf(info.channels), type }, new Uint8Array(data));
}

/** In codes. */
const largestError = (got, wanted) =>
  wanted.words.reduce((largest, word, i) => max(largest, abs(got.words[i] - word)), 0);

module.exports = { session, layoutOf, read, write, fromCodes, smooth, toSharp, readWithSharp, largestError };
