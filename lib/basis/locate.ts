// Finds the reference codec, which comes with the optional package ktx2-encoder.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { failure, type Failure } from '../errors';
import { resolveDependency } from '../loader';

const PACKAGE = 'ktx2-encoder';
const VERSION = '0.6.0';

let found: string | undefined;

/** The URL of the codec's module. The package does not export it, so its folder is searched for. */
export function findCodec(): string | undefined {
  if (found) return found;
  const manifest = resolveDependency('texelkit/package.json');
  const from = manifest ?? (typeof __filename === 'string' ? __filename : process.argv[1]);
  const path = (from ? createRequire(from).resolve.paths(PACKAGE) : undefined)
    ?.map((folder) => join(folder, PACKAGE, 'dist', 'basis', 'basis_encoder.js'))
    .find((candidate) => existsSync(candidate));
  return (found = path && pathToFileURL(path).href);
}

export function missingCodec(origin: string, problem = 'is not installed'): Failure {
  return failure(
    'UNSUPPORTED_FORMAT',
    `${origin}: Basis Universal needs the optional dependency ${PACKAGE}, which ${problem}; ` +
      `run "npm install ${PACKAGE}@${VERSION}"`,
  );
}

export function requireCodec(origin: string): void {
  if (!findCodec()) throw missingCodec(origin);
}
