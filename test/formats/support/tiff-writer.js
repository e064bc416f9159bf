// A plain TIFF writer that follows the specification, for files that encoders seldom make.
const zlib = require('node:zlib');
const { packBits } = require('./png-writer');

function numbers(values, bytes, bigEndian) {
  const each = values.map((value) => {
    const little = Buffer.from(BigUint64Array.of(BigInt(value)).buffer).subarray(0, bytes);
    return bigEndian ? little.reverse() : little;
  });
  return Buffer.concat(each);
}

function encodeRow(samples, stride, { bits, predictor }, bigEndian) {
  if (bits % 8 !== 0) return packBits(samples, bits);
  const differences = (values, zero) => values.map((value, i) => value - (values[i - stride] ?? zero));
  const bytes = bits / 8;
  if (predictor === 3) {
    const whole = numbers(samples, bytes, true);
    return differences(
      whole.map((_, i) => whole[(i % samples.length) * bytes + Math.floor(i / samples.length)]),
      0,
    );
  }
  return numbers(predictor === 2 ? differences(samples.map(BigInt), 0n) : samples, bytes, bigEndian);
}

function* chunksOf(page, bigEndian) {
  const { width, height, samples, planar, tile, sample } = page;
  const [across, down] = tile ? [tile, tile] : [width, page.rows ?? height];
  const all = [...Array(samples).keys()];
  for (const channels of planar ? all.map((c) => [c]) : [all]) {
    for (let top = 0; top < height; top += down) {
      for (let left = 0; left < width; left += across) {
        const rows = Array.from({ length: tile ?? Math.min(down, height - top) }, (_, y) => {
          const pixel = (x) =>
            channels.map((c) => (x < width && top + y < height ? sample(x, top + y, c) : 0));
          const row = Array.from({ length: across }, (_, x) => pixel(left + x)).flat();
          return encodeRow(row, channels.length, page, bigEndian);
        });
        const data = Buffer.concat(rows);
        yield page.compress ? page.compress(data) : page.predictor ? zlib.deflateSync(data) : data;
      }
    }
  }
}

/**
 * A page has `width`, `height`, `samples`, `bits` and `sample(x, y, channel)`, and perhaps `planar`, `tile`,
 * `rows`, `predictor` (which implies deflate), `compress`, `children` and `tags` by number.
 */
function tiffFile(pages, { bigEndian = false, big = false } = {}) {
  const word = big ? 8 : 4;
  const put = (values, bytes) => numbers(values, bytes, bigEndian);
  const parts = [];
  let end = 16;
  const append = (bytes) => (parts.push(bytes), (end += bytes.length) - bytes.length);

  function writePage(next, page) {
    const chunks = [...chunksOf(page, bigEndian)];
    const [offsets, counts] = [chunks.map(append), chunks.map((data) => data.length)];
    const tags = {
      256: page.width,
      257: page.height,
      258: Array(page.samples).fill(page.bits),
      259: page.predictor ? 8 : 1,
      262: page.samples < 3 ? 1 : 2,
      277: page.samples,
      284: page.planar ? 2 : 1,
      317: page.predictor ?? 1,
      ...(page.tile
        ? { 322: page.tile, 323: page.tile, 324: offsets, 325: counts }
        : { 273: offsets, 278: page.rows ?? page.height, 279: counts }),
      ...(page.children && { 330: page.children.map((child) => writePage(0, child)) }),
      ...page.tags,
    };
    const entries = Object.entries(tags).map(([tag, value]) => {
      const isBytes = Buffer.isBuffer(value);
      const values = isBytes ? value : [value].flat();
      const isShort = values.every((each) => each < 65536);
      const data = isBytes ? value : put(values, isShort ? 2 : 4);
      const field = data.length <= word ? Buffer.concat([data], word) : put([append(data)], word);
      return Buffer.concat([put([tag, isBytes ? 7 : isShort ? 3 : 4], 2), put([values.length], word), field]);
    });
    return append(Buffer.concat([put([entries.length], big ? 8 : 2), ...entries, put([next], word)]));
  }

  const first = [pages].flat().reduceRight(writePage, 0);
  const header = [Buffer.from(bigEndian ? 'MM' : 'II'), put(big ? [43, 8, 0] : [42], 2), put([first], word)];
  return Buffer.concat([Buffer.concat(header, 16), ...parts]);
}

module.exports = { tiffFile };
