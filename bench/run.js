// usage: npm run bench -- [SUITE...] [--textures DIR] [--only PATTERN] [--runs N]
// Each suite runs in a process of its own, so that none inherits another's memory.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { getRuntimeInfo } = require('texelkit');

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { textures: { type: 'string' }, only: { type: 'string' }, runs: { type: 'string' } },
});
const folder = path.join(__dirname, 'suites');
const known = fs.readdirSync(folder).flatMap((file) => (file.endsWith('.js') ? [path.parse(file).name] : []));
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no suite "${unknown}". The suites are: ${known.join(', ')}`);
  process.exit(2);
}

const { simd, threads, libvips } = getRuntimeInfo();
console.log(
  `${os.cpus()[0].model}, ${threads} cores, ${simd}, Node ${process.version}, libvips ${libvips}\n`,
);
const forwarded = Object.entries(values).map(([name, value]) => `--${name}=${value}`);
for (const suite of positionals.length > 0 ? positionals : known) {
  const { status } = spawnSync(process.execPath, [path.join(folder, `${suite}.js`), ...forwarded], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
