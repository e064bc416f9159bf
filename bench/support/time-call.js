const { measure } = require('./common');

/**
 * The median milliseconds of `run(session, image)`. Each run gets a fresh handle that shares the input's pixels,
 * so even a call that could work in place pays for allocating and writing a whole new image.
 */
function timeCall(session, input, run, runs) {
  const kept = new Set(session.getAllImages());
  return measure((image) => run(session, image), {
    prepare: () => session.copyImage(input),
    finish: () => session.deleteImages(session.getAllImages().filter((image) => !kept.has(image))),
    runs,
  });
}

module.exports = { timeCall };
