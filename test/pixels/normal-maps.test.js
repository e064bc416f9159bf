const assert = require('node:assert/strict');
const { Layout } = require('../model/formats');
const { EDGES, Edge, edgeIndex } = require('../model/mixing');
const { normalsOf, randomNormal, storedNormal, unit } = require('../model/normals');
const { Picture } = require('../model/picture');
const { assertAccurate, assertNear, assertShape } = require('../support/compare');
const { COLOR_FORMATS } = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const { formatsOf, shape, smallShapes } = require('../support/pictures');

const VECTOR_FORMATS = COLOR_FORMATS.filter(({ layout }) => layout.count >= 3 || layout === Layout.RG);
const HEIGHT_FORMATS = COLOR_FORMATS.filter(({ layout }) => /^(R|Lum|LumA|RGB|BGRA)$/.test(layout.name));

/** The height is a function of x plus one of y. Then every usual slope kernel gives the central difference. */
function checkHeights({ random, texel }, size, height, options = {}) {
  const { edgeFilter = Edge.Extend, convention } = options;
  const profile = (length) => Array.from({ length }, () => random.int(0, 40));
  const [alongX, alongY] = [profile(size.width), profile(size.height)];
  const step = size.type.float ? 1 / 128 : 1 / (size.type.bits === 8 && size.type.signed ? 127 : 255);
  const source = Picture.fromValues(size, (x, y) =>
    size.layout.channels.map(() => (alongX[x] + alongY[y]) * step),
  );
  const got = texel.convertHeightMapToNormalMap(source, height, options);
  assertShape(got, { ...size, layout: Layout.RGB, type: got.type });

  const values = source.values();
  const scale = (height ?? 0.5) * Math.max(size.width, size.height);
  const at = (x, y) => {
    const [i, j] = [edgeIndex(x, size.width, edgeFilter), edgeIndex(y, size.height, edgeFilter)];
    return i < 0 || j < 0 ? 0 : values[source.index(i, j)] * scale;
  };
  assertAccurate(got, (x, y) => {
    const onBorder = x % (size.width - 1) === 0 || y % (size.height - 1) === 0;
    // Beyond a Clamp edge the height is no such sum.
    if (edgeFilter === Edge.Clamp && onBorder) return [];
    const [right, down] = [(at(x + 1, y) - at(x - 1, y)) / 2, (at(x, y + 1) - at(x, y - 1)) / 2];
    return storedNormal(got, unit([-right, convention === 'directx' ? -down : down, 1]));
  });
}

kernelTests(module, {
  'convertHeightMapToNormalMap gives the normals of the surface'(lab) {
    const { random } = lab;
    lab.each(HEIGHT_FORMATS, (format) => {
      const size = { ...format, width: random.int(3, 37), height: random.int(3, 9) };
      const options = {
        edgeFilter: random.pick([...EDGES, undefined]),
        convention: random.pick(['opengl', 'directx', undefined]),
      };
      checkHeights(lab, size, random.pick([undefined, 0.1, -0.3, 0]), options);
    });
  },

  'convertHeightMapToNormalMap takes thin and large images'(lab) {
    lab.each(
      [shape(1, 1, 'Lum'), shape(1, 9, 'Lum'), shape(9, 1, 'R', 'Float32'), shape(613, 419, 'Lum')],
      (size) => checkHeights(lab, size, 0.02, { edgeFilter: Edge.Repeat }),
    );
  },

  'in the OpenGL convention, the top of a hill is green and its right side red'({ texel }) {
    const hill = Picture.fromValues(shape(9, 9, 'Lum'), (x, y) => [1 - Math.hypot(x - 4, y - 4) / 6]);
    const colorAt = texel.convertHeightMapToNormalMap(hill).colors();
    assert.ok(
      colorAt(4, 2).g > 0.7 && colorAt(4, 6).g < 0.3 && colorAt(6, 4).r > 0.7 && colorAt(2, 4).r < 0.3,
    );
  },

  'normalizeNormalMap gives unit length, flips green on request, and leaves alpha'({ each, random, texel }) {
    each([...smallShapes(random, { formats: VECTOR_FORMATS }), shape(301, 203)], (size) => {
      const vectors = Array.from({ length: 23 }, () => {
        const length = 0.5 + random.next() / 2;
        return storedNormal(
          size,
          randomNormal(random).map((value) => value * length),
          random.next(),
        );
      });
      const source = Picture.fromValues(size, () => random.pick(vectors));
      const flipGreen = random.pick([undefined, false, true]);
      const got = texel.normalizeNormalMap(source, { flipGreen });
      const [normalAt, colorAt] = [normalsOf(source), source.colors()];
      assertShape(got, source);
      assertAccurate(got, (column, row) => {
        const [x, y, z] = unit(normalAt(column, row));
        return storedNormal(size, [x, flipGreen ? -y : y, z], colorAt(column, row).a);
      });
    });
  },

  'normalizeNormalMap mends vectors that are too long, or of no length'({ each, texel }) {
    each(formatsOf(['RG', 'RGB'], ['SInt16_Norm', 'Float32']), (format) => {
      const vectors = [
        [1, -1, 0],
        [0, 0, 0],
      ];
      const source = Picture.fromValues({ ...format, width: 2, height: 1 }, (x) =>
        storedNormal(format, vectors[x]),
      );
      const normalAt = normalsOf(texel.normalizeNormalMap(source));
      assertNear(normalAt(0, 0)[0], Math.SQRT1_2, 1e-4);
      assertNear(Math.hypot(...normalAt(1, 0)), 1, 1e-4);
    });
  },
});
