// usage: node scripts/check-package.mjs [CHECK...]
// Packs the built checkout, and installs and uses it as its users do. Needs a POSIX system.
// The checks `git` and `source` compile the addon again, so they run only when named.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { familySync } from 'detect-libc';
import { buildSync } from 'esbuild';
import { globSync } from 'tinyglobby';
import { outputOf, readManifest, root, run, runChecks, runNode, scriptOf } from './support/commands.mjs';
import { needsBeyondOldestLinux } from './support/glibc.mjs';
import { pack } from './support/tarball.mjs';

const { name, version, devDependencies } = readManifest(root);
const scratch = mkdtempSync(join(tmpdir(), 'texelkit package '));
process.on('exit', () => rmSync(scratch, { recursive: true }));

// Touches the addon and libvips, which are each found in a way of their own.
const USE = `
  const image = material.createCheckerboardImage(64, 64, 8);
  material.resizeImage(image, 32, 16);
  Promise.all([['webp'], ['ktx2', { compression: 'uastc' }]].map(async (format) => {
    const file = await material.async.exportImageToData(image, ...format);
    return material.getImageSize(await material.async.createImageFromData(file)).width;
  })).then((widths) => console.log(widths.join()));`;

const FILES = {
  'package.json': '{ "private": true }',
  'use.cjs': `const { material } = require('texelkit');${USE}`,
  'use.mjs': `import { material } from 'texelkit';${USE}`,
  'in.ppm': 'P3 1 1 255 1 2 3\n',
};

const TYPED_USE = `
  import { ImageSession, type Image } from 'texelkit';
  const session = new ImageSession();
  const image: Image = session.createCheckerboardImage(8, 8, 1);
  export const size: Promise<{ width: number }> = session.async.getImageSize(image);
  // @ts-expect-error A number is not a handle.
  session.flipImageY(1);`;

// Nothing but Node is on this PATH, so no compiler is.
const onlyNode = join(scratch, 'bin');
mkdirSync(onlyNode);
symlinkSync(process.execPath, join(onlyNode, 'node'));

function newApplication() {
  const cwd = mkdtempSync(join(scratch, 'app-'));
  for (const [file, content] of Object.entries(FILES)) writeFileSync(join(cwd, file), content);
  return cwd;
}

const expectUsable = (cwd, script) =>
  assert.equal(outputOf('node', [script], { cwd, env: { PATH: onlyNode } }), '32,32');

function expectInstalled(cwd) {
  for (const script of ['use.cjs', 'use.mjs']) expectUsable(cwd, script);
  const command = join(cwd, 'node_modules', '.bin', 'texelkit');
  assert.match(outputOf(command, ['--version'], { cwd }), new RegExp(version));
  assert.match(outputOf(command, ['info', 'in.ppm'], { cwd }), /in\.ppm/);
}

const npmInstall = (cwd, ...args) =>
  run('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', ...args], { cwd });

const once = (make, made) => () => (made ??= make());

const tarball = once(() => pack(scratch));

const installedByNpm = once(() => {
  const cwd = newApplication();
  npmInstall(cwd, '--ignore-scripts', tarball());
  return cwd;
});

const installedByPnpm = once(() => {
  const cwd = newApplication();
  const store = `--store-dir=${join(scratch, 'store')}`;
  outputOf(process.execPath, [scriptOf('pnpm'), 'add', '--ignore-scripts', store, tarball()], { cwd });
  return cwd;
});

const quickChecks = {
  publint: () => runNode([scriptOf('publint'), 'run', tarball(), '--strict']),
  attw: () => runNode([scriptOf('@arethetypeswrong/cli', 'attw'), tarball(), '--format=ascii']),
  npm: () => expectInstalled(installedByNpm()),
  pnpm: () => expectInstalled(installedByPnpm()),

  size() {
    const prebuilds = globSync('prebuilds/*/*.node', { cwd: join(installedByNpm(), 'node_modules', name) });
    const megabytes = statSync(tarball()).size / 1e6;
    console.log(`${megabytes.toFixed(1)} MB, with ${prebuilds.sort().join(', ')}`);
    // 12 MB for the three of `npm run prebuild:all`, and in proportion for more.
    assert.ok(megabytes < 4 * Math.max(3, prebuilds.length), 'the tarball is too large');
  },

  glibc() {
    const cwd = join(installedByNpm(), 'node_modules', name);
    const prebuilds = globSync('prebuilds/linux-*/*.glibc.node', { cwd });
    assert.ok(prebuilds.length > 0 || familySync() !== 'glibc', 'the tarball has no prebuild for glibc');
    for (const file of prebuilds) {
      const needs = needsBeyondOldestLinux(join(cwd, file));
      assert.ok(needs.length === 0, `${file} needs more than glibc 2.28 has: ${needs.join(', ')}`);
    }
  },

  types() {
    const cwd = installedByNpm();
    const files = ['typed.cts', 'typed.mts'];
    for (const file of files) writeFileSync(join(cwd, file), TYPED_USE);
    const nodeTypes = ['--typeRoots', join(root, 'node_modules', '@types'), '--types', 'node'];
    runNode(
      [scriptOf('typescript', 'tsc'), '--noEmit', '--strict', '--module', 'node16', ...nodeTypes, ...files],
      {
        cwd,
      },
    );
  },

  esbuild() {
    // esbuild leaves require() of Node's own modules in an ES module, which has no such function.
    const js = "import { createRequire as r } from 'node:module'; const require = r(import.meta.url);";
    for (const cwd of [installedByNpm(), installedByPnpm()]) {
      for (const [file, options] of [
        ['use.cjs', { format: 'cjs' }],
        ['use.mjs', { format: 'esm', banner: { js }, minify: true }],
      ]) {
        const outfile = join(cwd, 'out', 'deep', file);
        const entryPoints = [join(cwd, file)];
        const { warnings } = buildSync({ entryPoints, outfile, bundle: true, platform: 'node', ...options });
        assert.deepEqual(warnings, []);
        expectUsable(cwd, outfile);
      }
    }
  },

  // sharp finds its libvips by a fixed path in node_modules, which texelkit must leave to it.
  sharp() {
    const cwd = installedByNpm();
    npmInstall(cwd, '--ignore-scripts', `sharp@${devDependencies.sharp}`);
    writeFileSync(join(cwd, 'both.cjs'), `require('sharp');${FILES['use.cjs']}`);
    expectUsable(cwd, 'both.cjs');
  },
};

const slowChecks = {
  // Installs the last commit, not the working tree.
  git() {
    const cwd = newApplication();
    npmInstall(cwd, `git+${pathToFileURL(root)}`);
    expectInstalled(cwd);
  },

  // What a user does whose platform has no prebuild.
  source() {
    const cwd = newApplication();
    cpSync(installedByNpm(), cwd, { recursive: true, verbatimSymlinks: true });
    const installed = join(cwd, 'node_modules', name);
    rmSync(join(installed, 'prebuilds'), { recursive: true });
    runNode([join(installed, 'scripts', 'build.mjs')], { cwd });
    expectInstalled(cwd);
  },
};

await runChecks({ ...quickChecks, ...slowChecks }, Object.keys(quickChecks));
