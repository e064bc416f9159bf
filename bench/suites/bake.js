// Whether the command scales: time per file and peak memory for 200 and 2,000 small textures, the idle run, and how
// soon a watched change is baked.
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { setTimeout: sleep } = require('node:timers/promises');
const { ImageSession } = require('texelkit');
const { THREADS, flags, median, printTable } = require('../support/common');
const { inputDefinition } = require('../support/input');
const { PEAK_MEMORY } = require('../../test/support/peak-memory');

const COUNTS = [200, 2000];
const SIDE = 64;
const RUNS = Number(flags.runs ?? 3);
const COMMAND = path.join(__dirname, '..', '..', require('texelkit/package.json').bin.texelkit);
const RECIPE = `version: 1
rules:
  - input: textures/**/*.png
    preset: color
    steps:
      - resize: { scale: 0.5 }
    output: baked/{dir}/{name}.ktx2
`;
const PEAK_REPORTER = `process.on('exit', () => require('node:fs').writeSync(3, String(${PEAK_MEMORY} / 1024)));`;

function makeProject(folder, count) {
  const session = new ImageSession();
  const sheet = session.createImageFromDefinition(inputDefinition(1024));
  for (let i = 0; i < count; i++) {
    const file = path.join(folder, 'textures', `set${Math.floor(i / 100)}`, `texture${i}.png`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const tile = session.getSubImage(sheet, (i % 45) * 21, Math.floor(i / 45) * 21, SIDE, SIDE);
    session.exportImage(tile, file);
    session.deleteImage(tile);
  }
  session.dispose();
  fs.writeFileSync(path.join(folder, 'texelkit.yaml'), RECIPE);
  fs.writeFileSync(path.join(folder, 'peak.js'), PEAK_REPORTER);
}

/** The whole process, from start to exit. */
function run(folder, summary, ...command) {
  const start = performance.now();
  const args = ['--require', './peak.js', COMMAND, ...command, `--jobs=${THREADS}`];
  const { output } = spawnSync(process.execPath, args, {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: Infinity,
    stdio: Array(4).fill('pipe'),
  });
  const ms = performance.now() - start;
  if (!output[1].includes(`${summary}, 0 failed`)) throw new Error(`expected "${summary}":\n${output[2]}`);
  return { ms, peakMiB: Number(output[3]) / 1024 };
}

/** From the end of a write to the line that says that its output is baked, so the bake itself is included. */
async function watchDelay(folder) {
  const child = spawn(process.execPath, [COMMAND, 'bake', '--watch'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const awaitLine = async (start) => {
    for (let line; !(line = await lines.next()).done;) if (line.value.startsWith(start)) return;
    throw new Error(`the watch ended before a line that starts with "${start}"`);
  };
  const texture = (i) => path.join(folder, 'textures', 'set0', `texture${i}.png`);
  try {
    const delays = [];
    for (let i = 0; i < RUNS; i++) {
      await awaitLine('watching');
      await sleep(300);
      fs.writeFileSync(texture(0), fs.readFileSync(texture(1 + (i % 2))));
      const start = performance.now();
      await awaitLine('baked');
      delays.push(performance.now() - start);
    }
    return median(delays);
  } finally {
    child.kill();
    await once(child, 'exit');
  }
}

function describeRuns(count, runs) {
  const ms = median(runs.map((each) => each.ms));
  const peak = median(runs.map((each) => each.peakMiB));
  return { Textures: String(count), 'All, ms': ms, 'Per file, ms': ms / count, 'Peak memory, MiB': peak };
}

async function measureProject(count) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
  const repeated = (action) => Array.from({ length: RUNS }, action);
  try {
    makeProject(folder, count);
    const all = `${count} baked, 0 up to date`;
    const full = repeated(() => {
      for (const name of ['baked', 'texelkit.yaml.cache'])
        fs.rmSync(path.join(folder, name), { recursive: true, force: true });
      return run(folder, all, 'bake');
    });
    const idle = repeated(() => run(folder, `0 baked, ${count} up to date`, 'bake'));
    const converted = run(folder, all, 'convert', 'textures', '--target=web', '--out-dir=web');
    return {
      bake: {
        ...describeRuns(count, full),
        'Nothing to do, ms': median(idle.map(({ ms }) => ms)),
        'Watched change, ms': await watchDelay(folder),
      },
      convert: describeRuns(count, [converted]),
    };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function printWithRatios(title, few, many) {
  const ratios = Object.keys(few).map((key) => [key, key === 'Textures' ? 'ratio' : many[key] / few[key]]);
  printTable(title, [few, many, Object.fromEntries(ratios)]);
}

async function main() {
  const [few, many] = [await measureProject(COUNTS[0]), await measureProject(COUNTS[1])];
  printWithRatios(
    `texelkit bake: ${SIDE}² PNG to KTX2, BC7 with mip levels, whole process`,
    few.bake,
    many.bake,
  );
  printWithRatios(
    `texelkit convert --target web: a folder of ${SIDE}² PNG, whole process`,
    few.convert,
    many.convert,
  );
}

main();
