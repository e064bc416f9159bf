// A random program of asynchronous calls, not awaited, does what the same program does synchronously.
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, material } = require('texelkit');
const { seeded, temporaryFolder } = require('../support/common');
const { LAYOUTS, TYPES, argumentMakers, imagesIn, randomDefinition } = require('./support/random-calls');
const { textureArgumentMakers, textureImagesIn } = require('./support/texture-calls');
const { digest, noise, outcome, snapshot } = require('./support/work');

const ROUNDS = 6;
const CALLS_PER_ROUND = 70;
const IMAGES_PER_ROUND = 7;

const folder = temporaryFolder();
const file = path.join(folder, 'input.png');
const twinNames = Object.getOwnPropertyNames(Object.getPrototypeOf(material.async))
  .filter((name) => !['constructor', 'with'].includes(name))
  .sort();

const allMakers = (...args) => ({ ...argumentMakers(...args), ...textureArgumentMakers(...args) });

beforeAll(() => material.exportImage(noise(material, 33), file));

/** Handles differ from run to run, and bytes are slow to compare. */
function comparable(value) {
  if (ArrayBuffer.isView(value)) return digest(value);
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, key === 'id' || comparable(each)]),
  );
}

/** Wipes the bytes among a call's arguments, as a caller who reuses them would. */
function wipe(value) {
  if (ArrayBuffer.isView(value)) value.fill(0);
  else if (typeof value === 'object') Object.values(value).forEach(wipe);
}

/**
 * Runs the seed's program through `invoke(session, name, args, position)`, and returns all that it did. Nothing
 * is awaited within a round. The next round also works on images that this one made.
 */
async function runProgram(seed, threads, invoke) {
  const random = seeded(seed);
  const session = new ImageSession({ threads, maxPixels: 2 ** 18 });
  const output = fs.mkdtempSync(path.join(folder, 'run-'));
  const log = [];
  let images = [];
  let files = 0;
  const makers = allMakers(random, {
    image: () => random.pick(images),
    fresh(width, height) {
      const format = { layout: random.pick(LAYOUTS), type: random.pick(TYPES) };
      images.push(session.createImageFromDefinition(randomDefinition(random, { width, height, ...format })));
      return images.at(-1);
    },
    file,
    fileBytes: fs.readFileSync(file),
    newFile: (extension) => path.join(output, `${files++}.${extension}`),
  });

  for (let round = 0; round < ROUNDS; round++) {
    images.push(noise(session, 400, round));
    while (images.length < IMAGES_PER_ROUND) {
      const format = { layout: random.pick(LAYOUTS), type: random.pick(TYPES) };
      images.push(
        session.createImageFromDefinition(randomDefinition(random, { width: 37, height: 29, ...format })),
      );
    }
    const calls = Array.from({ length: CALLS_PER_ROUND }, async (_, i) => {
      const name = random.pick(twinNames);
      const args = makers[name]();
      const pending = invoke(session, name, args, round * CALLS_PER_ROUND + i);
      wipe(args);
      return { name, status: await outcome(pending), result: await pending.catch(() => undefined) };
    });

    for (const { name, status, result } of await Promise.all(calls)) {
      const made = status === 'done' ? (textureImagesIn(name, result) ?? imagesIn(name, result)) : [];
      images.push(...made);
      log.push({ name, status, result: made.length || comparable(result) });
    }
    const alive = session.getAllImages();
    images = [...new Set(images)].filter((image) => alive.includes(image));
    expect(images).toHaveLength(alive.length);
    log.push(
      images.map((image) => snapshot(session, image)),
      session.getMemoryUsage(),
    );

    const kept = new Set(Array.from({ length: 4 }, () => random.pick(images)));
    session.deleteImages(images.filter((image) => !kept.has(image)));
    images = [...kept];
  }
  session.dispose();
  const written = fs.readdirSync(output).sort();
  return [...log, written.map((name) => [name, digest(fs.readFileSync(path.join(output, name)))])];
}

const synchronously = async (session, name, args) => session[name](...args);
const succeeded = new Set();

test('there are arguments for every twin', () => {
  expect(Object.keys(allMakers(seeded(1), {})).sort()).toEqual(twinNames);
});

test.each([1, 2, 3, 4, 5, 6])('program %i gives the same results and bytes', async (seed) => {
  // Calls with a signal never work in place, and so take another path.
  const watched = { signal: new AbortController().signal, onProgress() {} };
  const actual = await runProgram(seed, 1 + (seed % 4), (session, name, args, position) =>
    (position % 3 === 0 ? session.async.with(watched) : session.async)[name](...args),
  );
  expect(actual).toEqual(await runProgram(seed, 1, synchronously));
  for (const { name, status } of actual) if (status === 'done') succeeded.add(name);
});

test('the programs ran every twin with success', () => {
  expect([...succeeded].sort()).toEqual(twinNames);
});

test.each([11, 12, 13])('program %i, aborted at random, equals the calls that succeeded', async (seed) => {
  const timing = seeded(seed);
  const aborted = new Set();
  const actual = await runProgram(seed, 3, (session, name, args, position) => {
    const controller = new AbortController();
    const abort = () => controller.abort();
    const moment = timing.int(0, 9);
    const twins = session.async.with({
      signal: controller.signal,
      onProgress: moment === 0 ? abort : undefined,
    });
    const pending = twins[name](...args);
    if (moment === 1) abort();
    if (moment === 2) setTimeout(abort, timing.int(0, 20));
    pending.catch((error) => error.code === 'ABORTED' && aborted.add(position));
    return pending;
  });
  expect(aborted.size).toBeGreaterThan(10);

  const expected = await runProgram(seed, 1, async (session, name, args, position) => {
    if (aborted.has(position)) throw { name: 'ImageError', code: 'ABORTED' };
    return session[name](...args);
  });
  expect(actual).toEqual(expected);
});
