// Runs one group of calls with extreme arguments, and fails if one costs far more than its pixels are worth.
//
//   TEXELKIT_SWEEP=long node test/cost/sweep.js GROUP ['part of a name']
//
// Each call is printed before it runs, so the last line names one that never returns.
const { createCipheriv } = require('node:crypto');
const { writeSync } = require('node:fs');
const { inspect } = require('node:util');
const { ImageError, ImageSession } = require('texelkit');
const { seeded } = require('../support/common');
const { GROUPS } = require('./calls');
const { createInputs } = require('./inputs');
const { peakMemory } = require('../support/peak-memory');

const LONG = process.env.TEXELKIT_SWEEP === 'long';
const PIXELS = LONG ? 2 ** 22 : 2 ** 18;
// A sanitizer, which is preloaded, makes all work many times as slow, and its memory is no measure.
const SANITIZED = /lib[at]san/.test(process.env.LD_PRELOAD ?? '');

// Ten times what the dearest honest calls take. Work that grows faster than the pixels takes a hundred times more.
const CALL_SECONDS = (SANITIZED ? 30 : 1) * (3 + 10e-6 * PIXELS);
const MEMORY_BYTES = SANITIZED ? Infinity : 2 ** 30 + 512 * PIXELS;

const REFUSALS = ['INVALID_ARGUMENT', 'LIMIT_EXCEEDED', 'UNSUPPORTED_FORMAT', 'ENCODE_FAILED'];
const MOST_TRIES = 200;

const print = (line) => writeSync(1, `${line}\n`);

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function describeInputs(session, args) {
  const images = session.getAllImages();
  const shown = images.slice(0, 2).map((image) => {
    const { width, height } = session.getImageSize(image);
    const { layout, type } = session.getImagePixelInfo(image);
    return `${image}: ${width}x${height} ${session.getImageFormatName(layout, type)}`;
  });
  const options = { depth: 3, breakLength: Infinity, compact: 9, maxArrayLength: 3 };
  return `${inspect(args, options)} with ${images.length} images (${shown.join(', ')})`;
}

/** Returns whether the call gave a result. Making its arguments counts too, since that takes other calls. */
function tryCall(name, makeArguments, inputs) {
  const { session } = inputs;
  const start = cpuSeconds();
  let refusal;
  try {
    print(`${name}:`);
    const args = makeArguments(inputs);
    print(`  ${describeInputs(session, args)}`);
    session[name.split(' ')[0]](...args);
  } catch (error) {
    if (!(error instanceof ImageError && REFUSALS.includes(error.code))) throw error;
    refusal = error;
  }
  session.deleteImages(session.getAllImages());
  const [seconds, bytes] = [cpuSeconds() - start, peakMemory()];
  print(`  ${seconds.toFixed(2)} s, peak ${Math.round(bytes / 2 ** 20)} MiB. ${refusal?.message ?? ''}`);
  if (seconds > CALL_SECONDS) throw new Error(`${name} took ${seconds} s of processor time`);
  if (bytes > MEMORY_BYTES) throw new Error(`${name} took ${bytes} bytes of memory`);
  return !refusal;
}

function sweep({ calls, rounds, dearness }, part = '') {
  const pixels = PIXELS / dearness;
  const session = new ImageSession({ threads: 2, maxPixels: 4 * pixels });
  // A cipher is the quickest source of the same noise each time.
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(
    Buffer.alloc(32 * pixels),
  );
  for (const [name, makeArguments] of Object.entries(calls).filter(([each]) => each.includes(part))) {
    const seed = [...name].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) >>> 0, PIXELS);
    const inputs = createInputs(session, seeded(seed), pixels, noise);
    for (let tries = 0, results = 0; results < rounds; tries++) {
      if (tries === MOST_TRIES) throw new Error(`${name} was refused too often to be tested`);
      if (tryCall(name, makeArguments, inputs)) results++;
    }
  }
}

if (require.main === module) sweep(GROUPS[process.argv[2]], process.argv[3]);

module.exports = { CALL_SECONDS, MEMORY_BYTES };
