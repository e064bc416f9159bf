// The transforms, in doubles. A matrix is three rows, and maps a source point to its destination.
const { edgeIndex, mixer } = require('./mixing');
const { colorPixel } = require('./conversion');
const { Picture } = require('./picture');

const multiply = (a, b) =>
  a.map((row) => [0, 1, 2].map((j) => row.reduce((sum, v, k) => sum + v * b[k][j], 0)));

const affine = (a, b, c, d, tx = 0, ty = 0) => [
  [a, b, tx],
  [c, d, ty],
  [0, 0, 1],
];
const shift = (tx, ty) => affine(1, 0, 0, 1, tx, ty);
const about = (matrix, cx, cy) => multiply(shift(cx, cy), multiply(matrix, shift(-cx, -cy)));

/** Clockwise as displayed, since y grows downward. */
function rotation(degrees) {
  const exactly = degrees % 90 === 0 ? Math.round : Number;
  const [cos, sin] = [Math.cos, Math.sin].map((f) => exactly(f(((degrees % 360) * Math.PI) / 180)));
  return affine(cos, -sin, sin, cos);
}

/** The inverse up to a factor, which a projection ignores. */
function adjugate(m) {
  const at = (i, j) => m[i % 3][j % 3];
  const cofactor = (i, j) => at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => cofactor(j, i)));
}

function project(matrix, x, y) {
  const [u, v, w] = matrix.map((row) => row[0] * x + row[1] * y + row[2]);
  return [u / w, v / w];
}

/** The result's size, and the matrix that leads to it. */
function canvas({ width, height }, matrix, adjustSize) {
  if (!adjustSize) return { width, height, matrix };
  const corners = [0, width].flatMap((x) => [0, height].map((y) => project(matrix, x, y)));
  const [x, y] = [0, 1].map((axis) => {
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...corners.map((corner) => corner[axis])));
    const size = Math.max(1, Math.ceil(high - low - 1e-6));
    return { size, offset: (size - low - high) / 2 };
  });
  return { width: x.size, height: y.size, matrix: multiply(shift(x.offset, y.offset), matrix) };
}

function translatedCanvas({ width, height }, tx, ty, adjustSize) {
  const growth = (t) => (adjustSize ? Math.ceil(Math.abs(t)) : 0);
  const move = (t) => (t < 0 ? t + growth(t) : t);
  return { width: width + growth(tx), height: height + growth(ty), matrix: shift(move(tx), move(ty)) };
}

/** (x, y) => components, where whole x and y are pixel centres. */
function bilinear(source, edge, options) {
  const mix = mixer(source, options);
  return (x, y) => {
    const sum = mix.newSum();
    const [left, top] = [Math.floor(x), Math.floor(y)];
    for (let j = top; j <= top + 1; j++) {
      for (let i = left; i <= left + 1; i++) {
        const weight = (1 - Math.abs(x - i)) * (1 - Math.abs(y - j));
        if (weight === 0) continue;
        mix.addPixel(sum, edgeIndex(i, source.width, edge), edgeIndex(j, source.height, edge), weight);
      }
    }
    return mix.finish(sum);
  };
}

/** Gives each component's extremes over the positions that the type's accuracy allows. */
function warp(source, matrix, edge, options) {
  const sample = bilinear(source, edge, options);
  const inverse = adjugate(matrix);
  const isNarrow = source.type.bits <= 16 || source.type.name === 'Float32';
  // Doubles round the position too, in the model as in the library.
  const slack = isNarrow ? 1 / 500 : 1e-14 * (source.width + source.height);
  // Between two pixel centres a sample is monotonic, so its extremes are at the ends or on a centre.
  const around = (p) => [
    p - slack,
    p + slack,
    ...(Math.abs(p - Math.round(p)) < slack ? [Math.round(p)] : []),
  ];
  return (x, y) => {
    const [us, vs] = project(inverse, x + 0.5, y + 0.5).map((p) => around(p - 0.5));
    const extremes = source.layout.channels.map(() => []);
    for (const v of vs) for (const u of us) sample(u, v).forEach((value, c) => extremes[c].push(value));
    return extremes;
  };
}

/** The result of a transform that puts pixel centres on pixel centres. */
function move(source, { width, height, matrix }, edge) {
  const result = new Picture({ ...source, width, height });
  const beyond = colorPixel({ r: 0, g: 0, b: 0, a: 1 }, source);
  const inverse = adjugate(matrix);
  result.forEach((x, y) => {
    const [u, v] = source.inRegion(x, y) ? project(inverse, x + 0.5, y + 0.5) : [x, y];
    const [i, j] = [
      edgeIndex(Math.floor(u), source.width, edge),
      edgeIndex(Math.floor(v), source.height, edge),
    ];
    if (i < 0 || j < 0) result.copyPixel(x, y, beyond, 0, 0);
    else result.copyPixel(x, y, source, i, j);
  });
  return result;
}

module.exports = { about, affine, bilinear, canvas, move, rotation, shift, translatedCanvas, warp };
