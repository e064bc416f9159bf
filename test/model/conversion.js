// Conversion between pixel formats, in exact arithmetic.
const exact = require('./exact');
const { Layout, Type } = require('./formats');
const { Picture } = require('./picture');

/** The source channels that a destination channel is made of: none, one that is moved, or Lum's terms. */
function sourcesOf(channel, layout) {
  const has = (name) => layout.channels.includes(name);
  if (has(channel)) return { moved: channel };
  if (channel === 'l') return { terms: [...'rgb'].filter(has) };
  return channel !== 'a' && has('l')
    ? { moved: 'l' }
    : { constant: channel === 'a' ? exact.ONE : exact.ZERO };
}

const mean = (terms) => exact.scale(terms.reduce(exact.add, exact.ZERO), 1n, 3n);

/** One destination component. `bitsOf(channel)` reads the source pixel. */
function convertComponent({ moved, terms, constant }, bitsOf, from, to) {
  if (moved && from === to) return bitsOf(moved);
  const valueOf = (channel) => exact.decode(from, bitsOf(channel));
  return exact.encode(to, constant ?? (moved ? valueOf(moved) : mean(terms.map(valueOf))));
}

/** Whether `got`, which is not what convertComponent gives, falls under one of the documented allowances. */
function isAllowed(got, sources, bitsOf, from, to) {
  const { moved, terms } = sources;
  if (sources.constant || (moved && from === to)) return false;
  const wanted = convertComponent(sources, bitsOf, from, to);
  const nans = [got, wanted].filter((bits) => Number.isNaN(exact.decode(to, bits)));
  if (nans.length > 0) return nans.length === 2;

  const places = to.float && from.norm && from.bits >= 32 ? 1n : 0n;
  if (moved && places === 0n) return false;
  let [low, high] = [wanted, wanted];
  if (terms && (from.float || from.bits === 64)) {
    // What reading, adding and dividing in doubles can lose, underflow included.
    const values = terms.map((channel) => exact.decode(from, bitsOf(channel)));
    const rounding = exact.scale(mean(values.map(exact.magnitude)), 4n, 1n << 53n);
    if (exact.isFraction(rounding)) {
      const error = exact.add(rounding, exact.fromNumber(Number.MIN_VALUE));
      [low, high] = [-1n, 1n].map((sign) =>
        exact.encode(to, exact.add(mean(values), exact.scale(error, sign))),
      );
    }
  }
  const place = exact.rank(to, got);
  return place >= exact.rank(to, low) - places && place <= exact.rank(to, high) + places;
}

function convert(source, layout, type) {
  const result = new Picture({ width: source.width, height: source.height, layout, type });
  const plan = layout.channels.map((channel) => sourcesOf(channel, source.layout));
  source.forEach((x, y) => {
    const bitsOf = (channel) => source.bits(source.index(x, y) + source.layout.channels.indexOf(channel));
    plan.forEach((sources, c) =>
      result.setBits(result.index(x, y) + c, convertComponent(sources, bitsOf, source.type, type)),
    );
  });
  return result;
}

/** A colour as a picture of one pixel. */
function colorPixel({ r, g, b, a }, { layout, type }) {
  const doubles = { width: 1, height: 1, layout: Layout.RGBA, type: Type.Float64 };
  return convert(new Picture(doubles, new Uint8Array(Float64Array.of(r, g, b, a).buffer)), layout, type);
}

module.exports = { sourcesOf, convertComponent, isAllowed, convert, colorPixel };
