const assert = require('node:assert/strict');
const { isAllowed } = require('../model/conversion');
const exact = require('../model/exact');
const { resize } = require('../model/filters');
const { FORMATS, Layout, TYPES, Type } = require('../model/formats');
const { Picture } = require('../model/picture');
const { assertAccurate, assertSame, assertShape, place } = require('../support/compare');
const { kernelTests } = require('../support/kernels');
const { randomBits, randomValues, shape, smallShapes } = require('../support/pictures');

/** Where a source keeps a component, or -1. */
const positionOf = ({ image, component = 'r' }) =>
  image.layout.channels.findIndex(
    (channel) => channel === component || (channel === 'l' && component !== 'a'),
  );

/** The exact value that a constant or a source gives to a pixel. */
function valueOf(given = 0, pixel) {
  if (typeof given === 'number') return exact.fromNumber(given);
  const { image, component, invert } = given;
  const c = positionOf(given);
  const missing = component === 'a' ? exact.ONE : exact.ZERO;
  const value = c < 0 ? missing : exact.decode(image.type, image.bits(pixel * image.layout.count + c));
  return invert ? exact.add(exact.ONE, exact.scale(value, -1n)) : value;
}

/** Plain channels are conversions. Inverted ones are computed, and get a filter's accuracy. */
function assertPacked(got, channels) {
  const { layout, type } = got;
  const model = (x, y) =>
    layout.channels.map((channel, c) => {
      const [given, pixel, i] = [channels[channel], y * got.width + x, got.index(x, y) + c];
      const value = valueOf(given, pixel);
      if (given?.invert) return exact.toNumber(value);
      const stored = exact.decode(type, got.bits(i));
      const bitsOf = () => given.image.bits(pixel * given.image.layout.count + positionOf(given));
      const isRight =
        exact.encode(type, stored) === exact.encode(type, value) ||
        (given?.image &&
          positionOf(given) >= 0 &&
          isAllowed(got.bits(i), { moved: 'r' }, bitsOf, given.image.type, type));
      assert.ok(isRight, `${place(got, i)} is ${exact.toNumber(stored)}, not ${exact.toNumber(value)}`);
      return exact.toNumber(stored);
    });
  const range = got.values().reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  assertAccurate(got, model, { range });
}

const grey = (type, value, size = shape(2, 2)) =>
  Picture.fromValues(shape(size.width, size.height, 'Lum', type), () => [value]);

kernelTests(module, {
  'channels of any formats go into any type'({ each, random, texel }) {
    const formats = TYPES.map((type) => ({ layout: Layout.RGBA, type }));
    each(smallShapes(random, { formats, rounds: 6 }), ({ width, height, layout, type }) => {
      const source = () => ({
        image: randomValues(random, {
          width,
          height,
          ...random.pick(FORMATS),
          region: { x: 0, y: 0, w: 1, h: 1 },
        }),
        component: random.pick([...'rgba', undefined]),
        invert: random.pick([true, false, undefined]),
      });
      const channels = { r: source(), g: random.pick([0.3, 1, -2]), b: source(), a: source() };
      const got = texel.packImageChannels(channels, { type: type.id });
      assertShape(got, { width, height, layout, type });
      assertPacked(got, channels);
    });
  },

  'channels of one type keep their bits'({ each, random, texel }) {
    const formats = TYPES.map((type) => ({ layout: Layout.ABGR, type }));
    each([...smallShapes(random, { formats }), shape(701, 403, 'ABGR')], (size) => {
      const image = randomBits(random, size);
      const [r, g, b, a] = [...'abgr'].map((component) => ({ image, component }));
      assertSame(texel.packImageChannels({ r, g, b, a }), image.with({ layout: Layout.RGBA }));
    });
  },

  'the keys decide the layout, and a colour channel in between is 0'({ each, texel }) {
    const layouts = {
      r: 'R',
      g: 'G',
      b: 'B',
      a: 'A',
      rg: 'RG',
      rb: 'RGB',
      gb: 'RGB',
      rgb: 'RGB',
      ra: 'RGBA',
      gba: 'RGBA',
    };
    each(Object.entries(layouts), ([keys, layout]) => {
      const channels = Object.fromEntries([...keys].map((key) => [key, 0.2]));
      const got = texel.packImageChannels(channels, { width: 3, height: 2 });
      assertShape(got, shape(3, 2, layout));
      assertPacked(got, channels);
    });
  },

  'the default type holds all of the sources'({ each, random, texel }) {
    const types = [
      'UInt8_Norm',
      'UInt16_Norm',
      'SInt8_Norm',
      'UInt8_Int',
      'SInt16_Int',
      'UInt32_Int',
      'Float16',
      'Float32',
    ];
    each(
      types.flatMap((first) => types.map((second) => [first, second])),
      (names) => {
        const images = names.map((name) => randomValues(random, shape(19, 1, 'R', name)));
        const got = texel.packImageChannels({ r: { image: images[0] }, g: { image: images[1] } });
        if (names[0] === names[1]) assert.equal(got.type, Type[names[0]]);
        images.forEach((image, c) => {
          const back = texel.convertImage(
            texel.extractImageChannels(got, c)[0],
            Layout.Lum.id,
            image.type.id,
          );
          assert.deepEqual(back.values(), image.values());
        });
      },
    );
  },

  'sources of another size are resized'({ random, texel }) {
    const [small, large] = [shape(5, 3, 'Lum'), shape(40, 31, 'RG')].map((size) =>
      randomValues(random, size),
    );
    const channels = { r: { image: small }, g: { image: large, component: 'g', invert: true } };
    const got = texel.packImageChannels(channels, { width: 12, height: 9 });
    assertShape(got, shape(12, 9, 'RG'));
    const [first, second] = [small, large].map((source) => resize(source, 12, 9));
    assertAccurate(got, (x, y) => [first(x, y)[0], 1 - second(x, y)[1]]);
  },

  'occlusion, inverted gloss and a constant make an ORM map'({ texel }) {
    const channels = {
      r: { image: grey('UInt8_Norm', 0.8) },
      g: { image: grey('UInt8_Norm', 0.2), invert: true },
      b: 1,
    };
    assert.deepEqual([...texel.packImageChannels(channels).data.subarray(0, 3)], [204, 204, 255]);
  },
});
