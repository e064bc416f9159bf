// Running other programs from the project's scripts.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url)).replace(/[\\/]$/, '');

export const readManifest = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

export function quit(message) {
  console.error(`\ntexelkit: ${message}\n`);
  process.exit(1);
}

export const isInstalled = (command) => !spawnSync(command, ['--version'], { stdio: 'ignore' }).error;

/** Takes commands with their Debian packages, and quits with the line that installs those that are missing. */
export function requireTools(packagesByCommand) {
  const missing = Object.keys(packagesByCommand).filter((command) => !isInstalled(command));
  if (missing.length === 0) return;
  const packages = missing.map((command) => packagesByCommand[command]).join(' ');
  quit(
    `${missing.join(' and ')} not found on PATH. On Debian or Ubuntu:\n  sudo apt-get install ${packages}`,
  );
}

/** Runs a command, by default in the project's root, and ends this process if it fails. */
export function run(command, args, options = {}) {
  const { status, error, stdout } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) quit(`could not run ${command}: ${error.message}`);
  if (status !== 0) quit(`${stdout ?? ''}this command failed: ${[command, ...args].join(' ')}`);
  return stdout;
}

/** Like `run`, but returns what the command prints. */
export const outputOf = (command, args, options = {}) =>
  run(command, args, {
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
    maxBuffer: Infinity,
    ...options,
  }).trim();

/** The script behind an npm package's command. Running it with Node needs no shell, on any platform. */
export function scriptOf(name, command = name, modules = join(root, 'node_modules')) {
  const { bin } = readManifest(join(modules, name));
  return join(modules, name, typeof bin === 'string' ? bin : bin[command]);
}

export const runNode = (args, options) => run(process.execPath, args, options);

/** On Windows npm is a batch file, which needs a shell; so paths go into `options.cwd`, not into `args`. */
export const runNpm = (args, options) =>
  run('npm', args, { shell: process.platform === 'win32', ...options });

/** Only --force makes npm install a package that is for another platform. */
export const ANY_PLATFORM = ['--force', '--loglevel=error'];

/** Installs packages into a folder of their own, without their scripts, and returns its node_modules. */
export function installInto(folder, dependencies, flags = []) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ private: true, type: 'commonjs', dependencies }),
  );
  runNpm(['install', '--prefix=.', '--ignore-scripts', '--no-audit', '--no-fund', ...flags], { cwd: folder });
  return join(folder, 'node_modules');
}

/** Runs the checks that the command line names, or else the usual ones. */
export async function runChecks(checks, usual = Object.keys(checks)) {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : usual;
  if (!chosen.every((name) => Object.hasOwn(checks, name)))
    quit(`the checks are: ${Object.keys(checks).join(', ')}`);
  for (const name of chosen) {
    await checks[name]();
    console.log(`ok: ${name}`);
  }
}
