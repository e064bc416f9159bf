// Compiles the addon with cmake-js.
import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import {
  ANY_PLATFORM,
  installInto,
  isInstalled,
  quit,
  readManifest,
  requireTools,
  root,
  runNode,
  scriptOf,
} from './commands.mjs';

const BUILD_PACKAGES = [
  '@img/sharp-libvips-dev',
  'cmake-js',
  'node-addon-api',
  'node-api-headers',
  'zlib-sync',
  'zstd-napi',
];

// The package that brings libvips to Windows has no glibconfig.h. This one has.
const windowsGlibConfig = (arch) => `npm:@img/sharp-libvips-win32-${arch}@1.3.3`;

export const HOST = `${process.platform}-${process.arch}`;

/** What Debian on x64 builds for other platforms: the prefix of the tools' names, and their package. */
export const CROSS_TARGETS = {
  'linux-arm64': { prefix: 'aarch64-linux-gnu-', compiler: 'g++', debian: 'g++-aarch64-linux-gnu' },
  'win32-x64': { prefix: 'x86_64-w64-mingw32-', compiler: 'g++-posix', debian: 'g++-mingw-w64-x86-64-posix' },
};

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
    [vips]: windows ? windowsGlibConfig(process.arch) : optionalDependencies[vips],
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

/** Quits, naming all that is missing, unless this machine can build for these platforms. */
export function requireCompilersFor(targets) {
  const others = targets.filter((target) => target !== HOST);
  if (others.some((target) => HOST !== 'linux-x64' || !Object.hasOwn(CROSS_TARGETS, target)))
    quit(`the cross-builds are for ${Object.keys(CROSS_TARGETS).join(' and ')}, on linux-x64.`);
  const tools = others.map((target) => CROSS_TARGETS[target]);
  requireTools(Object.fromEntries(tools.map(({ prefix, compiler, debian }) => [prefix + compiler, debian])));
}

/** The addon for this platform, or for one of the cross targets. */
export function buildAddonFor(target) {
  if (target === HOST) return buildAddon();
  requireCompilersFor([target]);
  const out = `build-${target}`;
  const defines = { CMAKE_TOOLCHAIN_FILE: join(root, 'cmake', `${target}.cmake`) };
  if (target === 'win32-x64') {
    const packages = { [`texelkit-libvips-${target}`]: windowsGlibConfig('x64') };
    defines.VIPS_MODULES = installInto(join(root, out, 'packages'), packages, ANY_PLATFORM);
  }
  return buildAddon(out, defines);
}
