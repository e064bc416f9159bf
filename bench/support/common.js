// What every suite shares: its flags, timing, peers and output.
const { spawnSync } = require('node:child_process');
const { parseArgs } = require('node:util');

const THREADS = 2;

const { values: flags } = parseArgs({
  strict: false,
  options: { textures: { type: 'string' }, only: { type: 'string' }, runs: { type: 'string' } },
});

/** Whether `--only PATTERN` lets a row run. */
const wanted = (name) => !flags.only || new RegExp(flags.only, 'i').test(name);

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median milliseconds of `run(prepare())` after one warm-up. Only `run` is timed. */
async function measure(run, { prepare = () => {}, finish = () => {}, runs = Number(flags.runs ?? 7) } = {}) {
  const times = [];
  for (let i = 0; i <= runs; i++) {
    const input = await prepare();
    const start = performance.now();
    const output = await run(input);
    times.push(performance.now() - start);
    await finish(output, input);
  }
  return median(times.slice(1));
}

function loadSharp() {
  const sharp = require('sharp');
  sharp.concurrency(THREADS);
  sharp.cache(false);
  return sharp;
}

/** A Python that can import the module, or nothing, with a message. Debian's packages belong to its own. */
function findPython(module) {
  const found = [process.env.PYTHON, 'python3', '/usr/bin/python3']
    .filter(Boolean)
    .find((python) => spawnSync(python, ['-c', `import ${module}`]).status === 0);
  if (!found) console.log(`Skipping a peer: no Python here can import ${module}.\n`);
  return found;
}

/** Runs a script that prints one JSON value. */
function runJson(command, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8', ...options });
  if (status !== 0) throw new Error(`${args[0]} failed:\n${stderr}`);
  return JSON.parse(stdout);
}

const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

/** Prints rows, which are objects with the same keys, as a Markdown table. */
function printTable(title, rows) {
  if (rows.length === 0) return;
  const cell = (value) => (typeof value === 'number' ? figure(value) : (value ?? ''));
  const line = (cells) => `| ${cells.map(cell).join(' | ')} |`;
  const keys = Object.keys(rows[0]);
  const body = rows.map((row) => line(keys.map((key) => row[key])));
  console.log([`### ${title}`, '', line(keys), line(keys.map(() => '---')), ...body, ''].join('\n'));
}

module.exports = {
  THREADS,
  flags,
  wanted,
  median,
  measure,
  loadSharp,
  findPython,
  runJson,
  figure,
  printTable,
};
