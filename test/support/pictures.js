// Seeded inputs. A shape is { width, height, layout, type } and perhaps a region.
const exact = require('../model/exact');
const { FORMATS, Layout, Type } = require('../model/formats');
const { Picture } = require('../model/picture');

/** Any bytes at all: NaN payloads, subnormals and the lowest signed codes among them. */
function randomBits(random, shape) {
  const picture = new Picture(shape);
  const words = new Uint32Array(picture.data.buffer, 0, picture.data.length >> 2);
  for (let i = 0; i < words.length; i++) words[i] = random.next() * 2 ** 32;
  picture.data.set(random.bytes(picture.data.length % 4), words.byteLength);
  return picture;
}

/** Draws from a palette per channel, since rounding each component exactly would be slow. */
function randomFrom(random, shape, valueFor) {
  const picture = new Picture(shape);
  const { layout, type } = shape;
  const palette = new Picture({ width: Math.min(shape.width * shape.height, 48), height: 1, layout, type });
  for (let i = 0; i < palette.words.length; i++) {
    palette.setBits(i, exact.encode(type, exact.fromNumber(valueFor(layout.channels[i % layout.count]))));
  }
  const { words } = picture;
  for (let i = 0; i < words.length; i++) {
    words[i] = palette.words[Math.floor(random.next() * palette.width) * layout.count + (i % layout.count)];
  }
  return picture;
}

/** Finite values: an integer type's whole range, or floats of both signs at some scale. */
function randomValues(random, shape) {
  if (!shape.type.float) return randomBits(random, shape);
  const scale = random.pick([0.01, 1, 1, 1000]);
  return randomFrom(random, shape, () => (random.next() * 4 - 1) * scale);
}

/** Values from 0 to the type's full intensity, with alpha that is often none, very little or full. */
function randomColors(random, shape) {
  const { type } = shape;
  const full = type.float || type.norm ? 1 : Number(type.maxCode);
  const faint = full * 2 ** -Math.min(type.bits - 1, 14);
  return randomFrom(random, shape, (channel) =>
    channel === 'a' ? random.pick([0, 0, faint, full, full * random.next()]) : full * random.next(),
  );
}

/** Every pixel is the first one of `picture`. */
function constantLike(picture, size = picture) {
  const result = new Picture({ ...picture, width: size.width, height: size.height });
  result.forEach((x, y) => result.copyPixel(x, y, picture, 0, 0));
  return result;
}

/** Thin, tiny and odd sizes, and widths on both sides of a vector's. */
function smallSize(random) {
  const side = (max) => (random.next() < 0.2 ? random.int(1, 2) : random.int(3, max));
  return { width: side(random.pick([9, 20, 37])), height: side(11) };
}

function randomRegion(random, { width, height }) {
  const [x, y] = [random.int(0, width - 1), random.int(0, height - 1)];
  return { x, y, w: random.int(1, width - x), h: random.int(1, height - y) };
}

/** A small shape for each format; `regions` is the share that has a region. */
function smallShapes(random, { formats = FORMATS, regions = 0, rounds = 1 } = {}) {
  return Array.from({ length: rounds }, () => formats)
    .flat()
    .map((format) => {
      const size = smallSize(random);
      return { ...format, ...size, region: random.next() < regions ? randomRegion(random, size) : undefined };
    });
}

const formatsOf = (layouts, types) =>
  types.flatMap((type) => layouts.map((layout) => ({ layout: Layout[layout], type: Type[type] })));

/** The formats that textures mostly have, and that fast paths are likely for. */
const COMMON_FORMATS = formatsOf(
  ['Lum', 'LumA', 'RGB', 'RGBA'],
  ['UInt8_Norm', 'UInt16_Norm', 'Float16', 'Float32'],
);

const shape = (width, height, layout = 'RGBA', type = 'UInt8_Norm') => ({
  width,
  height,
  layout: Layout[layout],
  type: Type[type],
});

/** Big enough for several tiles, strips and threads. */
const LARGE_SHAPES = [
  shape(1031, 773),
  shape(4099, 131, 'RGB'),
  shape(259, 2053, 'Lum'),
  shape(613, 419, 'RGB', 'UInt16_Norm'),
  shape(521, 389, 'RGBA', 'Float16'),
  shape(769, 643, 'R', 'Float32'),
  shape(401, 331, 'LumA', 'Float64'),
];

module.exports = {
  COMMON_FORMATS,
  LARGE_SHAPES,
  constantLike,
  formatsOf,
  randomBits,
  randomColors,
  randomFrom,
  randomRegion,
  randomValues,
  shape,
  smallShapes,
  smallSize,
};
