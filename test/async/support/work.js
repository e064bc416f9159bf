// Inputs and checks that the asynchronous tests share. Child processes use the inputs too.
const { createCipheriv, createHash } = require('node:crypto');

/** An RGBA 8-bit image of repeatable noise, which is slow to compress. */
function noise(session, side, seed = 1) {
  const stream = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  const data = stream.update(Buffer.alloc(4 * side * side));
  return session.createImageFromDefinition({ width: side, height: side, data });
}

/** Starts one call that takes many seconds, unless it is stopped. */
const startLongJob = (twins, image) =>
  twins.exportImageToData(image, 'dds', { compression: 'bc7', effort: 10 });
const LONG_JOB_SIDE = 2048;

const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');

/** All that can be seen of an image, in a form that is quick to compare. */
function snapshot(session, image) {
  const { name, width, height, layout, type, data } = session.getImageDefinition(image);
  return { name, width, height, layout, type, roi: session.getImageRoI(image), data: digest(data) };
}

/** `'done'`, or the code that the promise fails with. */
const outcome = (promise) =>
  promise.then(
    () => 'done',
    (error) => (error.name === 'ImageError' ? error.code : error),
  );

module.exports = { noise, startLongJob, LONG_JOB_SIDE, digest, snapshot, outcome };
