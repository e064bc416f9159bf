// Seeded pictures that send encoders down their different paths, and the hash of a result. Only exact
// arithmetic makes them, since Math.sin and the like differ between JavaScript engines.
const { ImageComponentType: Type, ImageLayout: Layout } = require('texelkit');
const { digest, snapshot } = require('../../../test/async/support/work');
const { seeded } = require('../../../test/support/common');

const triangle = (t) => Math.abs((t % 2) - 1);

/** RGBA floats from 0 to 1, in four bands: flat, smooth, edges between a few colours, and noise. */
function bands(width, height, seed) {
  const { next } = seeded(seed);
  const colors = Array.from({ length: 3 }, () => [next(), next(), next(), next()]);
  const patterns = [
    (x, y, c) => (y < 9 ? colors[0][c] : c === 3 ? 1 : y / height),
    (x, y, c) => 0.96 * triangle((x * (c + 1)) / 37 + (y * (4 - c)) / 53) + 0.04 * next(),
    (x, y, c) => 0.9 * colors[Math.floor((x + 0.6 * y) / 3.3) % 3][c] + 0.1 * triangle(y / 7),
    (x, y, c) => (c === 3 && y < height / 2 ? 1 : next()),
  ];
  return Float32Array.from({ length: 4 * width * height }, (_, i) => {
    const [x, y] = [(i >> 2) % width, Math.floor(i / 4 / width)];
    return patterns[Math.floor((4 * x) / width)](x, y, i % 4);
  });
}

const same = (value) => value;
const bright = (value) => 200 * value * value * value * value;
const signed = (value) => 2 * value - 1;

const KINDS = {
  rgba: [Layout.RGBA, Type.UInt8_Norm, same],
  rgb: [Layout.RGB, Type.UInt8_Norm, same],
  grey: [Layout.LumA, Type.UInt8_Norm, same],
  deep: [Layout.RG, Type.UInt16_Norm, same],
  signed: [Layout.RG, Type.SInt16_Norm, signed],
  half: [Layout.RGB, Type.Float16, bright],
  float: [Layout.RGB, Type.Float32, bright],
  negative: [Layout.RGB, Type.Float32, (value) => bright(value) - 3],
};

function picture(session, kind, width, height, seed = 1) {
  const [layout, type, shape] = KINDS[kind];
  const data = bands(width, height, seed).map(shape);
  const floats = session.createImageFromDefinition({ width, height, type: Type.Float32, data });
  return session.convertImage(floats, layout, type, true);
}

const hashImage = (session, image) => digest(JSON.stringify(snapshot(session, image)));

const hashTexture = (session, { levels, warnings, ...meaning }) =>
  digest(JSON.stringify([meaning, codesOf(warnings), levels.flat().map((each) => hashImage(session, each))]));

const codesOf = (warnings = []) => warnings.map(({ code }) => code);

module.exports = { picture, hashImage, hashTexture, codesOf, digest };
