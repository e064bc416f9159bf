// Environments as plain sums in doubles. A picture is { width, height, rgb }, and a cube is six of them.
const { ImageComponentType, ImageLayout } = require('texelkit');

// Looking a global up is slow under Jest.
const { PI, abs, acos, atan2, cos, floor, max, min, sin, sqrt } = Math;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const normalized = (v) => v.map((each) => each / sqrt(dot(v, v)));

/** Vulkan's table, from s and t between −1 and 1. */
const FACES = [
  (s, t) => [1, -t, -s],
  (s, t) => [-1, -t, s],
  (s, t) => [s, 1, t],
  (s, t) => [s, -1, -t],
  (s, t) => [s, -t, 1],
  (s, t) => [-s, -t, -1],
];

const texelDirection = (face, x, y, size) =>
  normalized(FACES[face]((2 * x + 1) / size - 1, (2 * y + 1) / size - 1));

function texelSolidAngle(x, y, size) {
  const corner = (i, j) => {
    const [s, t] = [(2 * i) / size - 1, (2 * j) / size - 1];
    return atan2(s * t, sqrt(s * s + t * t + 1));
  };
  return corner(x, y) - corner(x + 1, y) - corner(x, y + 1) + corner(x + 1, y + 1);
}

function pixelDirection(x, y, width, height) {
  const longitude = ((x + 0.5) / width - 0.5) * 2 * PI;
  const fromTop = ((y + 0.5) / height) * PI;
  return [sin(fromTop) * cos(longitude), cos(fromTop), sin(fromTop) * sin(longitude)];
}

const pixelSolidAngle = (y, width, height) =>
  ((2 * PI) / width) * (cos((y * PI) / height) - cos(((y + 1) * PI) / height));

/** The [x, y] of a panorama's pixel in a direction. */
function pixelToward(direction, width) {
  const [x, y, z] = normalized(direction);
  const column = floor((0.5 + atan2(z, x) / (2 * PI)) * width) % width;
  return [column, min(width / 2 - 1, floor((acos(y) / PI) * (width / 2)))];
}

function paint(width, height, colorAt) {
  const rgb = new Float32Array(3 * width * height);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) rgb.set(colorAt(x, y), 3 * (y * width + x));
  return { width, height, rgb };
}

const paintPanorama = (width, colorToward) =>
  paint(width, width / 2, (x, y) => colorToward(pixelDirection(x, y, width, width / 2)));

const paintCube = (size, colorToward) =>
  FACES.map((_, face) => paint(size, size, (x, y) => colorToward(texelDirection(face, x, y, size), face)));

/** A copy with one pixel that alone gives `power`. */
function withSun({ width, height, rgb }, direction, power) {
  const [x, y] = pixelToward(direction, width);
  const sunny = { width, height, rgb: rgb.slice() };
  sunny.rgb.set(
    power.map((each) => each / pixelSolidAngle(y, width, height)),
    3 * (y * width + x),
  );
  return sunny;
}

const colorAt = ({ width, rgb }, x, y) => [...rgb.subarray(3 * (y * width + x), 3 * (y * width + x + 1))];

const toImage = (session, { width, height, rgb }) =>
  session.createImageFromDefinition({
    width,
    height,
    layout: ImageLayout.RGB,
    type: ImageComponentType.Float32,
    data: rgb,
  });

const toTexture = (session, faces) => ({
  shape: 'cube',
  levels: [faces.map((face) => toImage(session, face))],
});

function toPicture(session, image) {
  const { width, height, data } = session.convertImageToDefinition(
    image,
    ImageLayout.RGB,
    ImageComponentType.Float32,
  );
  return { width, height, rgb: new Float32Array(data.buffer) };
}

const toFaces = (session, texture, level = 0) =>
  texture.levels[level].map((face) => toPicture(session, face));

/** Every pixel of a panorama, or every texel of a cube, as x, y, z, solid angle, r, g, b. */
function lightsOf(source) {
  const isCube = Array.isArray(source);
  const pictures = isCube ? source : [source];
  const { width, height } = pictures[0];
  const lights = new Float64Array(7 * pictures.length * width * height);
  let at = 0;
  pictures.forEach(({ rgb }, face) => {
    for (let i = 0; i < width * height; i++, at += 7) {
      const [x, y] = [i % width, floor(i / width)];
      lights.set(isCube ? texelDirection(face, x, y, width) : pixelDirection(x, y, width, height), at);
      lights[at + 3] = isCube ? texelSolidAngle(x, y, width) : pixelSolidAngle(y, width, height);
      for (let c = 0; c < 3; c++) lights[at + 4 + c] = rgb[3 * i + c];
    }
  });
  return lights;
}

/** The mean colour over the sphere, which is the energy divided by 4π. */
function meanOf(lights) {
  const sum = [0, 0, 0];
  for (let i = 0; i < lights.length; i += 7) {
    for (let c = 0; c < 3; c++) sum[c] += lights[i + 3] * lights[i + 4 + c];
  }
  return sum.map((each) => each / (4 * PI));
}

/** The mean light, weighted by N·L and GGX with N = V. At roughness 1 that is the irradiance divided by π. */
function convolve(lights, [x, y, z], roughness) {
  const alphaSquared = roughness ** 4;
  let [r, g, b, total] = [0, 0, 0, 0];
  for (let i = 0; i < lights.length; i += 7) {
    const cosine = x * lights[i] + y * lights[i + 1] + z * lights[i + 2];
    if (cosine <= 0) continue;
    const denominator = ((1 + cosine) / 2) * (alphaSquared - 1) + 1;
    const weight = (cosine * lights[i + 3]) / (denominator * denominator);
    r += weight * lights[i + 4];
    g += weight * lights[i + 5];
    b += weight * lights[i + 6];
    total += weight;
  }
  return [r / total, g / total, b / total];
}

/** Relative to the true value, or to the mean where that is more. */
const errorOf = (found, expected, mean) =>
  max(...expected.map((value, c) => abs(found[c] - value) / max(value, mean[c])));

module.exports = {
  FACES,
  dot,
  normalized,
  texelDirection,
  texelSolidAngle,
  pixelDirection,
  pixelSolidAngle,
  pixelToward,
  paint,
  paintPanorama,
  paintCube,
  withSun,
  colorAt,
  toImage,
  toTexture,
  toPicture,
  toFaces,
  lightsOf,
  meanOf,
  convolve,
  errorOf,
};
