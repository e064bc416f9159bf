const { getEventListeners } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { expectError, seeded, temporaryFolder } = require('../support/common');
const { argumentMakers } = require('./support/random-calls');
const { LONG_JOB_SIDE, noise, outcome, snapshot, startLongJob } = require('./support/work');

const folder = temporaryFolder();
let session;
let controller;
let twins;

beforeEach(() => {
  session = new ImageSession({ threads: 2 });
  controller = new AbortController();
  twins = session.async.with({ signal: controller.signal });
});
afterEach(() => session.dispose());

/** Blocks the event loop, so that the pool finishes a job that has not been committed. */
const letThePoolRun = (milliseconds) =>
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

describe('abort', () => {
  test('a signal that has fired fails the call, with its reason as the cause', async () => {
    controller.abort('no time');
    await expect(twins.createCheckerboardImage(8, 8, 1)).rejects.toMatchObject({
      code: 'ABORTED',
      cause: 'no time',
    });
    expect(session.getAllImages()).toEqual([]);
  });

  test('leaves images and files as they were, for every function, however far it got', async () => {
    const output = fs.mkdtempSync(path.join(folder, 'all-'));
    const file = path.join(output, 'old.png');
    const image = noise(session, 96);
    session.setImageRoI(image, 1, 2, 80, 70);
    session.exportImage(image, file);
    const state = () => [snapshot(session, image), session.getMemoryUsage(), fs.readdirSync(output)];
    const before = state();
    const makers = argumentMakers(seeded(1), {
      image: () => image,
      file,
      fileBytes: fs.readFileSync(file),
      newFile: (extension) => path.join(output, `new.${extension}`),
    });

    for (const [name, makeArguments] of Object.entries(makers)) {
      const own = new AbortController();
      // Calls that need no thread would be over at once, so they queue behind another.
      const quick =
        /^(delete|clear|setImageRoI|override|getImages?(Size|Layout|Comp|Pixel|RoI|ColorBi))/.test(name);
      const blocker = quick && session.async.getImageColorRange(image);
      const pending = session.async.with({ signal: own.signal })[name](...makeArguments());
      letThePoolRun(5);
      own.abort();
      expect([name, await outcome(pending)]).toEqual([name, 'ABORTED']);
      await blocker;
      expect([name, ...state()]).toEqual([name, ...before]);
    }
  });

  test('keeps the file that an export would have replaced', async () => {
    const output = fs.mkdtempSync(path.join(folder, 'keep-'));
    const file = path.join(output, 'old.tga');
    fs.writeFileSync(file, 'old');
    const pending = twins.exportImage(noise(session, 64), file);
    letThePoolRun(50);
    controller.abort();
    expect(await outcome(pending)).toBe('ABORTED');
    expect([fs.readdirSync(output), fs.readFileSync(file, 'utf8')]).toEqual([['old.tga'], 'old']);
  });

  test('stops the work itself, not only the promise', async () => {
    let furthest = 0;
    const onProgress = (fraction) => {
      furthest = fraction;
      controller.abort();
    };
    const pending = startLongJob(twins.with({ onProgress }), noise(session, LONG_JOB_SIDE));
    expect(await outcome(pending)).toBe('ABORTED');
    expect(furthest).toBeGreaterThan(0);
    expect(furthest).toBeLessThan(0.9);
  });

  test('takes a queued call out at once, and leaves the others alone', async () => {
    const image = noise(session, LONG_JOB_SIDE);
    const other = new AbortController();
    const long = outcome(startLongJob(session.async.with({ signal: other.signal }), image));
    const removed = outcome(twins.resizeImage(image, 5, 5));
    const size = session.async.getImageSize(image);
    controller.abort();
    expect(await removed).toBe('ABORTED');
    other.abort();
    expect([await long, (await size).width]).toEqual(['ABORTED', LONG_JOB_SIDE]);
  });

  test('many calls share one listener, which goes with the last', async () => {
    const image = noise(session, 8);
    const calls = Array.from({ length: 50 }, () => twins.flipImageX(image));
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    await Promise.all(calls);
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(0);
  });

  test('gives back what the call had claimed of maxBytes', async () => {
    const own = new ImageSession({ maxBytes: 3 * 64 * 64 });
    const pending = own.async.with({ signal: controller.signal }).createCheckerboardImage(64, 64, 1);
    letThePoolRun(20);
    controller.abort();
    expect(await outcome(pending)).toBe('ABORTED');
    expect(await outcome(own.async.createCheckerboardImage(64, 64, 1))).toBe('done');
    own.dispose();
  });
});

describe('progress', () => {
  test('rises to 1 for a call that succeeds, with steps on the way', async () => {
    const seen = [];
    await twins.with({ onProgress: (fraction) => seen.push(fraction) }).blurImage(noise(session, 4096), 24);
    expect(seen.length).toBeGreaterThan(1);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    expect([seen[0] >= 0, seen.at(-1)]).toEqual([true, 1]);
  });

  test('reaches 1 for a call that needs no thread, and never for one that fails', async () => {
    const onProgress = jest.fn();
    const image = noise(session, 8);
    expect(await outcome(twins.with({ onProgress }).getSubImage(image, 0, 0, 9, 9))).toBe('INVALID_ARGUMENT');
    expect(onProgress).not.toHaveBeenCalledWith(1);
    await twins.with({ onProgress }).getImageSize(image);
    expect(onProgress).toHaveBeenLastCalledWith(1);
  });

  test.each([new Error('oops'), Object.create(null)])(
    'a listener that throws gets a warning',
    async (thrown) => {
      const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
      const onProgress = () => {
        throw thrown;
      };
      expect(await outcome(twins.with({ onProgress }).blurImage(noise(session, 1024), 3))).toBe('done');
      expect(warn).toHaveBeenCalledWith(expect.stringContaining('onProgress threw'));
      warn.mockRestore();
    },
  );

  test('a listener may dispose the session', async () => {
    const disposing = twins.with({ onProgress: () => session.dispose() });
    expect(await outcome(startLongJob(disposing, noise(session, LONG_JOB_SIDE)))).toBe('SESSION_DISPOSED');
  });
});

test.each([{ signal: {} }, { signal: 'stop' }, { onProgress: 1 }, { timeout: 5 }])(
  'with(%j) is refused',
  (options) => {
    expectError('INVALID_ARGUMENT', () => session.async.with(options));
  },
);
