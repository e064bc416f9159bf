const assert = require('node:assert/strict');
const { ImageSession } = require('texelkit');
const { convert, convertComponent, isAllowed, sourcesOf } = require('../model/conversion');
const exact = require('../model/exact');
const { LAYOUTS, Layout, TYPES, Type } = require('../model/formats');
const { Picture } = require('../model/picture');
const { assertSame, assertShape } = require('../support/compare');
const { edgeValues } = require('../support/edge-values');
const { kernelTests } = require('../support/kernels');
const { LARGE_SHAPES, randomBits, randomColors, shape } = require('../support/pictures');

/** Checks every layout pair of two types. `planes` has the source's bit patterns for r, g, b, a and l. */
function checkLayouts(lab, from, to, planes, layouts = LAYOUTS) {
  const session = new ImageSession();
  const width = planes.r.length;
  const bitsAt = (x) => (channel) => planes[channel][x];
  // Many layout pairs need the same plane.
  const known = new Map();
  function wantedPlane(sources) {
    const key = sources.moved ?? (sources.terms ? `mean ${sources.terms}` : sources.constant);
    if (!known.has(key)) {
      const patterns = planes.r.map((_, x) => convertComponent(sources, bitsAt(x), from, to));
      known.set(key, Picture.fromBits(Layout.R, to, patterns).words);
    }
    return known.get(key);
  }

  for (const fromLayout of layouts) {
    const patterns = planes.r.flatMap((_, x) => fromLayout.channels.map(bitsAt(x)));
    const source = Picture.fromBits(fromLayout, from, patterns);
    const image = session.createImageFromDefinition(source.definition);
    for (const layout of layouts) {
      const got = Picture.fromDefinition(session.convertImageToDefinition(image, layout.id, to.id));
      assertShape(got, { width, height: 1, layout, type: to });
      lab.record(got.data);
      layout.channels.forEach((channel, c) => {
        const sources = sourcesOf(channel, fromLayout);
        const wanted = wantedPlane(sources);
        for (let x = 0, i = c; x < width; x++, i += layout.count) {
          if (got.words[i] === wanted[x] || isAllowed(got.bits(i), sources, bitsAt(x), from, to)) continue;
          const pixel = fromLayout.channels.map((name) => `0x${planes[name][x].toString(16)}`);
          const [is, shouldBe] = [got.words[i], wanted[x]].map((bits) => `0x${bits.toString(16)}`);
          assert.fail(`${source} (${pixel}) to ${got}: ${channel} is ${is}, not ${shouldBe}`);
        }
      });
    }
  }
  session.dispose();
}

/** Each value in every channel, beside unrelated ones; then greys, whose mean is as near a tie as they are. */
function planesOf(values, greys = values.filter((_, i) => i % 2 === 0)) {
  const turned = (share) => {
    const start = Math.floor(values.length * share);
    return [...values.slice(start), ...values.slice(0, start), ...greys];
  };
  return { r: turned(0), g: turned(0.23), b: turned(0.59), a: turned(0.83), l: turned(0) };
}

const everyValue = (type) => Array.from({ length: 2 ** type.bits }, (_, i) => BigInt(i));
const pairs = (sources, targets) => sources.flatMap((from) => targets.map((to) => [from, to]));
const COMMON_TYPES = [Type.UInt8_Norm, Type.UInt16_Norm, Type.Float16, Type.Float32];

