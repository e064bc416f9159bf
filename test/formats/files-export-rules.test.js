// Every pixel format into every photo format, against the export rules in exact arithmetic.
const { convert } = require('../model/conversion');
const { FORMATS, Layout, Type } = require('../model/formats');
const { seeded } = require('../support/common');
const { assertSame, assertShape } = require('../support/compare');
const { constantLike, randomValues } = require('../support/pictures');
const { layoutOf, read, write, fromCodes, largestError } = require('./support/photo');

const isIdMap = (type) => type === Type.UInt8_Int || type === Type.UInt16_Int;
const eightBits = () => Type.UInt8_Norm;
const upTo16Bits = (type) =>
  type.bits >= 16 && (type.norm || isIdMap(type)) ? Type.UInt16_Norm : Type.UInt8_Norm;

function tiffType(type) {
  if (type.float) return type;
  if (type.norm && type.signed) return type.bits === 8 ? type : Type.SInt16_Norm;
  if (type.norm || isIdMap(type)) return upTo16Bits(type);
  return type.bits <= 16 ? Type.Float32 : Type.Float64;
}

const isGrey = (layout) => layout.count === 1 || layout === Layout.LumA;
const hasAlpha = (layout) => layout.count > 1 && layout.alpha >= 0;
const anyLayout = (layout) => layoutOf((isGrey(layout) ? 1 : 3) + (hasAlpha(layout) ? 1 : 0));
const colorOnly = (layout) => (hasAlpha(layout) ? Layout.RGBA : Layout.RGB);
const opaqueOnly = (layout) => (isGrey(layout) ? Layout.Lum : Layout.RGB);

function exported(source, layout, type) {
  let picture = source.layout.count === 1 ? source.with({ layout: Layout.Lum }) : source;
  if (isIdMap(source.type)) {
    picture = convert(picture, picture.layout, Type[`UInt${type.bits}_Int`]).with({ type });
  }
  return convert(picture, layout, type);
}

const alphas = ({ words, layout }) => words.filter((_, i) => i % layout.count === layout.alpha);
/** WebP, GIF and AVIF may leave out an alpha that is full everywhere. */
const withoutFullAlpha = (picture) =>
  alphas(picture).every((code) => code === Number(picture.type.maxCode))
    ? convert(picture, Layout.RGB, picture.type)
    : picture;

function forEachFormat(layoutFor, typeFor, check, prepare = (picture) => picture) {
  const random = seeded(16);
  for (const format of FORMATS) {
    const source = prepare(randomValues(random, { ...format, width: 3, height: 2 }));
    check(source, exported(source, layoutFor(format.layout), typeFor(format.type)));
  }
}

test('PNG', () =>
  forEachFormat(anyLayout, upTo16Bits, (source, wanted) =>
    assertSame(read(write(source, 'png')), wanted, source),
  ));

test('TIFF', () =>
  forEachFormat(anyLayout, tiffType, (source, wanted) =>
    assertSame(read(write(source, 'tif')), wanted, source),
  ));

test('lossless WebP', () =>
  forEachFormat(colorOnly, eightBits, (source, wanted) =>
    assertSame(read(write(source, 'webp', { lossless: true })), withoutFullAlpha(wanted), source),
  ));

test('GIF', () =>
  forEachFormat(
    () => Layout.RGBA,
    eightBits,
    (source, { words }) => {
      const cutOut = fromCodes({ ...source, layout: Layout.RGBA, type: Type.UInt8_Norm }, (x, y, c) => {
        const start = 4 * (y * source.width + x);
        return words[start + 3] < 128 ? 0 : c === 3 ? 255 : words[start + c];
      });
      assertSame(read(write(source, 'gif')), withoutFullAlpha(cutOut), source);
    },
  ));

function assertWithin(got, wanted, codes) {
  assertShape(got, wanted);
  expect(largestError(got, wanted)).toBeLessThanOrEqual(codes);
}

// A constant colour loses only the rounding to YCbCr and back.
test('JPEG', () =>
  forEachFormat(
    opaqueOnly,
    eightBits,
    (source, wanted) => assertWithin(read(write(source, 'jpg', { quality: 100 })), wanted, 1),
    constantLike,
  ));

// A 12-bit code spans sixteen 16-bit ones.
test('lossless AVIF', () =>
  forEachFormat(colorOnly, upTo16Bits, (source, wanted) => {
    const got = read(write(source, 'avif', { lossless: true, effort: 0 }));
    assertWithin(
      got,
      got.layout === Layout.RGB ? withoutFullAlpha(wanted) : wanted,
      wanted.type.bits === 8 ? 0 : 15,
    );
  }));
