// Calls the library with pictures in place of handles, and checks what holds for every call.
const assert = require('node:assert/strict');
const { createHash } = require('node:crypto');
const { inspect } = require('node:util');
const { ImageSession } = require('texelkit');
const { Picture } = require('../model/picture');
const { seeded } = require('./common');
const { assertSame } = require('./compare');

/** Copies an argument, with each picture in it replaced. */
function mapPictures(value, replace) {
  if (value instanceof Picture) return replace(value);
  if (Array.isArray(value)) return value.map((each) => mapPictures(each, replace));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, mapPictures(each, replace)]));
}

/** With `shared`, each input has a copy that shares its pixels, so the call cannot work in place. */
function callOn(session, name, args, shared) {
  const read = (image) => Picture.fromDefinition(session.getImageDefinition(image));
  const handles = new Map();
  const copies = new Map();
  const given = mapPictures(args, (picture) => {
    if (!handles.has(picture)) {
      const image = session.createImageFromDefinition(picture.definition);
      const { region } = picture;
      if (region) session.setImageRoI(image, region.x, region.y, region.w, region.h);
      handles.set(picture, image);
      if (shared) copies.set(picture, session.copyImage(image));
    }
    return handles.get(picture);
  });
  try {
    const returned = session[name](...given);
    const result = returned ?? given[0];
    for (const [picture, copy] of copies) assertSame(read(copy), picture, 'a copy of an input');
    for (const [picture, image] of handles) {
      if (image !== result) assertSame(read(image), picture, 'an input');
    }
    if (typeof result === 'number') return read(result);
    return Array.isArray(result) && typeof result[0] === 'number' ? result.map(read) : result;
  } finally {
    session.deleteImages(session.getAllImages());
  }
}

const FAILURES_SHOWN = 4;

/** Five shares no factor with the number of layouts or types, so a sample of all formats still has each of them. */
const isInSample = (cases, i) => cases.length < 4 || i % (cases.length > 50 ? 5 : 2) === 0;

/** What a kernel test gets. With `sampled`, `each` tries only some of its cases. */
function createLab(seed, sampled = false) {
  const sessions = [1, 3].map((threads) => new ImageSession({ threads }));
  const hash = createHash('sha1');
  let lastCall;

  function call(name, ...args) {
    lastCall = { name, args };
    const [single, several] = sessions.map((session, i) => callOn(session, name, args, i === 0));
    const others = [several].flat();
    [single].flat().forEach((each, i) => {
      if (each instanceof Picture) assertSame(others[i], each, 'the result with 3 threads, against 1');
      else assert.deepEqual(others[i], each, 'the result depends on the thread count');
      hash.update(each.data ?? JSON.stringify(each));
    });
    return single;
  }

  function explain(error) {
    if (!lastCall) return error.stack;
    const shown = inspect(mapPictures(lastCall.args, String), {
      depth: 4,
      breakLength: Infinity,
      compact: 9,
    });
    return `${lastCall.name}(${shown.slice(2, -2)})\n  ${error.code ? error.message : error.stack}`;
  }

  return {
    random: seeded(seed),
    /** The session's functions. One that returns nothing gives its first image. */
    texel: new Proxy({}, { get: (_, name) => call.bind(null, name) }),
    /** Tries every case before it fails, so that the report shows the pattern. */
    each(cases, check) {
      assert.ok(cases.length > 0, 'there are no cases');
      const failures = [];
      cases.forEach((each, i) => {
        try {
          if (!sampled || isInSample(cases, i)) check(each, i);
        } catch (error) {
          failures.push(explain(error));
        }
      });
      lastCall = undefined;
      const shown = failures.slice(0, FAILURES_SHOWN).join('\n');
      assert.ok(failures.length === 0, `${failures.length} of ${cases.length} cases failed:\n${shown}`);
    },
    explain,
    /** Adds bytes that did not come through `texel` to the digest. */
    record: (bytes) => hash.update(bytes),
    /** Of every result so far. */
    digest: () => hash.digest('hex'),
  };
}

module.exports = { createLab };
