// Assertions on pictures, which name the first pixel that is wrong.
const assert = require('node:assert/strict');
const { limits } = require('../model/accuracy');

function assertShape(got, { width, height, layout, type }, what = 'the result') {
  const same = got.width === width && got.height === height && got.layout === layout && got.type === type;
  if (!same) assert.fail(`${what} is ${got}, not ${width}x${height} ${layout.name}_${type.name}`);
}

function place({ width, layout }, i) {
  const pixel = Math.floor(i / layout.count);
  return `${layout.channels[i % layout.count]} of (${pixel % width}, ${Math.floor(pixel / width)})`;
}

/** Bit for bit. */
function assertSame(got, wanted, what = 'the result') {
  assertShape(got, wanted, what);
  if (Buffer.compare(got.data, wanted.data) === 0) return;
  const i = got.words.findIndex((word, at) => word !== wanted.words[at]);
  const [is, shouldBe] = [got, wanted].map((picture) => `0x${picture.bits(i).toString(16)}`);
  assert.fail(`${what}: ${place(got, i)} is ${is}, not ${shouldBe}`);
}

const WHOLE_UP_TO = 6000;

/** Every pixel of a small picture. Of a large one, whole rows and columns, which cross every seam. */
function visitSample({ width, height }, visit) {
  const lines = (length) => new Set([0, 0.37, 1].map((share) => Math.round(share * (length - 1))));
  const isSmall = width * height <= WHOLE_UP_TO;
  for (const y of isSmall ? Array(height).keys() : lines(height)) for (let x = 0; x < width; x++) visit(x, y);
  for (const x of isSmall ? [] : lines(width)) for (let y = 0; y < height; y++) visit(x, y);
}

/**
 * Holds a picture to the accuracy rules. `model(x, y)` gives each stored component as a number, or as a list of
 * numbers between which it must lie. NaN and infinities leave it open.
 *
 * @param before The input, if the pixels outside its region must keep their bits.
 */
function assertAccurate(got, model, { range = 1, share = 0, before } = {}) {
  const values = got.values();
  const limit = limits(got.type, range, share);
  let compared = 0;
  visitSample(got, (x, y) => {
    const start = got.index(x, y);
    if (before && !before.inRegion(x, y)) {
      for (let i = start; i < start + got.layout.count; i++, compared++) {
        if (got.words[i] !== before.words[i]) assert.fail(`${place(got, i)} changed outside the region`);
      }
      return;
    }
    model(x, y).forEach((ideal, c) => {
      const low = typeof ideal === 'number' ? ideal : Math.min(...ideal);
      const high = typeof ideal === 'number' ? ideal : Math.max(...ideal);
      if (!Number.isFinite(low) || !Number.isFinite(high)) return;
      compared++;
      const value = values[start + c];
      if (value >= limit(low, -1) && value <= limit(high, 1)) return;
      const one = Number(got.type.codeOfOne ?? 1);
      const wanted = low === high ? low * one : `${low * one} to ${high * one}`;
      assert.fail(`${place(got, start + c)} is ${value * one}, not ${wanted} (value range ${range})`);
    });
  });
  assert.ok(compared > 0, 'the model left every component open');
}

function assertNear(got, wanted, tolerance, what = 'the value') {
  const isNear = got === wanted || Math.abs(got - wanted) <= tolerance;
  if (!isNear) assert.fail(`${what} is ${got}, not within ${tolerance} of ${wanted}`);
}

module.exports = { assertShape, assertSame, assertAccurate, assertNear, place };
