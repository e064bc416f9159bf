// The one format that is read through WebAssembly.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { buildSync } = require('esbuild');
const { ImageSession } = require('texelkit');
const { expectRejection } = require('../support/basis');
const { expectError, temporaryFolder } = require('../support/common');

const root = path.join(__dirname, '../..');
const folder = temporaryFolder();
const file = path.join(folder, 'hdr-6x6-intermediate.ktx2');
const session = new ImageSession();
const greenOf = (image) => session.getImagePixelColor(image, 1, 1).g;

beforeAll(() => {
  const script = path.join(__dirname, '../support/basis-reference.mjs');
  execFileSync(process.execPath, [script, folder, '[[0, 255, 0, 255]]', 'hdr-6x6-intermediate']);
});

test('every asynchronous call reads it, and a synchronous one says so', async () => {
  const bytes = fs.readFileSync(file);
  const reading = session.async.createImageFromData(bytes, 'sky', { level: 1 });
  bytes.fill(0);
  const { width, layout, type } = session.readImageInfo(file, { level: 1 });
  expect(session.getImageDefinition(await reading)).toMatchObject({ name: 'sky', width, layout, type });
  const { levels } = await session.async.importTexture(file);
  const { data } = await session.async.convertTextureToData(file, 'exr');
  expect(levels).toHaveLength(4);
  for (const image of [await reading, levels[2][0], session.createImageFromData(data)])
    expect(greenOf(image)).toBeCloseTo(4, 1);
  expect(expectError('UNSUPPORTED_FORMAT', () => session.importImage(file)).message).toContain(
    'session.async',
  );
});

test('damage, limits and an abort leave no image', async () => {
  const own = new ImageSession();
  const bytes = fs.readFileSync(file);
  const start = Number(bytes.readBigUInt64LE(80));
  await expectRejection('DECODE_FAILED', own.async.createImageFromData(bytes.fill(0, start, start + 4)));
  await expectRejection(
    'LIMIT_EXCEEDED',
    new ImageSession({ maxPixels: 143 }).async.importImage(file, { level: 1 }),
  );
  await expectRejection('ABORTED', own.async.with({ signal: AbortSignal.timeout(1) }).importImage(file));
  expect(own.getAllImages()).toEqual([]);
});

describe('in a process of its own', () => {
  const PROGRAM = `
    const session = new (require('texelkit').ImageSession)();
    session.async
      .importImage(${JSON.stringify(file)})
      .then((read) => session.getImageSize(read).width, (error) => error.code + ' ' + error.message)
      .then((result) => console.log(String(result), process.getActiveResourcesInfo().includes('MessagePort')));`;

  function run(args, options) {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: root,
      encoding: 'utf8',
      ...options,
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return stdout;
  }

  /** The bundle's folder has no package until one is linked into it. */
  function runBundled(...packages) {
    const outfile = path.join(fs.mkdtempSync(path.join(folder, 'case-')), 'bundle.js');
    const stdin = { contents: PROGRAM, resolveDir: root };
    buildSync({
      stdin,
      outfile,
      bundle: true,
      minify: true,
      keepNames: true,
      platform: 'node',
      logLevel: 'error',
    });
    const modules = path.join(outfile, '../node_modules');
    fs.mkdirSync(modules);
    for (const name of packages)
      fs.symlinkSync(path.join(root, 'node_modules', name), path.join(modules, name), 'junction');
    const addon = process.report
      .getReport()
      .sharedObjects.find((file) => /texelkit[^/\\]*\.node$/.test(file));
    return run([outfile], { env: { ...process.env, NODE_PATH: '', TEXELKIT_ADDON: addon } });
  }

  test('the worker prints nothing, and lets the process end', () => {
    expect(run(['-e', PROGRAM])).toBe('12 false\n');
  });

  test('it works from a minified bundle', () => {
    expect(runBundled('ktx2-encoder')).toBe('12 false\n');
  });

  test('without the codec, the message says what to install', () => {
    const version = require('../../package.json').optionalDependencies['ktx2-encoder'];
    expect(runBundled()).toMatch(new RegExp(`^UNSUPPORTED_FORMAT .*npm install ktx2-encoder@${version}`));
  });
});
