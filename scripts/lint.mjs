// usage: node scripts/lint.mjs [CHECK...]
// Checks the format and style of all code. clang-tidy needs the build folder of `npm run build`.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { globSync } from 'tinyglobby';
import { isInstalled, quit, root, run, runChecks, runNode, scriptOf } from './support/commands.mjs';

const cppFiles = (extensions) =>
  globSync(`{native,binding,test,bench,scripts,fuzz}/**/*.${extensions}`, { cwd: root }).sort();

/** The build's commands, less its precompiled header, which only its own compiler reads. */
function writeCompileCommands() {
  const commands = JSON.parse(readFileSync(join(root, 'build', 'compile_commands.json'), 'utf8'));
  for (const entry of commands)
    entry.command = entry.command.replace(/ -include ("[^"]*cmake_pch.hxx"|\S*cmake_pch.hxx)/, '');
  const folder = join(root, 'build', 'tidy');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'compile_commands.json'), JSON.stringify(commands));
  return folder;
}

async function clangTidy() {
  if (!isInstalled('clang-tidy')) quit('clang-tidy is not installed.');
  // Each kernel is the same text for every SIMD target, so one target will do.
  const flags = ['--quiet', '-p', writeCompileCommands(), '--extra-arg=-DHWY_COMPILE_ONLY_STATIC'];
  // A fuzz target has no command of its own there, and borrows one from a neighbour.
  const waiting = cppFiles('cpp');
  const failed = [];
  const work = async () => {
    for (let file = waiting.pop(); file; file = waiting.pop()) {
      await promisify(execFile)('clang-tidy', [...flags, file], { cwd: root, maxBuffer: Infinity }).catch(
        ({ stdout, stderr }) => {
          console.error(stdout || stderr);
          failed.push(file);
        },
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  if (failed.length > 0) quit(`clang-tidy objects to ${failed.join(', ')}`);
}

const checks = {
  tsc: () => runNode([scriptOf('typescript', 'tsc'), '--noEmit']),
  eslint: () => runNode([scriptOf('eslint'), '--max-warnings=0', '.']),
  prettier: () => runNode([scriptOf('prettier'), '--check', '.']),
  'clang-format': () => run('clang-format', ['--dry-run', '--Werror', ...cppFiles('{c,cpp,h}')]),
  'clang-tidy': clangTidy,
};

await runChecks(checks);
