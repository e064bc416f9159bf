// OpenEXR files, put together from "The OpenEXR File Layout".
const { deflateSync } = require('node:zlib');
const { join, le16, le32, le64, leFloat } = require('./fields');

const TYPES = ['uint', 'half', 'float'];
const METHODS = ['none', 'rle', 'zips', 'zip', 'piz', 'pxr24', 'b44', 'b44a', 'dwaa', 'dwab', 'htj2k'];
const LINES = [1, 1, 1, 16, 32, 16, 32, 32, 32, 256, 256];

/** The bits of a value that a normal half holds exactly, or of 0. */
function halfBits(value) {
  const bits = leFloat(value).readUInt32LE();
  return value === 0 ? 0 : ((bits >>> 16) & 0x8000) | (((bits & 0x7fffffff) - (112 << 23)) >> 13);
}

const store = { uint: le32, half: (...values) => le16(...values.map(halfBits)), float: leFloat };
const range = (count) => Array.from({ length: count }, (_, i) => i);

function predicted(raw) {
  const split = [0, 1].flatMap((odd) => [...raw].filter((_, i) => i % 2 === odd));
  return join(split.map((byte, i) => (i === 0 ? byte : (byte - split[i - 1] + 128) & 255)));
}

function runs(bytes) {
  const packets = [];
  for (let i = 0, count; i < bytes.length; i += count) {
    for (count = 1; count < 128 && bytes[i + count] === bytes[i];) count++;
    packets.push(count === 1 ? -1 : count - 1, bytes[i]);
  }
  return join(packets);
}

function pack(compression, raw) {
  const packed = compression === 'rle' ? runs(predicted(raw)) : deflateSync(predicted(raw));
  return compression === 'none' || packed.length >= raw.length ? raw : packed;
}

const sortedChannels = (part) => Object.entries(part.channels).sort(([a], [b]) => (a < b ? -1 : 1));

function rawPixels(part, [left, top, right, bottom], level) {
  const lines = range(bottom - top).map((line) =>
    sortedChannels(part).map(([, { type = 'half', sampling = 1, at }]) => {
      const columns = (top + line) % sampling === 0 ? range((right - left) / sampling) : [];
      return store[type](...columns.map((i) => at(left + i * sampling, top + line, ...level)));
    }),
  );
  return join(lines);
}

function levelsOf({ size, tiles: { levels, roundUp } = {} }) {
  const round = roundUp ? Math.ceil : Math.floor;
  const along = (length) => range(round(Math.log2(length)) + 1);
  const pairs =
    levels === 'rip'
      ? along(size[1]).flatMap((y) => along(size[0]).map((x) => [x, y]))
      : along(levels === 'mip' ? Math.max(...size) : 1).map((level) => [level, level]);
  return pairs.map((level) => ({
    level,
    size: size.map((length, axis) => Math.max(1, round(length / 2 ** level[axis]))),
  }));
}

function chunksOf(part) {
  const { compression = 'none', origin = [0, 0], tiles } = part;
  const [across, down] = tiles?.size ?? [part.size[0], LINES[METHODS.indexOf(compression)]];
  return levelsOf(part).flatMap(({ level, size: [width, height] }) =>
    range(Math.ceil(height / down)).flatMap((row) =>
      range(Math.ceil(width / across)).map((column) => {
        const area = [
          column * across,
          row * down,
          Math.min(width, (column + 1) * across),
          Math.min(height, (row + 1) * down),
        ];
        const data = part.packed ?? pack(compression, rawPixels(part, area, level));
        return join(
          tiles ? le32(column, row, ...level) : le32(origin[1] + row * down),
          le32(data.length),
          data,
        );
      }),
    ),
  );
}

function headerOf(part, chunkCount) {
  const {
    size,
    origin: [x, y] = [0, 0],
    compression = 'none',
    tiles,
    name = 'part',
    kind,
    chromaticities,
    displayWindow = [0, 0, 99, 99],
    colorInteropID,
  } = part;
  const attribute = (key, type, ...value) => [key, 0, type, 0, le32(join(value).length), value];
  const channels = sortedChannels(part).map(([key, { type = 'half', sampling = 1, linear = 0 }]) => [
    key,
    0,
    le32(TYPES.indexOf(type), linear, sampling, sampling),
  ]);
  const mode = [undefined, 'mip', 'rip'].indexOf(tiles?.levels) + (tiles?.roundUp ? 16 : 0);
  return [
    attribute('channels', 'chlist', channels, 0),
    attribute('compression', 'compression', METHODS.indexOf(compression)),
    attribute('dataWindow', 'box2i', le32(x, y, x + size[0] - 1, y + size[1] - 1)),
    attribute('displayWindow', 'box2i', le32(...displayWindow)),
    attribute('name', 'string', name),
    attribute('type', 'string', kind ?? (tiles ? 'tiledimage' : 'scanlineimage')),
    attribute('chunkCount', 'int', le32(chunkCount)),
    tiles ? attribute('tiles', 'tiledesc', le32(...tiles.size), mode) : [],
    chromaticities ? attribute('chromaticities', 'chromaticities', leFloat(...chromaticities)) : [],
    colorInteropID ? attribute('colorInteropID', 'string', colorInteropID) : [],
    0,
  ];
}

/**
 * A part is `{ size, channels, origin, compression, tiles: { size, levels, roundUp }, name, kind, packed }`, and a
 * channel `{ type, sampling, at(x, y, xLevel, yLevel) }`. `packed` is ready data for every chunk. `backwards` in
 * the first part stores the chunks from the last to the first.
 */
function exr(...parts) {
  const multi = parts.length > 1;
  const byPart = parts.map((part, index) =>
    chunksOf(part).map((chunk) => join(multi ? le32(index) : [], chunk)),
  );
  const flags = multi ? 0x1000 : parts[0].kind ? 0x800 : parts[0].tiles ? 0x200 : 0;
  const front = join(
    le32(20000630, 2 | flags),
    parts.map((part, i) => headerOf(part, byPart[i].length)),
    multi ? 0 : [],
  );
  const chunks = byPart.flat();
  const stored = parts[0].backwards ? chunks.toReversed() : chunks;
  const offsets = new Map();
  stored.reduce(
    (offset, chunk) => offsets.set(chunk, offset) && offset + chunk.length,
    front.length + 8 * chunks.length,
  );
  return join(
    front,
    chunks.map((chunk) => le64(offsets.get(chunk))),
    stored,
  );
}

module.exports = { exr, halfBits, predicted, runs, range };
