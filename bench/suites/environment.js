// From a panorama's file to the prefiltered cube, against cmgen, with the errors of both; and the memory that
// a large panorama takes. The .hdr panoramas come from `--textures DIR`, and from environments/ beside it.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { seeded } = require('../../test/support/common');
const model = require('../../test/support/environments');
const { THREADS, flags, wanted, measure, runJson, printTable } = require('../support/common');
const { PEAK_MEMORY } = require('../../test/support/peak-memory');

const MIB = 2 ** 20;
const TEXELS_PER_LEVEL = 120;
const LEVELS = [1, 2, 3, 4];

// cmgen has a panorama's middle at +Z, and spreads the roughnesses differently over the levels.
const OURS = { roughness: (level) => level / 4, toPanorama: (direction) => direction };
const CMGEN = { roughness: (level) => 1 - Math.sqrt(1 - level / 4), toPanorama: ([x, y, z]) => [z, y, -x] };

// In a fresh process.
const BAKE_ONCE = `
const { ImageSession } = require('texelkit');
const session = new ImageSession({ threads: ${THREADS} });
const before = process.memoryUsage.rss();
const start = performance.now();
const cube = session.convertPanoramaToCube(session.importImage(process.argv[1]));
session.prefilterEnvironment(cube);
session.computeIrradiance(cube);
session.computeSphericalHarmonics(cube);
const time = performance.now() - start;
const peak = ${PEAK_MEMORY} - before;
console.log(JSON.stringify({ time, peak, needed: session.getMemoryUsage().bytes }));
`;

const session = new ImageSession({ threads: THREADS });
const clear = () => session.deleteImages(session.getAllImages());

function findPanoramas(folder) {
  const sky = model.paintPanorama(1024, ([x, y]) => (y < 0 ? [0.1, 0.08, 0.05] : [0.4 + x / 4, 0.6, 1 + y]));
  const generated = path.join(folder, 'one-pixel-sun.hdr');
  session.exportImage(model.toImage(session, model.withSun(sky, [1, 0.7, 0.4], [20, 18, 15])), generated);
  const folders = flags.textures ? [flags.textures, path.join(flags.textures, '..', 'environments')] : [];
  const found = folders
    .filter((each) => fs.existsSync(each))
    .flatMap((each) => fs.readdirSync(each).map((name) => path.resolve(each, name)))
    .filter((file) => file.endsWith('.hdr'))
    .filter((file) => {
      const { width, height } = session.readImageInfo(file);
      return width === 2 * height;
    });
  return [generated, ...new Set(found)].filter((file) => wanted(path.basename(file)));
}

/** Returns its milliseconds. cmgen has no option for its threads, so it gets as many cores. */
function runCmgen(file, folder, ...more) {
  const command = ['cmgen', '--quiet', '--size=256', `--ibl-ld=${folder}`, ...more, file];
  if (process.platform === 'linux' && os.availableParallelism() > THREADS)
    command.unshift('taskset', '-c', `0-${THREADS - 1}`);
  const start = performance.now();
  const { status, stderr } = spawnSync(command[0], command.slice(1), { encoding: 'utf8' });
  if (status !== 0) throw new Error(`cmgen failed:\n${stderr}`);
  return performance.now() - start;
}

/** The largest error in percent, of the corners and of texels picked by chance. */
function errorOf(faces, lights, roughness, toPanorama = OURS.toPanorama) {
  const size = faces[0].width;
  const random = seeded(size);
  const mean = model.meanOf(lights);
  const errors = Array.from({ length: TEXELS_PER_LEVEL }, (_, i) => {
    const [x, y] = [0, 1].map((bit) =>
      i < 24 ? (((i / 6) >> bit) % 2) * (size - 1) : random.int(0, size - 1),
    );
    const expected = model.convolve(lights, toPanorama(model.texelDirection(i % 6, x, y, size)), roughness);
    return model.errorOf(model.colorAt(faces[i % 6], x, y), expected, mean);
  });
  return 100 * Math.max(...errors);
}

const specularError = (facesOf, lights, { roughness, toPanorama }) =>
  Math.max(...LEVELS.map((level) => errorOf(facesOf(level), lights, roughness(level), toPanorama)));

function cmgenError(file, folder, lights) {
  runCmgen(file, folder, '--format=exr');
  const facesOf = (level) =>
    ['px', 'nx', 'py', 'ny', 'pz', 'nz'].map((face) => {
      const name = path.join(folder, path.parse(file).name, `m${level}_${face}.exr`);
      return model.toPicture(session, session.importImage(name));
    });
  return specularError(facesOf, lights, CMGEN);
}

async function compare(file, folder, hasCmgen) {
  const bake = () => session.prefilterEnvironment(session.convertPanoramaToCube(session.importImage(file)));
  const ours = await measure(bake, { finish: clear, runs: Number(flags.runs ?? 5) });
  const theirs = hasCmgen ? runCmgen(file, folder) : undefined;

  const panorama = session.importImage(file);
  const lights = model.lightsOf(model.toPicture(session, panorama));
  const cube = session.convertPanoramaToCube(panorama);
  const specular = session.prefilterEnvironment(cube);
  const name = path.parse(file).name;
  return {
    time: { panorama: name, texelkit: ours, cmgen: theirs, 'cmgen / texelkit': theirs && theirs / ours },
    error: {
      panorama: name,
      texelkit: specularError((level) => model.toFaces(session, specular, level), lights, OURS),
      cmgen: hasCmgen ? cmgenError(file, folder, lights) : undefined,
      'texelkit, irradiance': errorOf(model.toFaces(session, session.computeIrradiance(cube)), lights, 1),
    },
  };
}

function measureMemory(source, folder) {
  const file = path.join(folder, 'large.hdr');
  const large = session.importImage(source);
  session.resizeImage(large, 8192, 4096);
  session.exportImage(large, file);
  clear();
  const { time, peak, needed } = runJson(process.execPath, ['-e', BAKE_ONCE, file], {
    cwd: path.join(__dirname, '../..'),
  });
  printTable('From an 8192×4096 panorama to its cube, specular cube, irradiance and harmonics', [
    { ms: time, 'peak, MiB': peak / MIB, 'input and outputs, MiB': needed / MIB, ratio: peak / needed },
  ]);
}

async function main(folder) {
  const hasCmgen = !spawnSync('cmgen', ['--help']).error;
  if (!hasCmgen) console.log('Skipping a peer: cmgen is not on the PATH.\n');
  const files = findPanoramas(folder);
  const rows = [];
  for (const file of files) rows.push(await compare(file, folder, hasCmgen));
  printTable(
    `From the file to a 256² prefiltered cube, ms, ${THREADS} threads`,
    rows.map(({ time }) => time),
  );
  printTable(
    `The largest error of ${TEXELS_PER_LEVEL} texels in each rough level, %`,
    rows.map(({ error }) => error),
  );
  if (files.length > 0) measureMemory(files.at(-1), folder);
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
main(folder).finally(() => fs.rmSync(folder, { recursive: true }));
