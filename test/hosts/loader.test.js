// Copies of the package, laid out as package managers and Electron lay them out.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { familySync, versionSync } = require('detect-libc');
const { findVips } = require('../../dist/loader');
const { temporaryFolder } = require('../support/common');
const { ROOT, testIf } = require('./support/child');

const folder = fs.realpathSync(temporaryFolder());
const { platform, arch } = process;
const libc = familySync();
const BUILD = path.join('build', 'Release', 'texelkit.node');
const PREBUILD = path.join('prebuilds', `${platform}-${arch}`, `texelkit${libc ? `.${libc}` : ''}.node`);
const VIPS = `texelkit-libvips-${platform}${libc === 'musl' ? libc : ''}-${arch}`;
const addon = process.env.TEXELKIT_ADDON ?? path.join(ROOT, BUILD);
const vipsPackage = path.join(findVips().vipsPath, '..', '..');

const copy = (from, ...to) => fs.cpSync(from, path.join(...to), { recursive: true, dereference: true });

/** An application with the package's JavaScript, but no binaries. Returns its node_modules. */
function application(name) {
  const modules = path.join(fs.mkdtempSync(path.join(folder, 'täst 图-')), name, 'node_modules');
  for (const entry of ['package.json', 'dist', 'scripts/build.mjs', 'binding/addon.cpp'])
    copy(path.join(ROOT, entry), modules, 'texelkit', entry);
  copy(path.join(ROOT, 'node_modules', 'detect-libc'), modules, 'detect-libc');
  return modules;
}

/** Returns `works`, or the message of the error. */
function tryOut(modules, extension, env) {
  const source = `try {
    const { material } = require('texelkit');
    material.exportImageToData(material.createCheckerboardImage(4, 4, 1), '${extension}');
    console.log('works');
  } catch (error) {
    console.log(error.message);
  }`;
  const { stdout, stderr } = spawnSync(process.execPath, ['-e', source], {
    cwd: path.dirname(modules),
    env: { ...process.env, NODE_PATH: '', TEXELKIT_ADDON: '', TEXELKIT_LIBVIPS: '', ...env },
    encoding: 'utf8',
  });
  return (stdout + stderr).trim();
}

test('without a fitting prebuild, or with one that does not load, the error gives the command that builds', () => {
  const modules = application('app');
  const command = `node "${path.join(modules, 'texelkit', 'scripts', 'build.mjs')}"`;
  copy(addon, modules, 'texelkit', 'prebuilds', 'aix-ppc64', 'texelkit.node');
  expect(tryOut(modules, 'tga')).toMatch(`no addon for ${platform}-${arch}`);
  expect(tryOut(modules, 'tga')).toMatch(command);

  copy(__filename, modules, 'texelkit', PREBUILD);
  expect(tryOut(modules, 'tga')).toMatch(/could not load .*: it is damaged, or was not built for/);
  expect(tryOut(modules, 'tga')).toMatch(command);
});

describe('an addon that does not load says why in its first line', () => {
  /** The lines of the error, for a prebuild in which one name stands for another of the same length. */
  function failureWith(name, replacement) {
    const modules = application('app');
    const file = path.join(modules, 'texelkit', PREBUILD);
    copy(addon, file);
    fs.writeFileSync(file, fs.readFileSync(file, 'latin1').replaceAll(name, replacement), 'latin1');
    return tryOut(modules, 'tga').replace(file, 'FILE').split('\n');
  }
  const testOnGlibc = testIf(libc === 'glibc', 'glibc');

  testOnGlibc('a glibc that is too old', () => {
    const [needed] = /GLIBC_2\.\d\d/.exec(fs.readFileSync(addon, 'latin1'));
    const [reason, remedy] = failureWith(needed, 'GLIBC_2.97');
    expect(reason).toBe(
      `texelkit could not load FILE: it needs glibc 2.97, and this system has ${versionSync()}.`,
    );
    expect(remedy).toMatch('Build it from source');
  });

  testOnGlibc('a missing library', () => {
    expect(failureWith('libm.so.6', 'libq.so.6')).toEqual([
      'texelkit could not load FILE: it needs libq.so.6, which this system lacks.',
      'Install the system package that has that library.',
    ]);
  });

  test('a host that forbids addons', () => {
    const env = { TEXELKIT_ADDON: addon, NODE_OPTIONS: '--no-addons' };
    expect(tryOut(application('app'), 'tga', env)).toMatch(/may not load addons\.\n.*--no-addons/);
  });
});

test('a local build wins over the prebuild', () => {
  const modules = application('app');
  copy(__filename, modules, 'texelkit', PREBUILD);
  copy(addon, modules, 'texelkit', BUILD);
  expect(tryOut(modules, 'tga')).toBe('works');
});

test('without libvips the other formats work, and its formats name the package', () => {
  const modules = application('app');
  copy(addon, modules, 'texelkit', PREBUILD);
  expect(tryOut(modules, 'tga')).toBe('works');
  expect(tryOut(modules, 'webp')).toMatch(`install the optional dependency ${VIPS}`);
});

test('the environment can name both libraries', () => {
  const env = { TEXELKIT_ADDON: addon, TEXELKIT_LIBVIPS: findVips().vipsPath };
  expect(tryOut(application('app'), 'webp', env)).toBe('works');
});

test('paths in app.asar lead to app.asar.unpacked, and the error names asarUnpack', () => {
  // A folder stands in for the archive, which Electron shows as one. Its libraries cannot be loaded.
  const modules = application('app.asar');
  const unpacked = modules.replace('app.asar', 'app.asar.unpacked');
  copy(__filename, modules, 'texelkit', PREBUILD);
  copy(path.join(vipsPackage, 'package.json'), modules, VIPS, 'package.json');
  copy(__filename, modules, VIPS, path.relative(vipsPackage, findVips().vipsPath));
  expect(tryOut(modules, 'webp')).toMatch(/no addon.*app\.asar\.unpacked.*asarUnpack/s);

  copy(addon, unpacked, 'texelkit', PREBUILD);
  expect(tryOut(modules, 'webp')).toMatch(/libvips is missing.*app\.asar\.unpacked.*asarUnpack/s);

  copy(vipsPackage, unpacked, VIPS);
  expect(tryOut(modules, 'webp')).toBe('works');
});

test('import gives the same names as require', () => {
  const source = `import * as all from 'texelkit'; console.log(JSON.stringify(Object.keys(all)))`;
  const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', source], { cwd: ROOT });
  expect(JSON.parse(stdout)).toEqual(expect.arrayContaining(Object.keys(require('texelkit'))));
});

(platform === 'win32' ? test.skip : test)('a missing compiler and CMake get a plain message', () => {
  const { status, stderr } = spawnSync(process.execPath, [path.join(ROOT, 'scripts', 'build.mjs')], {
    env: { PATH: folder },
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining('building needs CMake and a C++ compiler')]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
