// Resizing and blurring, in doubles.
const { Edge, foldTaps, separable } = require('./mixing');

const Resize = {
  DEFAULT: 0,
  BOX: 1,
  TRIANGLE: 2,
  CUBICBSPLINE: 3,
  CATMULLROM: 4,
  MITCHELL: 5,
  LANCZOS3: 6,
  NEAREST: 7,
};
const Blur = { Box: 0, Gaussian: 1 };

/** Mitchell and Netravali's family. */
const cubic = (B, C) => ({
  reach: 2,
  weight: (x) =>
    x < 1
      ? (12 - 9 * B - 6 * C) * x ** 3 + (-18 + 12 * B + 6 * C) * x ** 2 + (6 - 2 * B)
      : (-B - 6 * C) * x ** 3 + (6 * B + 30 * C) * x ** 2 + (-12 * B - 48 * C) * x + (8 * B + 24 * C),
});

const sinc = (x) => (x === 0 ? 1 : Number.isInteger(x) ? 0 : Math.sin(Math.PI * x) / (Math.PI * x));

const KERNELS = {
  [Resize.TRIANGLE]: { reach: 1, weight: (x) => 1 - x },
  [Resize.CUBICBSPLINE]: cubic(1, 0),
  [Resize.CATMULLROM]: cubic(0, 1 / 2),
  [Resize.MITCHELL]: cubic(1 / 3, 1 / 3),
  [Resize.LANCZOS3]: { reach: 3, weight: (x) => sinc(x) * sinc(x / 3) },
};

const span = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** The source pixel under the centre of output `i`. */
const nearestIndex = (i, from, to) => Math.floor(((2 * i + 1) * from) / (2 * to));

/** The first pixel and the weights. Positions are ratios of integers, so a kernel's very end is surely left out. */
function resizeWeights(i, from, to, filter) {
  if (filter === Resize.DEFAULT) {
    return from === to
      ? [i, [1]]
      : resizeWeights(i, from, to, to < from ? Resize.MITCHELL : Resize.CATMULLROM);
  }
  if (filter === Resize.NEAREST) return [nearestIndex(i, from, to), [1]];
  if (filter === Resize.BOX) {
    const pixels = span(Math.floor((i * from) / to), Math.ceil(((i + 1) * from) / to) - 1);
    return [
      pixels[0],
      pixels.map((j) => Math.min((j + 1) * to, (i + 1) * from) - Math.max(j * to, i * from)),
    ];
  }
  const { reach, weight } = KERNELS[filter];
  const distance = (j) => Math.abs((2 * j + 1) * to - (2 * i + 1) * from) / (2 * Math.max(from, to));
  const [centre, most] = [nearestIndex(i, from, to), Math.ceil(reach * Math.max(1, from / to)) + 1];
  const pixels = span(centre - most, centre + most).filter((j) => distance(j) < reach);
  return [pixels[0], pixels.map((j) => weight(distance(j)))];
}

function resize(source, width, height, filter = Resize.DEFAULT, options = {}) {
  const { edgeFilter = Edge.Extend } = options;
  const axis = (from, to) => (i) => foldTaps(...resizeWeights(i, from, to, filter), from, edgeFilter);
  return separable(source, axis(source.width, width), axis(source.height, height), options);
}

function blur(source, radius, kind = Blur.Gaussian, edge = Edge.Extend, options = {}) {
  const { sigma = 0.3 * (radius - 1) + 0.8 } = options;
  const weights = span(-radius, radius).map((d) =>
    kind === Blur.Box ? 1 : Math.exp(-0.5 * (d / sigma) ** 2),
  );
  const axis = (length) => (i) => foldTaps(i - radius, weights, length, edge);
  return separable(source, axis(source.width), axis(source.height), options);
}

module.exports = { Blur, Resize, blur, nearestIndex, resize };
