// The modifiers that move or replace pixels without mixing them.
const assert = require('node:assert/strict');
const { colorPixel, convert } = require('../model/conversion');
const exact = require('../model/exact');
const { FORMATS, LAYOUTS, Layout, Type } = require('../model/formats');
const { EDGES, Edge, edgeIndex } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { assertSame, assertShape } = require('../support/compare');
const { kernelTests } = require('../support/kernels');
const pictures = require('../support/pictures');

const { randomBits, randomRegion, randomValues, shape, smallShapes } = pictures;

const LARGE = [shape(1031, 263), shape(301, 709, 'RGB')];

/** Every format, some with a region, and two large images. */
const everyShape = (random) => [
  ...smallShapes(random, { regions: 0.4 }),
  LARGE[0],
  { ...LARGE[1], region: { x: 3, y: 7, w: 290, h: 690 } },
];

/** Eighths add up exactly, so that Lum has one right answer. */
function anyColor(random) {
  const [r, g, b] = [0, 1, 2].map(() => (3 * random.int(-2, 4)) / 8);
  return { r, g, b, a: random.pick([0, 0.3, 1, 300]) };
}

/** `sourceOf(x, y)` gives [picture, x, y], or nothing where the pixel stays. */
function rearranged(before, sourceOf) {
  const result = before.clone();
  result.forEach((x, y) => {
    const from = before.inRegion(x, y) && sourceOf(x, y);
    if (from) result.copyPixel(x, y, ...from);
  });
  return result;
}

function inverted(source, withAlpha) {
  const { layout, type } = source;
  const result = source.clone();
  const known = new Map();
  source.forEach((x, y) => {
    for (let c = 0, i = source.index(x, y); c < layout.count && source.inRegion(x, y); c++, i++) {
      if (c === layout.alpha && !withAlpha && layout !== Layout.A) continue;
      const word = source.words[i];
      if (!known.has(word)) {
        known.set(
          word,
          exact.encode(type, exact.add(exact.ONE, exact.scale(exact.decode(type, BigInt(word)), -1n))),
        );
      }
      result.setBits(i, known.get(word));
    }
  });
  return result;
}

/** Where several outside pixels fall on one, any of them may win. */
function checkPaste({ texel }, destination, sub, left, top, edge) {
  const got = texel.setSubImage(destination, sub, left, top, edge);
  const converted = convert(sub, destination.layout, destination.type);
  const wraps = edge === Edge.Repeat || edge === Edge.Mirror;
  const arrivals = new Map();
  sub.forEach((i, j) => {
    const x = edgeIndex(left + i, destination.width, wraps ? edge : Edge.Clamp);
    const y = edgeIndex(top + j, destination.height, wraps ? edge : Edge.Clamp);
    const key = `${x},${y}`;
    arrivals.set(key, [...(arrivals.get(key) ?? []), { i, j, direct: x === left + i && y === top + j }]);
  });
  const wanted = rearranged(destination, (x, y) => {
    const all = arrivals.get(`${x},${y}`);
    const isThere = ({ i, j }) =>
      got.layout.channels.every(
        (_, c) => got.words[got.index(x, y) + c] === converted.words[converted.index(i, j) + c],
      );
    const winner = all && (all.find(({ direct }) => direct) ?? all.find(isThere) ?? all[0]);
    return winner && [converted, winner.i, winner.j];
  });
  assertSame(got, wanted);
}

