const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { ImageSession } = require('texelkit');
const { createSamples } = require('../scripts/docs/samples');
const { temporaryFolder } = require('./support/common');

const ROOT = path.join(__dirname, '..');
const DOCS = path.join(ROOT, 'docs');
const read = (file) => fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n');

/** Runs a script, which must succeed, and returns what it printed. */
function node(args, cwd = ROOT) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`node ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return stdout;
}

test('the API reference is current', () => {
  expect(node(['scripts/docs/api.js', '--check'])).toBe('');
});

test('a strict TypeScript user gets exact types, errors for wrong calls, and docs on hover', () => {
  const hovered = ['session.blurImage', 'session.async.blurImage', '{ sigma'];
  const { errors, hovers } = JSON.parse(node(['test/support/types/inspect.js', ...hovered]));
  expect(errors).toEqual([]);
  const blur = (result) => ({
    signature: expect.stringMatching(
      new RegExp(`image: Image, radius: number, blurType\\?.*${result}$`, 's'),
    ),
    text: expect.stringContaining('Blurs'),
  });
  expect(hovers).toMatchObject([
    blur('void'),
    blur('Promise<void>'),
    { text: expect.stringContaining('deviation') },
  ]);
});

describe('the examples', () => {
  const folder = temporaryFolder();

  beforeAll(() => {
    const session = new ImageSession();
    for (const [name, image] of Object.entries(createSamples(session))) {
      session.exportImage(image, path.join(folder, `${name}.png`));
    }
    session.dispose();
  });

  // A page's blocks are one module. A line `expression; // → value` is an assertion.
  test.each(['conversion', 'filtering', 'porting', 'baking', 'textures', 'guide'])(
    'of %s.md run, and give what they say',
    (page) => {
      const blocks = [...read(path.join(DOCS, `${page}.md`)).matchAll(/^```js\n(.*?)^```/gms)];
      const script = blocks
        .map(([, code]) => code)
        .join('')
        .replace(/^(.+); \/\/ → (.+)$/gm, 'assert.deepEqual($1, $2);')
        .replaceAll("'texelkit'", JSON.stringify(pathToFileURL(require.resolve('texelkit'))));
      expect(script).toContain('assert.deepEqual');
      expect(script).not.toContain('→');
      fs.writeFileSync(
        path.join(folder, `${page}.mjs`),
        `import assert from 'node:assert/strict';\n${script}`,
      );
      node([`${page}.mjs`], folder);
    },
  );
});

describe('the pictures', () => {
  const folder = temporaryFolder();

  test('are what the library draws today', () => {
    node(['scripts/docs/pictures.js', folder]);
    const names = fs.readdirSync(folder);
    const session = new ImageSession();
    const outdated = names.filter((name) => {
      const pair = [folder, path.join(DOCS, 'images')].map((each) =>
        session.importImage(path.join(each, name)),
      );
      return session.compareImages(...pair).psnr < 40;
    });
    expect([names.length > 0, outdated]).toEqual([true, []]);
  });
});

test('every link and picture in the docs leads somewhere', () => {
  const anchors = (file) =>
    [...read(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = [ROOT, DOCS, path.join(DOCS, 'codecs')].flatMap((folder) =>
    fs
      .readdirSync(folder)
      .filter((name) => name.endsWith('.md'))
      .map((name) => path.join(folder, name)),
  );
  const broken = pages.flatMap((page) =>
    [
      ...read(page)
        .replace(/^```.*?^```/gms, '')
        .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g),
    ]
      .filter(([, name, anchor]) => {
        const target = name ? path.resolve(path.dirname(page), name) : page;
        return !fs.existsSync(target) || (anchor && !anchors(target).includes(anchor));
      })
      .map(([link]) => `${path.basename(page)}: ${link}`),
  );
  expect(broken).toEqual([]);
});
