// Finds the addon and libvips on disk: in a checkout, an installed package, a bundle or an Electron archive.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve, toNamespacedPath } from 'node:path';
import { familySync } from 'detect-libc';
import { explainLoadFailure } from './load-failure';

const { platform, arch } = process;
const libc = platform === 'linux' ? (familySync() ?? 'glibc') : undefined;

// A bundle in ES module format has no __filename.
const thisFile = typeof __filename === 'string' ? __filename : resolve(process.argv[1] ?? 'index.js');

const ARCHIVE = /\.asar(?=[\\/])/;
const UNPACK_ADVICE =
  'The system cannot load a library from an asar archive. Add "**/node_modules/texelkit*/**" to asarUnpack ' +
  '(electron-builder) or to asar.unpack (Electron Forge).';

/** Electron's own file functions see into an archive, but the system's loader does not. */
const unpacked = (path: string): string => path.replace(ARCHIVE, '.asar.unpacked');

function resolveFrom(file: string, request: string): string | undefined {
  try {
    return createRequire(file).resolve(request);
  } catch {
    return undefined;
  }
}

/** Where the package is installed. In a bundle this file is somewhere else, so it goes by name first. */
const manifest = resolveFrom(thisFile, 'texelkit/package.json') ?? join(thisFile, '../../package.json');
const root = dirname(manifest);

/** The path of a file of one of texelkit's dependencies, also from inside a bundle. */
const resolveDependency = (request: string): string | undefined => resolveFrom(manifest, request);

/**
 * Where a dependency may be installed, for one that exports no path to resolve.
 * @internal
 */
export const dependencyFolders = (name: string): string[] =>
  [manifest, thisFile]
    .flatMap((from) => createRequire(from).resolve.paths(name) ?? [])
    .map((folder) => join(folder, name));

function advice(): string {
  if (ARCHIVE.test(manifest)) return UNPACK_ADVICE;
  const buildScript = join(root, 'scripts', 'build.mjs');
  if (existsSync(buildScript) && existsSync(join(root, 'binding'))) {
    return `Build it from source, which needs CMake and a C++20 compiler:\n  node "${buildScript}"`;
  }
  return (
    'If this is a bundle, keep the package texelkit in a node_modules folder beside or above it, ' +
    'or set TEXELKIT_ADDON and TEXELKIT_LIBVIPS to the paths of the two libraries.'
  );
}

function findAddon(): string {
  if (process.env.TEXELKIT_ADDON) return resolve(process.env.TEXELKIT_ADDON);
  // A local build comes first: it is newer than the prebuild, or was made because that one does not run.
  const candidates = [
    join(root, 'build', 'Release', 'texelkit.node'),
    join(root, 'prebuilds', `${platform}-${arch}`, libc ? `texelkit.${libc}.node` : 'texelkit.node'),
  ].map(unpacked);
  const found = candidates.find((path) => existsSync(path));
  if (found) return found;
  const target = `${platform}-${arch}${libc ? ` (${libc})` : ''}`;
  throw new Error(
    `texelkit has no addon for ${target}. It looked for\n  ${candidates.join('\n  ')}\n${advice()}`,
  );
}

/** @internal */
export function requireAddon(): unknown {
  const path = findAddon();
  const addon = { exports: {} };
  try {
    process.dlopen(addon, toNamespacedPath(path));
  } catch (cause) {
    const { reason, remedy = advice() } = explainLoadFailure(path, cause as Error);
    throw new Error(`texelkit could not load ${path}: ${reason}.\n${remedy}`, { cause });
  }
  return addon.exports;
}

function resolveVips(name: string): string | undefined {
  if (platform !== 'win32') return resolveDependency(`${name}/binary`);
  // The alias stands for sharp's own Windows package: the libvips one names no platform, so everybody would get it.
  const vipsManifest = resolveDependency(`${name}/package`);
  return vipsManifest && join(dirname(vipsManifest), 'lib', 'libvips-42.dll');
}

/**
 * The path of libvips, or else why it is missing. It is opened on first use.
 * @internal
 */
export function findVips(): { vipsPath: string; vipsProblem: string } {
  if (process.env.TEXELKIT_LIBVIPS)
    return { vipsPath: resolve(process.env.TEXELKIT_LIBVIPS), vipsProblem: '' };
  const target = `${platform}${libc === 'musl' ? libc : ''}-${arch}`;
  // package.json gives the package an alias. Under its own name it would take the place in node_modules where
  // the application's sharp looks for another version, and sharp would no longer load.
  const name = `texelkit-libvips-${target}`;
  const path = resolveVips(name) ?? resolveVips(`@img/sharp-libvips-${target}`);
  if (path && existsSync(unpacked(path))) return { vipsPath: unpacked(path), vipsProblem: '' };
  const vipsProblem =
    path && ARCHIVE.test(path)
      ? `libvips is missing from ${unpacked(path)}. ${UNPACK_ADVICE}`
      : `libvips is missing; install the optional dependency ${name} with "npm install --include=optional"`;
  return { vipsPath: '', vipsProblem };
}
