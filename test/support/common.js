const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageError } = require('texelkit');

/** A seeded source of random values, so that a failure can be repeated. */
function seeded(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (Math.imul(state, 747796405) + 2891336453) >>> 0;
    const mixed = Math.imul((state >>> ((state >>> 28) + 4)) ^ state, 277803737);
    return (((mixed >>> 22) ^ mixed) >>> 0) / 2 ** 32;
  };
  const int = (min, max) => min + Math.floor(next() * (max - min + 1));
  return {
    next,
    /** From min to max, both included. */
    int,
    pick: (items) => items[int(0, items.length - 1)],
    bytes: (length) => Uint8Array.from({ length }, () => int(0, 255)),
  };
}

/** A folder that is removed after the file's tests. Call it outside any test. */
function temporaryFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-'));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Expects an ImageError with this code, and returns it. */
function expectError(code, action) {
  let thrown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(ImageError);
  expect({ code: thrown.code, message: thrown.message }).toMatchObject({ code });
  return thrown;
}

module.exports = { seeded, temporaryFolder, expectError };
