// Compiles the addon with cmake-js.
import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { installInto, isInstalled, quit, readManifest, root, runNode, scriptOf } from './commands.mjs';

const BUILD_PACKAGES = [
  '@img/sharp-libvips-dev',
  'cmake-js',
  'node-addon-api',
  'node-api-headers',
  'zlib-sync',
  'zstd-napi',
];

// The package that brings libvips to Windows has no glibconfig.h. This one has.
const WINDOWS_GLIB_CONFIG = `npm:@img/sharp-libvips-win32-${process.arch}@1.3.3`;

const HOW_TO_INSTALL = {
  darwin: ['xcode-select --install && brew install cmake'],
  win32: ['Visual Studio 2022 or its Build Tools, with "Desktop development with C++" and "C++ Clang tools"'],
  linux: [
    'Debian, Ubuntu:  sudo apt-get install g++ make cmake',
    'Fedora:          sudo dnf install gcc-c++ make cmake',
    'Alpine:          apk add g++ make cmake',
  ],
};

function requireToolchain() {
  const needs = { CMake: ['cmake'] };
  // On Windows, cmake-js looks for Visual Studio and reports what it finds.
  if (process.platform !== 'win32') {
    needs['a C++ compiler'] = ['g++', 'clang++'];
    needs['make'] = ['make', 'ninja'];
  }
  const missing = Object.keys(needs).filter((name) => !needs[name].some(isInstalled));
  if (missing.length === 0) return;
  const steps = (HOW_TO_INSTALL[process.platform] ?? []).map((step) => `\n  ${step}`).join('');
  quit(`building needs ${missing.join(' and ')}, not found on PATH. Install, then try again:${steps}`);
}

/** A checkout has the build's packages, except on Windows. Otherwise they are fetched into a folder of their own. */
function findBuildPackages() {
  const modules = join(root, 'node_modules');
  const windows = process.platform === 'win32';
  if (!windows && BUILD_PACKAGES.every((name) => existsSync(join(modules, name)))) return modules;

  const { devDependencies, optionalDependencies } = readManifest(root);
  const musl = process.platform === 'linux' && !process.report.getReport().header.glibcVersionRuntime;
  const vips = `texelkit-libvips-${process.platform}${musl ? 'musl' : ''}-${process.arch}`;
  if (!optionalDependencies[vips]) quit(`${process.platform} on ${process.arch} is not supported.`);
  return installInto(join(root, 'build-packages'), {
    ...Object.fromEntries(BUILD_PACKAGES.map((name) => [name, devDependencies[name]])),
    [vips]: windows ? WINDOWS_GLIB_CONFIG : optionalDependencies[vips],
  });
}

/** cmake-js trusts any cache, also one from a failed run or from before the project was moved. */
function isConfigured(folder) {
  if (!existsSync(join(folder, 'cmake_install.cmake'))) return false;
  const cache = readFileSync(join(folder, 'CMakeCache.txt'), 'utf8');
  const [, home = ''] = /^CMAKE_HOME_DIRECTORY:INTERNAL=(.*)$/m.exec(cache) ?? [];
  return existsSync(home) && realpathSync(home) === realpathSync(root);
}

/** Builds in a folder of the project, and returns the addon's path. `defines` count when the folder is new. */
export function buildAddon(out = 'build', defines = {}) {
  requireToolchain();
  const modules = findBuildPackages();
  const folder = join(root, out);
  if (!isConfigured(folder)) {
    console.log('texelkit: compiling the addon, which takes a few minutes the first time.');
    for (const stale of ['CMakeCache.txt', 'CMakeFiles', 'cmake_install.cmake'])
      rmSync(join(folder, stale), { recursive: true, force: true });
  }
  runNode([
    scriptOf('cmake-js', 'cmake-js', modules),
    'build',
    `--out=${folder}`,
    '--log-level=error',
    `--parallel=${process.env.CMAKE_BUILD_PARALLEL_LEVEL || availableParallelism()}`,
    ...(process.platform === 'win32' ? ['--toolset=ClangCL'] : []),
    ...Object.entries({ MODULES: modules, ...defines }).map(([name, value]) => `--CD${name}=${value}`),
  ]);
  return join(folder, 'Release', 'texelkit.node');
}

/** The addon for this platform, on this processor or on arm64. */
export function buildAddonFor(arch) {
  if (arch === process.arch) return buildAddon();
  if (process.platform !== 'linux' || arch !== 'arm64') quit('the only cross-build is for arm64, on Linux.');
  if (!isInstalled('aarch64-linux-gnu-g++')) quit('the cross-build needs the package g++-aarch64-linux-gnu.');
  return buildAddon('build-arm64', { CMAKE_TOOLCHAIN_FILE: join(root, 'cmake', 'linux-arm64.cmake') });
}
