// A plain PNG writer that follows the specification, for files that encoders seldom make.
const zlib = require('node:zlib');

// Globals are slow to reach inside jest's sandbox.
const { abs, floor } = Math;

const CHANNELS = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const ADAM7 = ['0088', '4088', '0448', '2044', '0224', '1022', '0112'].map((pass) => [...pass].map(Number));

const uint32 = (value) => Buffer.from([value >>> 24, value >>> 16, value >>> 8, value]);

function chunk(type, data = []) {
  const body = Buffer.concat([Buffer.from(type), Buffer.from(data)]);
  // A gzip member ends with the same CRC, and then a length.
  const crc = zlib.gzipSync(body, { level: 0 }).subarray(-8, -4).reverse();
  return Buffer.concat([uint32(body.length - 4), body, crc]);
}

/** From the high bit down, padded to a whole byte. */
function packBits(samples, bits) {
  const bytes = Buffer.alloc(Math.ceil((samples.length * bits) / 8));
  for (let i = 0; i < samples.length * bits; i++) {
    bytes[i >> 3] |= ((samples[floor(i / bits)] >>> (bits - 1 - (i % bits))) & 1) << (7 - (i & 7));
  }
  return bytes;
}

function filterRow(filter, row, above, step) {
  const residuals = row.map((value, i) => {
    const [a, b, c] = [row[i - step] ?? 0, above[i] ?? 0, above[i - step] ?? 0];
    const [toA, toB, toC] = [a, b, c].map((neighbour) => abs(a + b - c - neighbour));
    const paeth = toA <= toB && toA <= toC ? a : toB <= toC ? b : c;
    return value - [0, a, b, (a + b) >> 1, paeth][filter];
  });
  return Buffer.concat([Buffer.of(filter), residuals]);
}

/** The rows before compression. `sample(x, y, channel)` gives the codes. The filters take turns. */
function scanlines({ width, height, bits, color, interlaced }, sample) {
  const rows = [];
  for (const [left, top, stepX, stepY] of interlaced ? ADAM7 : [[0, 0, 1, 1]]) {
    for (let y = top, above = []; y < height && left < width; y += stepY) {
      const samples = [];
      for (let x = left; x < width; x += stepX) {
        for (let c = 0; c < CHANNELS[color]; c++) samples.push(sample(x, y, c));
      }
      const row = packBits(samples, bits);
      rows.push(filterRow((rows.length + width) % 5, row, above, Math.ceil((CHANNELS[color] * bits) / 8)));
      above = row;
    }
  }
  return Buffer.concat(rows);
}

function pngFile({ width, height, bits, color, interlaced }, ...chunks) {
  const header = [...uint32(width), ...uint32(height), bits, color, 0, 0, interlaced ? 1 : 0];
  const signature = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
  return Buffer.concat([signature, chunk('IHDR', header), ...chunks, chunk('IEND')]);
}

module.exports = { CHANNELS, uint32, chunk, packBits, scanlines, pngFile };
