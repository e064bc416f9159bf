// ICC profiles of version 2, put together from the specification.
const { join, be16, be32, zeros } = require('./fields');

const fixed = (...values) => be32(...values.map((value) => Math.round(value * 65536)));
const xyz = (values) => join('XYZ ', zeros(4), fixed(...values));
const D50 = [0.9642, 1, 0.8249];

/** Red, green and blue under D50, as the published profiles have them. */
// prettier-ignore
const COLORANTS = {
  srgb: [[0.43607, 0.22249, 0.01392], [0.38515, 0.71687, 0.09708], [0.14307, 0.06061, 0.7141]],
  p3: [[0.51512, 0.2412, -0.00105], [0.29198, 0.69225, 0.04189], [0.1571, 0.06657, 0.78407]],
  adobe: [[0.60974, 0.31111, 0.01947], [0.20528, 0.62567, 0.06087], [0.14919, 0.06322, 0.74457]],
  prophoto: [[0.79767, 0.28804, 0], [0.13519, 0.71188, 0], [0.03134, 0.00009, 0.82491]],
};

const gamma = (value) => join('curv', zeros(4), be32(1), be16(Math.round(value * 256)));
const parametric = (form, ...values) => join('para', zeros(4), be16(form, 0), fixed(...values));
const sampled = (count, curve) =>
  join(
    'curv',
    zeros(4),
    be32(count),
    Array.from({ length: count }, (_, i) => be16(Math.round(65535 * curve(i / (count - 1))))),
  );
const SRGB_CURVE = parametric(3, 2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045);

function profile(name, space, tags) {
  const desc = join('desc', zeros(4), be32(name.length + 1), Buffer.from(name, 'latin1'), zeros(79));
  const all = Object.entries({ desc, wtpt: xyz(D50), ...tags });
  let end = 132 + 12 * all.length;
  const data = all.map(([, tag]) => join(tag, zeros(-tag.length & 3)));
  const table = all.map(([key, tag], i) => [key, be32((end += data[i].length) - data[i].length, tag.length)]);
  const header = [
    be32(end, 0, 0x02100000),
    'mntr',
    space,
    'XYZ ',
    zeros(12),
    'acsp',
    zeros(28),
    fixed(...D50),
  ];
  return join(header, zeros(48), be32(all.length), table, data);
}

function rgbProfile(name, [red, green, blue], rTRC, gTRC = rTRC, bTRC = rTRC) {
  return profile(name, 'RGB ', { rXYZ: xyz(red), gXYZ: xyz(green), bXYZ: xyz(blue), rTRC, gTRC, bTRC });
}

const greyProfile = (name, kTRC) => profile(name, 'GRAY', { kTRC });

/** The same mapping as a matrix profile, but as input curves and a look-up table with two points a side. */
function tableProfile(name, colorants, curve) {
  const input = Array.from({ length: 256 }, (_, i) => be16(Math.round(65535 * curve(i / 255))));
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) =>
    [0, 1, 2].map((axis) => {
      const sum = colorants.reduce(
        (total, primary, c) => total + ((corner >> (2 - c)) & 1) * primary[axis],
        0,
      );
      return be16(Math.max(0, Math.round(32768 * sum)));
    }),
  );
  const front = ['mft2', zeros(4), 3, 3, 2, 0, fixed(1, 0, 0, 0, 1, 0, 0, 0, 1), be16(256, 2)];
  return profile(name, 'RGB ', {
    A2B0: join(front, [input, input, input], corners, Array(3).fill(be16(0, 65535))),
  });
}

module.exports = {
  COLORANTS,
  SRGB_CURVE,
  gamma,
  parametric,
  sampled,
  profile,
  rgbProfile,
  greyProfile,
  tableProfile,
};
