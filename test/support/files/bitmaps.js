// TGA, BMP and Radiance files, put together from their specifications.
const { join, le16, le32, zeros } = require('./fields');

/** `attributes` adds the extension area of version 2.0, with that type of alpha. */
function tga({ type, size, bits, descriptor = 0x20, map, id = '', attributes }, ...pixels) {
  const mapHeader = map ? [le16(map.first ?? 0, map.entries.length), map.bits] : zeros(5);
  const image = join(
    id.length,
    map ? 1 : 0,
    type,
    mapHeader,
    le16(0, 0, ...size),
    bits,
    descriptor,
    id,
    map?.entries ?? [],
    pixels,
  );
  if (attributes === undefined) return image;
  return join(image, le16(495), zeros(492), attributes, le32(image.length, 0), 'TRUEVISION-XFILE.\0');
}

/** `palette` is RGB. `masks` go where the header has them, or after it. */
function bmp({ header = 40, size, bits, compression = 0, masks = [], palette = [], gap = 0 }, ...pixels) {
  const core = header === 12;
  const fields = core
    ? join(le32(header), le16(...size, 1, bits))
    : join(le32(header, ...size), le16(1, bits), le32(compression, 0, 0, 0, palette.length, 0, ...masks));
  const info =
    header >= 40 && masks.length > 0 && fields.length > header
      ? fields
      : join(fields, zeros(header)).subarray(0, header);
  const entries = palette.map(([r, g, b]) => (core ? [b, g, r] : [b, g, r, 0]));
  const front = join(info, entries, zeros(gap));
  const data = join(pixels);
  return join('BM', le32(14 + front.length + data.length, 0, 14 + front.length), front, data);
}

const hdr = (resolution, pixels, lines = 'FORMAT=32-bit_rle_rgbe\n') =>
  join(`#?RADIANCE\n${lines}\n${resolution}\n`, pixels);

module.exports = { tga, bmp, hdr };
