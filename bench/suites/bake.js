// Whether `texelkit bake` scales: time per file and peak memory for 200 and 2,000 small textures, and the idle run.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { THREADS, flags, median, printTable } = require('../support/common');
const { inputDefinition } = require('../support/input');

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
// On Linux, maxRSS starts from the parent's peak, and VmHWM does not.
const PEAK_REPORTER = `process.on('exit', () => {
  const fs = require('node:fs');
  const status = process.platform === 'linux' ? fs.readFileSync('/proc/self/status', 'utf8') : '';
  fs.writeSync(3, /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? String(process.resourceUsage().maxRSS));
});`;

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
function bake(folder, summary) {
  const start = performance.now();
  const args = ['--require', './peak.js', COMMAND, 'bake', `--jobs=${THREADS}`];
  const { output } = spawnSync(process.execPath, args, {
    cwd: folder,
    encoding: 'utf8',
    stdio: Array(4).fill('pipe'),
  });
  const ms = performance.now() - start;
  if (!output[1].includes(`${summary}, 0 failed`)) throw new Error(`expected "${summary}":\n${output[2]}`);
  return { ms, peakMiB: Number(output[3]) / 1024 };
}

function measureProject(count) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
  try {
    makeProject(folder, count);
    const full = Array.from({ length: RUNS }, () => {
      for (const name of ['baked', 'texelkit.yaml.cache'])
        fs.rmSync(path.join(folder, name), { recursive: true, force: true });
      return bake(folder, `${count} baked, 0 up to date`);
    });
    const idle = Array.from({ length: RUNS }, () => bake(folder, `0 baked, ${count} up to date`));
    const ms = median(full.map((run) => run.ms));
    return {
      Textures: String(count),
      'Bake, ms': ms,
      'Per file, ms': ms / count,
      'Peak memory, MiB': median(full.map((run) => run.peakMiB)),
      'Nothing to do, ms': median(idle.map((run) => run.ms)),
    };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

const [few, many] = COUNTS.map(measureProject);
const ratios = Object.keys(few).map((key) => [key, key === 'Textures' ? 'ratio' : many[key] / few[key]]);
printTable(`texelkit bake: ${SIDE}² PNG to KTX2, BC7 with mip levels, whole process`, [
  few,
  many,
  Object.fromEntries(ratios),
]);
