#!/usr/bin/env node
import { ExitCode, printError, toProblem } from './messages';

// A reader that has seen enough, such as head, must not end a bake.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

async function main(): Promise<number> {
  // Loaded late, so that an addon that cannot be loaded gets a plain message too.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { run } = require('./program') as typeof import('./program');
  return run(process.argv.slice(2));
}

main().then(
  (exitCode) => (process.exitCode = exitCode),
  (error: unknown) => {
    for (const line of `error: ${toProblem(error).message}`.split('\n')) printError(line);
    process.exitCode = ExitCode.failure;
  },
);
