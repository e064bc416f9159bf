// A Wine prefix of the check's own, in which Windows programs run.
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from '../commands.mjs';

/** Sets the prefix up in `folder`, with `drive` as T:. Returns a function that runs a program to its end. */
export function setUpWine(folder, drive) {
  const prefix = join(folder, 'wine');
  const settings = {
    ...process.env,
    WINEPREFIX: prefix,
    WINEDEBUG: '-all',
    // Otherwise Wine offers to download .NET and a browser.
    WINEDLLOVERRIDES: 'mscoree=;mshtml=',
    LC_ALL: 'C.UTF-8',
  };

  // Under Wine, Node cannot write to a Unix pipe, so its output goes through files.
  function wine(args, { cwd = drive, env } = {}) {
    const paths = ['stdout', 'stderr'].map((name) => join(folder, `${name}.txt`));
    const files = paths.map((path) => openSync(path, 'w'));
    const options = { cwd, env: { ...settings, ...env }, stdio: ['ignore', ...files], timeout: 1_200_000 };
    const { status } = spawnSync('wine', args, options);
    files.forEach((file) => closeSync(file));
    const [stdout, stderr] = paths.map((path) => readFileSync(path, 'utf8').trim());
    return { status, stdout, stderr };
  }

  const standIn = join(prefix, 'drive_c', 'windows', 'system32', 'bcryptprimitives.dll');
  if (!existsSync(standIn)) run('wine', ['winecfg', '-v', 'win10'], { env: settings });
  if (!existsSync(standIn)) {
    const source = join(root, 'scripts', 'support', 'windows', 'process-prng.c');
    run('x86_64-w64-mingw32-gcc-posix', ['-shared', source, '-o', standIn, '-lbcrypt']);
  }
  const letter = join(prefix, 'dosdevices', 't:');
  rmSync(letter, { force: true });
  symlinkSync(drive, letter);
  return wine;
}