kernelTests(module, {
  'the model rounds as the processor does'({ random }) {
    for (const bits of edgeValues(random, Type.Float64, Type.Float32)) {
      const value = exact.decode(Type.Float64, bits);
      const number = new Float64Array(BigUint64Array.of(bits).buffer)[0];
      assert.equal(exact.toNumber(value), number);
      if (Math.abs(number) > Type.Float32.largest) continue;
      assert.equal(
        exact.toNumber(exact.decode(Type.Float32, exact.encode(Type.Float32, value))),
        Math.fround(number),
      );
    }
  },

  'all 228 x 228 pairs are correctly rounded at ties, extremes and special values'(lab) {
    lab.each(pairs(TYPES, TYPES), ([from, to]) =>
      checkLayouts(lab, from, to, planesOf(edgeValues(lab.random, from, to))),
    );
  },

  'every 8-bit value converts to every type'(lab) {
    const bytes = TYPES.filter(({ bits }) => bits === 8);
    lab.each(pairs(bytes, TYPES), ([from, to]) =>
      checkLayouts(lab, from, to, planesOf(everyValue(from), []), [Layout.Lum, Layout.RGBA]),
    );
  },

  'every 16-bit and half value converts to the common types'({ each, texel }) {
    const cases = pairs([Type.UInt16_Norm, Type.Float16], COMMON_TYPES);
    each(cases, ([from, to]) => {
      const source = Picture.fromBits(Layout.RGBA, from, everyValue(from));
      const got = texel.convertImage(source, 0, to.id);
      const wanted = convert(source, Layout.RGBA, to);
      got.words.forEach((word, i) => {
        if (word === wanted.words[i]) return;
        if (isAllowed(got.bits(i), { moved: 'r' }, () => source.bits(i), from, to)) wanted.words[i] = word;
      });
      assertSame(got, wanted);
    });
  },

  'the floats on both sides of every 8-bit, 16-bit and half tie go to their own side'({ each, texel }) {
    each([Type.UInt8_Norm, Type.UInt16_Norm, Type.Float16], (to) => {
      const codes = to.float ? 0x7bff : Number(to.maxCode);
      const values = Picture.fromBits(Layout.R, to, everyValue(to)).values();
      const source = new Picture(shape(codes, 1, 'RG', 'Float32'));
      const wanted = new Picture(shape(codes, 1, 'RG', to.name));
      const floats = new Float32Array(source.data.buffer);
      for (let code = 0; code < codes; code++) {
        const tie = (values[code] + values[code + 1]) / 2;
        floats.fill(tie, 2 * code, 2 * code + 2);
        if (floats[2 * code] >= tie) source.words[2 * code]--;
        if (floats[2 * code + 1] <= tie) source.words[2 * code + 1]++;
        wanted.words.set([code, code + 1], 2 * code);
      }
      assertSame(texel.convertImage(source, 0, to.id), wanted);
    });
  },

  'every sum of 8-bit R, G and B gives its Lum'({ each, texel }) {
    const codes = Array.from({ length: 766 }, (_, sum) => [0, 255, 510].map((taken) => sum - taken));
    const patterns = codes.flat().map((code) => Math.min(Math.max(code, 0), 255));
    const source = Picture.fromBits(Layout.RGB, Type.UInt8_Norm, patterns);
    each(TYPES, (type) =>
      assertSame(texel.convertImage(source, Layout.Lum.id, type.id), convert(source, Layout.Lum, type)),
    );
  },

  'worked examples'({ each, texel }) {
    const float = (value) => new Uint32Array(Float32Array.of(value).buffer)[0];
    const examples = [
      ['R', 'UInt8_Norm', [200], 'B', 'UInt8_Norm', [0]],
      ['R', 'UInt8_Norm', [255], 'R', 'UInt8_Int', [1]],
      ['Lum', 'UInt8_Norm', [7], 'ABGR', 'UInt16_Norm', [65535, 1799, 1799, 1799]],
      ['RGB', 'UInt8_Norm', [255, 0, 1], 'LumA', 'UInt8_Norm', [85, 255]],
      ['RG', 'Float32', [float(2.5), float(3.5)], 'RG', 'SInt8_Int', [2, 4]],
      ['RG', 'Float32', [float(NaN), float(-Infinity)], 'RG', 'SInt16_Int', [0, -32768]],
      ['RG', 'Float32', [float(1e6), float(Infinity)], 'RG', 'Float16', [0x7bff, 0x7c00]],
      ['R', 'SInt8_Norm', [-128], 'BGR', 'SInt8_Norm', [0, 0, -128]],
      ['R', 'SInt8_Norm', [-128], 'R', 'SInt16_Norm', [-32767]],
      ['R', 'UInt64_Int', [2n ** 53n + 1n], 'R', 'SInt64_Int', [2n ** 53n + 1n]],
    ];
    each(examples, ([fromLayout, from, given, layout, type, wanted]) => {
      const source = Picture.fromBits(Layout[fromLayout], Type[from], given);
      const result = Picture.fromBits(Layout[layout], Type[type], wanted);
      assertSame(texel.convertImage(source, Layout[layout].id, Type[type].id), result);
      assertSame(convert(source, Layout[layout], Type[type]), result, 'the model');
    });
  },

  'every row length converts, in place too, whatever the region'({ each, random, texel }) {
    each([...Array(140).keys()], (i) => {
      const [from, to] = [0, 1].map(() => random.pick(COMMON_TYPES));
      const size = { width: 1 + (i >> 1), height: random.int(1, 3), region: { x: 0, y: 0, w: 1, h: 1 } };
      const source = randomColors(random, { ...size, layout: random.pick(LAYOUTS), type: from });
      const layout = random.pick(LAYOUTS.filter(({ channels }) => !channels.includes('l')));
      assertSame(texel.convertImage(source, layout.id, to.id, i % 2 === 0), convert(source, layout, to));
    });
  },

  'large images come back unchanged from a wider format'({ each, random, texel }) {
    each(LARGE_SHAPES, (large) => {
      const source = large.type.float ? randomColors(random, large) : randomBits(random, large);
      const layout = large.layout.channels.includes('l') ? Layout.LumA : Layout.ABGR;
      const wide = texel.convertImage(
        source,
        layout.id,
        (large.type.bits > 16 ? Type.Float64 : Type.Float32).id,
      );
      assertSame(texel.convertImage(wide, large.layout.id, large.type.id, true), source);
    });
  },
});