kernelTests(module, {
  'fillImageWithColor fills the clipped rectangle within the region'({ each, random, texel }) {
    each(everyShape(random), (size, i) => {
      const source = randomBits(random, size);
      const color = anyColor(random);
      const start = (length) => random.int(-3, length + 1);
      const extent = (length) => random.pick([-1, random.int(0, length + 5)]);
      const area =
        i % 4 === 0 ? [] : [start(size.width), start(size.height), extent(size.width), extent(size.height)];
      const [left = 0, top = 0, w = -1, h = -1] = area;
      const covers = (p, from, length) => p >= from && (length === -1 || p < from + length);
      const pixel = colorPixel(color, size);
      const wanted = rearranged(source, (x, y) => covers(x, left, w) && covers(y, top, h) && [pixel, 0, 0]);
      assertSame(texel.fillImageWithColor(source, color, ...area), wanted);
    });
  },

  'rectangles far beyond 32 bits are clipped, not wrapped'({ random, texel }) {
    const source = randomBits(random, shape(5, 4));
    const [color, far] = [anyColor(random), 2 ** 32];
    assertSame(texel.fillImageWithColor(source, color, far, 0, 3, 3), source);
    assertSame(
      texel.fillImageWithColor(source, color, -far, -far, 2 * far, 2 ** 53 - 1),
      texel.fillImageWithColor(source, color),
    );
    assertSame(texel.setSubImage(source, source, far + 1, 0), source);
    assertSame(
      texel.setSubImage(source, source, 5 * far + 1, -far, Edge.Repeat),
      texel.translateImage(source, 1, 0, Edge.Repeat),
    );
  },

  'invertImageColor gives 1 - V, clamped and correctly rounded'({ each, random, texel }) {
    each(everyShape(random), (size) => {
      const source = randomValues(random, size);
      // In an _Int type, only the codes near 0 do not end at a limit.
      for (let i = 0; i < Math.min(source.words.length, 3); i++) source.setBits(i, BigInt(i));
      const alpha = random.pick([undefined, false, true]);
      assertSame(texel.invertImageColor(source, { alpha }), inverted(source, alpha));
    });
  },

  'invertImageColor clamps at the lowest signed codes'({ each, texel }) {
    each(
      FORMATS.filter(({ layout, type }) => layout === Layout.RGB && type.signed && !type.float),
      ({ layout, type }) => {
        const source = Picture.fromBits(layout, type, [-type.maxCode - 1n, -type.maxCode, 1n - type.maxCode]);
        assertSame(texel.invertImageColor(source), inverted(source));
      },
    );
  },

  'the flips reverse the image, or its region, bit for bit'({ each, random, texel }) {
    each(everyShape(random), (size) => {
      const source = randomBits(random, size);
      const { x: left = 0, y: top = 0, w = size.width, h = size.height } = size.region ?? {};
      assertSame(
        texel.flipImageY(source),
        rearranged(source, (x, y) => [source, x, 2 * top + h - 1 - y]),
      );
      assertSame(
        texel.flipImageX(source),
        rearranged(source, (x, y) => [source, 2 * left + w - 1 - x, y]),
      );
    });
  },

  'getSubImage copies a rectangle, whatever the region'({ each, random, texel }) {
    each(everyShape(random), (size) => {
      const source = randomBits(random, size);
      const { x: left, y: top, w, h } = randomRegion(random, size);
      const blank = new Picture({ ...size, width: w, height: h, region: undefined });
      assertSame(
        texel.getSubImage(source, left, top, w, h),
        rearranged(blank, (x, y) => [source, left + x, top + y]),
      );
    });
  },

  'setSubImage converts, then drops, wraps or reflects'(lab) {
    const { random } = lab;
    lab.each(smallShapes(random, { regions: 0.3, rounds: 2 }), (small, i) => {
      // Lum and the wide normalized types have allowances, which the conversion tests cover.
      const other = {
        layout: Layout.LumA,
        type: random.pick([Type.UInt8_Norm, Type.SInt16_Int, Type.Float32]),
      };
      const sub =
        i < FORMATS.length
          ? randomBits(random, { ...small, ...pictures.smallSize(random), region: undefined })
          : randomValues(random, { ...other, ...pictures.smallSize(random) });
      const start = (length) => random.pick([random.int(-4, length), random.int(-5 * length, 5 * length)]);
      checkPaste(
        lab,
        randomBits(random, small),
        sub,
        start(small.width),
        start(small.height),
        random.pick([...EDGES, undefined]),
      );
    });
  },

  'setSubImage pastes an image into itself'(lab) {
    const { random } = lab;
    lab.each(
      [...smallShapes(random, { formats: pictures.COMMON_FORMATS, rounds: 3 }), shape(301, 203)],
      (size) => {
        const source = randomBits(random, size);
        checkPaste(lab, source, source, random.int(-3, 3), random.int(-3, 3), random.pick(EDGES));
      },
    );
  },

  'extractImageChannels splits by position, into Lum'({ each, random, texel }) {
    each(everyShape(random), (size) => {
      const source = randomBits(random, size);
      const { count } = size.layout;
      const wanted = size.layout.channels.map((_, c) => {
        const plane = new Picture({ ...size, layout: Layout.Lum });
        plane.words.set(source.words.filter((_, i) => i % count === c));
        return plane;
      });
      const [all, c] = [texel.extractImageChannels(source), random.int(0, count - 1)];
      const one = texel.extractImageChannels(source, c);
      assert.deepEqual([all.length, one.length], [count, 1]);
      all.forEach((got, i) => assertSame(got, wanted[i]));
      assertSame(one[0], wanted[c]);
    });
  },

  'extractImageComponents converts to each named component'({ each, random, texel }) {
    each(smallShapes(random, { regions: 0.3 }), (small) => {
      const source = randomBits(random, small);
      const components = random.pick(LAYOUTS);
      const got = texel.extractImageComponents(source, components.id);
      assert.equal(got.length, components.count);
      components.channels.forEach((channel, i) => {
        const layout = LAYOUTS.find(({ channels }) => channels.join('') === channel);
        const wanted =
          channel === 'l' ? texel.convertImage(source, layout.id, 0) : convert(source, layout, small.type);
        assertSame(got[i], wanted);
      });
    });
  },

  'createCheckerboardImage starts with color1'({ each, random, texel }) {
    each([...smallShapes(random), ...LARGE], (size) => {
      const { width, height, layout, type } = size;
      const [colors, cell] = [[anyColor(random), anyColor(random)], random.pick([1, 2, 3, 7, 2 ** 40])];
      const pixels = colors.map((color) => colorPixel(color, size));
      const wanted = rearranged(new Picture(size), (x, y) => [
        pixels[(Math.floor(x / cell) + Math.floor(y / cell)) % 2],
        0,
        0,
      ]);
      assertSame(texel.createCheckerboardImage(width, height, cell, ...colors, layout.id, type.id), wanted);
    });
    const plain = texel.createCheckerboardImage(2, 1, 1);
    assertShape(plain, shape(2, 1, 'RGB'));
    assert.deepEqual([...plain.data], [0, 0, 0, 255, 255, 255]);
  },
});
