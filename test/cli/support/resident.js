// Runs one command line after another in one process, which spares each test the start of Node.
const { run } = require('../../../dist/cli/program');

process.on('message', async ({ cwd, args }) => {
  const result = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) process[name].write = (text) => Boolean((result[name] += text));
  process.chdir(cwd);
  result.code = await run(args).catch((error) => error.stack);
  process.chdir(__dirname);
  for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
  process.send(result);
});
