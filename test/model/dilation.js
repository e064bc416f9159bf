// Edge padding, ring by ring, with exact means.
const exact = require('./exact');
const { colorPixel } = require('./conversion');

/** One flag per pixel: 1 where it is used. */
function usedPixels(source, unusedColor, mask) {
  const { layout } = mask ?? source;
  const used = new Uint8Array(source.width * source.height);
  if (mask || unusedColor === 'transparent') {
    const values = (mask ?? source).values();
    const byAlpha = !mask || layout.name === 'A';
    if (byAlpha && layout.alpha < 0) return used.fill(1);
    values.forEach((value, i) => {
      if (value !== 0 && (i % layout.count === layout.alpha) === byAlpha)
        used[Math.floor(i / layout.count)] = 1;
    });
    return used;
  }
  const unused = colorPixel(unusedColor, source).words;
  source.words.forEach((word, i) => {
    if (word !== unused[i % layout.count]) used[Math.floor(i / layout.count)] = 1;
  });
  return used;
}

function dilate(source, { unusedColor, rings = -1, mask, wraps = false, keepAlpha = false }) {
  const { width, height, layout, type } = source;
  const result = source.clone();
  const used = usedPixels(source, unusedColor, mask);

  function neighbours(pixel) {
    const found = [];
    for (let step = 0; step < 9; step++) {
      const [x, y] = [(pixel % width) + (step % 3) - 1, Math.floor(pixel / width) + Math.floor(step / 3) - 1];
      const inside = x >= 0 && x < width && y >= 0 && y < height;
      if (step !== 4 && (inside || wraps))
        found.push(((y + height) % height) * width + ((x + width) % width));
    }
    return found;
  }

  let candidates = [...used.keys()].filter((pixel) => !used[pixel]);
  for (let done = 0; done !== rings && candidates.length > 0; done++) {
    const ring = candidates
      .map((pixel) => ({ pixel, donors: neighbours(pixel).filter((other) => used[other]) }))
      .filter(({ donors }) => donors.length > 0);
    for (const { pixel, donors } of ring) {
      used[pixel] = 1;
      for (let c = 0; c < layout.count; c++) {
        if (keepAlpha && c === layout.alpha) continue;
        const sum = donors
          .map((other) => exact.decode(type, result.bits(other * layout.count + c)))
          .reduce(exact.add);
        result.setBits(
          pixel * layout.count + c,
          exact.encode(type, exact.scale(sum, 1n, BigInt(donors.length))),
        );
      }
    }
    candidates = [...new Set(ring.flatMap(({ pixel }) => neighbours(pixel)))].filter((pixel) => !used[pixel]);
  }
  result.forEach((x, y) => source.inRegion(x, y) || result.copyPixel(x, y, source, x, y));
  return result;
}

module.exports = { dilate, usedPixels };
