// Fuzzes the native parsers with libFuzzer, AddressSanitizer and UndefinedBehaviorSanitizer, and glTF with
// fuzz/models.js. Needs Clang, and `npm run build` first, since the encoders make the seeds.
// usage: node scripts/fuzz.mjs [--seconds N] [--seeds FOLDER]... [--no-build] [FORMAT...]
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { isInstalled, quit, root, run, runNode } from './support/commands.mjs';

// The file formats by their own names, and the decoders of all GPU blocks. Of JPEG and AVIF, the headers and the
// check of scans are ours.
const NATIVE_PARSERS = 'TGA BMP HDR PNM PFM PSD EXR PNG TIFF JPEG AVIF DDS KTX KTX2 ASTC Basis Blocks'.split(
  ' ',
);
const MODELS = 'glTF';
const TARGETS = [...NATIVE_PARSERS, MODELS];
const MAX_INPUT_BYTES = 32768;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '300' },
    seeds: { type: 'string', multiple: true, default: [] },
    'no-build': { type: 'boolean', default: false },
  },
});
const spelled = (given) => TARGETS.find((name) => name.toUpperCase() === given.toUpperCase()) ?? given;
const formats = positionals.length > 0 ? positionals.map(spelled) : TARGETS;
const unknown = formats.find((name) => !TARGETS.includes(name));
if (unknown) quit(`expected formats out of ${TARGETS.join(', ')}, but got ${unknown}`);
if (!/^[1-9]\d*$/.test(flags.seconds))
  quit(`expected --seconds to be a whole number, but got ${flags.seconds}`);

const folder = join(root, 'build-fuzz');
const require = createRequire(import.meta.url);

const { findVips } = require('../dist/loader.js');

function build() {
  if (!isInstalled('clang++')) quit('fuzzing needs clang++ with libFuzzer');
  const compilers = ['-DCMAKE_C_COMPILER=clang', '-DCMAKE_CXX_COMPILER=clang++'];
  const generator = isInstalled('ninja') ? ['-GNinja'] : [];
  run('cmake', ['-S', 'fuzz', '-B', folder, '-DCMAKE_BUILD_TYPE=Release', ...compilers, ...generator]);
  run('cmake', ['--build', folder]);
}

/** Small .basis files from the reference encoder, since we write none. */
function basisFiles() {
  const scratch = join(folder, 'basis-seeds');
  mkdirSync(scratch, { recursive: true });
  const sizes = Array(2).fill([12, 8]);
  const jobs = ['cETC1S', 'cUASTC_LDR_4x4'].flatMap((format) =>
    ['2DArray', 'VideoFrames'].map((type) => ({
      name: format + type,
      format,
      type,
      sizes,
      mips: true,
      flip: false,
      srgb: true,
    })),
  );
  const pixels = require('../test/support/common.js')
    .seeded(1)
    .bytes(4 * 12 * 8);
  for (const { name } of jobs)
    sizes.forEach((_, i) => writeFileSync(join(scratch, `${name}-${i}.source`), pixels));
  writeFileSync(join(scratch, 'jobs.json'), JSON.stringify(jobs));
  runNode(['test/support/basis-writer.mjs', scratch]);
  return jobs.map(({ name }) => readFileSync(join(scratch, `${name}.basis`)));
}

/** The sample files of the tests and the files of the `--seeds` folders, by format. */
function collectSeeds() {
  const { material } = require('texelkit');
  const files = require('../test/support/sample-files.js')
    .sampleFiles()
    .map((sample) => sample.data)
    .concat(basisFiles());
  for (const seeds of flags.seeds) {
    const paths = readdirSync(seeds, { recursive: true }).map((name) => join(seeds, name));
    files.push(...paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path)));
  }
  const byFormat = new Map(NATIVE_PARSERS.map((name) => [name, []]));
  // The first byte chooses the codec.
  const random = require('../test/support/common.js').seeded(2);
  for (let codec = 0; codec < 128; codec++) byFormat.get('Blocks').push(random.bytes(257).with(0, codec));
  for (const data of files) {
    try {
      byFormat.get(material.readImageInfo(data).format)?.push(data);
    } catch (error) {
      if (error.name !== 'ImageError') throw error;
    }
  }
  return byFormat;
}

/** Returns whether no fault was found. The inputs found so far stay for the next run. */
function fuzz(format, seeds) {
  const inputs = join(folder, 'inputs', format);
  mkdirSync(inputs, { recursive: true });
  seeds.forEach((data, i) => writeFileSync(join(inputs, `seed-${i}`), data));
  const options = {
    max_total_time: flags.seconds,
    max_len: MAX_INPUT_BYTES,
    timeout: 30,
    // libvips keeps what it has loaded.
    detect_leaks: Number(!/JPEG|AVIF/.test(format)),
    verbosity: 0,
    print_funcs: 0,
    print_final_stats: 1,
    artifact_prefix: join(folder, `${format}-`),
  };
  const args = Object.entries(options).map(([name, value]) => `-${name}=${value}`);
  const start = performance.now();
  const { status } = spawnSync(join(folder, 'fuzz_codec'), [...args, inputs], {
    stdio: 'inherit',
    env: {
      UBSAN_OPTIONS: 'print_stacktrace=1',
      ...process.env,
      TEXELKIT_FUZZ_CODEC: format,
      TEXELKIT_LIBVIPS: findVips().vipsPath,
    },
  });
  const seconds = Math.round((performance.now() - start) / 1000);
  console.log(
    `${format}: ${status === 0 ? 'no fault in' : 'FAILED after'} ${seconds} s, from ${seeds.length} seeds`,
  );
  return status === 0;
}

function fuzzModels() {
  const args = [join(root, 'fuzz', 'models.js'), flags.seconds, folder, randomInt(2 ** 32)];
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  console.log(`${MODELS}: ${status === 0 ? 'no fault' : 'FAILED'}`);
  return status === 0;
}

if (!flags['no-build'] && formats.some((format) => format !== MODELS)) build();
const seeds = collectSeeds();
const failed = formats.filter(
  (format) => !(format === MODELS ? fuzzModels() : fuzz(format, seeds.get(format))),
);
if (failed.length > 0) quit(`faults in ${failed.join(', ')}; the inputs that show them are in ${folder}`);
