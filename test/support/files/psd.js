// Photoshop files, put together from the specification.
const { deflateSync } = require('node:zlib');
const { join, be16, be32, be64, beFloat, zeros } = require('./fields');

const MODE = { bitmap: 0, grey: 1, indexed: 2, rgb: 3, cmyk: 4, multichannel: 7, duotone: 8, lab: 9 };

const samples = (depth, row) => (depth === 32 ? beFloat(...row) : depth === 16 ? be16(...row) : join(row));
const differences = (row) => Array.from(row, (value, x) => value - (row[x - 1] ?? 0));

function predicted(depth, row) {
  if (depth !== 32) return samples(depth, differences(row));
  const bytes = samples(depth, row);
  return join(differences([0, 1, 2, 3].flatMap((byte) => row.map((_, x) => bytes[4 * x + byte]))));
}

/** A packet that does nothing, then a run or a literal. */
const packed = (bytes) =>
  bytes.length > 1 && bytes.every((byte) => byte === bytes[0])
    ? join(128, 257 - bytes.length, bytes[0])
    : join(128, bytes.length - 1, bytes);

/** `planes` holds each channel's rows of samples. */
function imageData({ depth, compression, large }, planes) {
  const rows = planes.flat().map((row) => (compression === 3 ? predicted : samples)(depth, row));
  if (compression !== 1) return join(be16(compression), compression === 0 ? rows : deflateSync(join(rows)));
  return join(be16(1), (large ? be32 : be16)(...rows.map((row) => packed(row).length)), rows.map(packed));
}

const sized = (length, ...parts) => join(length(join(parts).length), parts);

/** A layer is `{ at, planes, alpha, opacity, hidden, blend, group }`; `group` is 1 above its members and 3 below. */
function layerInfo(coding, layers, transparent) {
  const length = coding.large ? be64 : be32;
  const parts = layers.map(
    ({ at: [x, y] = [0, 0], planes = [], alpha, opacity = 255, hidden, blend = 'norm', group }) => {
      const channels = [...planes.entries(), ...(alpha ? [[-1, alpha]] : [])].map(([id, rows]) => ({
        id,
        data: imageData(coding, [rows]),
      }));
      const rows = planes[0] ?? [];
      const record = [
        be32(y, x, y + rows.length, x + (rows[0]?.length ?? 0)),
        be16(channels.length),
        channels.map(({ id, data }) => [be16(id), length(data.length)]),
        ['8BIM', blend, opacity, 0, hidden ? 2 : 0, 0],
        sized(be32, be32(0, 0), 1, 'a', 0, 0, group ? ['8BIMlsct', be32(4, group)] : []),
      ];
      return { record, data: channels.map(({ data }) => data) };
    },
  );
  const count = be16(transparent ? -layers.length : layers.length);
  return sized(
    length,
    count,
    parts.map(({ record }) => record),
    parts.map(({ data }) => data),
  );
}

function psd(options, ...planes) {
  const {
    mode,
    depth = 8,
    compression = 0,
    large = false,
    palette = [],
    resources = {},
    transparent,
  } = options;
  const {
    size: [width, height] = [planes[0][0].length, planes[0].length],
    layers = transparent ? [{}] : [],
  } = options;
  const coding = { depth, compression, large };
  const length = large ? be64 : be32;
  const info = layers.length > 0 ? layerInfo(coding, layers, transparent) : length(0);
  const blocks = Object.entries(resources).map(([id, data]) => [
    '8BIM',
    be16(id),
    2,
    'id',
    0,
    sized(be32, data),
    zeros(join(data).length % 2),
  ]);
  return join(
    [
      '8BPS',
      be16(large ? 2 : 1),
      zeros(6),
      be16(planes.length),
      be32(height, width),
      be16(depth, MODE[mode]),
    ],
    sized(be32, palette),
    sized(be32, blocks),
    sized(length, depth > 8 ? [length(0), be32(0), `8BIMLr${depth}`, info] : [info, be32(0)]),
    imageData(coding, planes),
  );
}

/** The resources of a document that was saved without Maximize Compatibility. */
const NO_MERGED_IMAGE = { 1057: [be32(1), 0] };

module.exports = { psd, NO_MERGED_IMAGE };
