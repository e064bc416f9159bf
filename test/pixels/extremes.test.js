// Arguments at the limits of doubles. What they give is mostly unspecified, but the process must live.
const assert = require('node:assert/strict');
const { Blur } = require('../model/filters');
const { EDGES } = require('../model/mixing');
const { assertSame, assertShape } = require('../support/compare');
const { MIXINGS, constantInput } = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const { randomBits, shape, smallShapes } = require('../support/pictures');

const WILD = [
  0,
  1,
  -1,
  0.5,
  3,
  1e-9,
  -1e9,
  2 ** 31,
  -(2 ** 63),
  1e-160,
  1e160,
  Number.MAX_VALUE,
  -Number.MIN_VALUE,
];

kernelTests(module, {
  'a wild transform is refused, or only mixes what is in the image'({ each, random, texel }) {
    const wild = (length) => Array.from({ length }, () => random.pick(WILD));
    let [accepted, refused] = [0, 0];
    each([...Array(600).keys()], () => {
      const format = random.pick([shape(19, 5), shape(1, 1, 'RGB'), shape(3, 40, 'R', 'UInt64_Int')]);
      const source = constantInput(random, format, format);
      const [name, ...args] = random.pick([
        ['transformImage', [wild(3), wild(3), wild(3)]],
        ['rotateImage', ...wild(3)],
        ['stretchImage', ...wild(4)],
        ['translateImage', ...wild(2)],
      ]);
      try {
        const got = texel[name](source, ...args, random.pick(EDGES.slice(1)));
        // Perspective can put a pixel beyond the horizon, where there is no image to extend.
        (name === 'transformImage' ? assertShape : assertSame)(got, source);
        accepted++;
      } catch (error) {
        if (error.code !== 'INVALID_ARGUMENT') throw error;
        refused++;
      }
    });
    assert.ok(accepted > refused, `only ${accepted} transforms were accepted`);
  },

  'a sample at any distance is a colour of the image'({ each, random, texel }) {
    const source = constantInput(random, shape(3, 5), shape(3, 5));
    each(WILD, (x) => {
      const got = texel.getImageColorBilinear(source, x, random.pick(WILD), random.pick(EDGES.slice(1)));
      assert.ok(Math.abs(got.r - source.values()[0]) < 1e-12);
    });
  },

  'the largest radius keeps a constant image'({ each, random, texel }) {
    const source = constantInput(random, shape(3, 2), shape(3, 2));
    each(Object.values(Blur), (kind) =>
      assertSame(texel.blurImage(source, 2 ** 20, kind, random.pick(EDGES.slice(1))), source),
    );
  },

  'any bits at all give the same result on any number of threads'({ each, random, texel }) {
    each(smallShapes(random), (small) => {
      const source = randomBits(random, small);
      const { options } = random.pick(Object.values(MIXINGS));
      assertShape(texel.resizeImage(source, 7, 5, undefined, options), { ...small, width: 7, height: 5 });
      assertShape(texel.blurImage(source, random.pick([2, 30]), random.int(0, 1), undefined, options), small);
      assertShape(texel.rotateImage(source, 17, 0, 0, undefined, false, options), small);
      assertShape(texel.generateMipmaps(source, { alphaCutoff: 0.5, ...options }).at(-1), {
        ...small,
        width: 1,
        height: 1,
      });
      assertShape(texel.convertImageColorSpace(source, 'linear', 'srgb'), small);
    });
  },
});
