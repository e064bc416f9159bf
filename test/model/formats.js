// The pixel formats, spelled out here so that the models share nothing with the library.

/** `channels` has one letter per stored component; `l` is Lum. */
const LAYOUTS = 'R G B A RG RGB RGBA BGR BGRA ABGR Lum LumA'.split(' ').map((name, i) => {
  const channels = [...name.replace('Lum', 'L').toLowerCase()];
  return { id: i + 1, name, channels, count: channels.length, alpha: channels.indexOf('a') };
});

const FRACTION_BITS = { 16: 10, 32: 23, 64: 52 };

function describeType(name, id) {
  const bits = Number(/\d+/.exec(name)[0]);
  const common = { id, name, bits, bytes: bits / 8, signed: name[0] !== 'U', norm: name.endsWith('Norm') };
  if (name[0] === 'F') {
    const fractionBits = FRACTION_BITS[bits];
    const bias = 2 ** (bits - fractionBits - 2) - 1;
    return { ...common, float: true, fractionBits, bias, largest: (2 - 2 ** -fractionBits) * 2 ** bias };
  }
  const maxCode = (1n << BigInt(common.signed ? bits - 1 : bits)) - 1n;
  // The lowest signed normalized code is a second spelling of -1, which no rounding gives.
  const minCode = !common.signed ? 0n : common.norm ? -maxCode : -maxCode - 1n;
  return { ...common, float: false, minCode, maxCode, codeOfOne: common.norm ? maxCode : 1n };
}

const TYPES = [8, 16, 32, 64]
  .flatMap((bits) => [
    ...['UInt', 'SInt'].flatMap((kind) => [`${kind}${bits}_Norm`, `${kind}${bits}_Int`]),
    ...(bits > 8 ? [`Float${bits}`] : []),
  ])
  .map((name, i) => describeType(name, i + 1));

const byName = (list) => Object.fromEntries(list.map((each) => [each.name, each]));

/** All 228. */
const FORMATS = TYPES.flatMap((type) => LAYOUTS.map((layout) => ({ layout, type })));

module.exports = { LAYOUTS, TYPES, FORMATS, Layout: byName(LAYOUTS), Type: byName(TYPES) };
