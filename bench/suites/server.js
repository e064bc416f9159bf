// A busy server: 16 jobs in flight, each of which imports a file, halves it, exports it and lets it go.
// Each library runs each load in a process of its own.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { THREADS, flags, wanted, median, loadSharp, runJson, printTable } = require('../support/common');

const IN_FLIGHT = 16;
const WARM_JOBS = 200;
const QUALITY = 85;

const SPEED_LOADS = [
  { name: '2048² JPEG', side: 2048, format: 'jpeg', jobs: 96 },
  { name: '2048² PNG', side: 2048, format: 'png', jobs: 32 },
];
const MEMORY_JOBS = 2000;
const SMALL = { name: '512² JPEG', side: 512 };
// Under any steady load V8 lets its heap and uncollected results grow by some tens of MiB. With a collection
// every 50 jobs, what growth is left is the library's own.
const MEMORY_LOADS = [
  { name: '2048² JPEG, to a file', side: 2048, toFile: true, nodeFlags: [] },
  { ...SMALL, nodeFlags: [] },
  { ...SMALL, nodeFlags: ['--expose-gc'], only: ['texelkit'] },
].map((load) => ({ ...load, format: 'jpeg', jobs: MEMORY_JOBS }));

const outputOf = (file, client) => path.join(path.dirname(file), `${client}-${path.basename(file)}`);

const libraries = {
  texelkit({ file, side, format, toFile }) {
    const { ImageSession, ResizeFilterMethod } = require('texelkit');
    const { async: twins } = new ImageSession({ threads: THREADS });
    const options = { quality: QUALITY, chromaSubsampling: '4:2:0' };
    return async (client) => {
      const image = await twins.importImage(file);
      await twins.resizeImage(image, side / 2, side / 2, ResizeFilterMethod.LANCZOS3);
      const result = toFile
        ? await twins.exportImage(image, outputOf(file, client), options)
        : await twins.exportImageToData(image, format, options);
      await twins.deleteImage(image);
      return result;
    };
  },
  sharp({ file, side, format, toFile }) {
    const sharp = loadSharp();
    const options = format === 'jpeg' ? { quality: QUALITY } : { adaptiveFiltering: true };
    return (client) => {
      const pipeline = sharp(file)
        .resize(side / 2, side / 2)
        .toFormat(format, options);
      return toFile ? pipeline.toFile(outputOf(file, client)) : pipeline.toBuffer();
    };
  },
};

async function runLoad(load) {
  const job = libraries[load.library](load);
  const first = await job(0);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const resident = [];
  let started = 0;

  delay.enable();
  const start = performance.now();
  const client = async (_, index) => {
    while (started++ < load.jobs) {
      await job(index);
      if (resident.length % 50 === 0) global.gc?.();
      resident.push(process.memoryUsage.rss() / 2 ** 20);
    }
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, client));
  const seconds = (performance.now() - start) / 1000;
  delay.disable();

  // One sample depends on what the jobs hold at that moment, and the last jobs run in a thinning crowd.
  const residentBefore = (jobs) => median(resident.slice(Math.max(0, jobs - 50), jobs));
  return {
    jobsPerSecond: load.jobs / seconds,
    p99: delay.percentile(99) / 1e6,
    longest: delay.max / 1e6,
    kilobytes: first?.length / 1024,
    peak: Math.max(...resident),
    warm: residentBefore(WARM_JOBS),
    last: residentBefore(load.jobs - IN_FLIGHT),
  };
}

/** The figures of each library, as `[name, figures]`. */
function compare(load, folder) {
  if (!wanted(load.name)) return [];
  const { material } = require('texelkit');
  const { inputDefinition } = require('../support/input');
  const file = path.join(folder, `input.${load.format}`);
  material.exportImage(material.createImageFromDefinition(inputDefinition(load.side)), file, { quality: 90 });
  return (load.only ?? Object.keys(libraries)).map((library) => [
    library,
    runJson(process.execPath, [
      ...(load.nodeFlags ?? []),
      __filename,
      `--load=${JSON.stringify({ ...load, library, file })}`,
    ]),
  ]);
}

function main() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
  process.on('exit', () => fs.rmSync(folder, { recursive: true }));
  printTable(
    `Import, resize to half and export, ${IN_FLIGHT} jobs in flight`,
    SPEED_LOADS.flatMap((load) =>
      compare(load, folder).map(([library, figures]) => ({
        input: load.name,
        library,
        'jobs/s': figures.jobsPerSecond,
        'event-loop delay p99, ms': figures.p99,
        'longest, ms': figures.longest,
        'peak resident MiB': figures.peak,
        'output KiB': figures.kilobytes,
      })),
    ),
  );
  printTable(
    `Resident memory over ${MEMORY_JOBS} such jobs`,
    MEMORY_LOADS.flatMap((load) =>
      compare(load, folder).map(([library, { jobsPerSecond, warm, last }]) => ({
        input: load.name,
        library,
        'garbage collection': load.nodeFlags.length > 0 ? 'every 50 jobs' : 'left to V8',
        'jobs/s': jobsPerSecond,
        [`MiB after ${WARM_JOBS}`]: warm,
        'MiB at the end': last,
        growth: `${(100 * (last / warm - 1)).toFixed(1)}%`,
      })),
    ),
  );
}

if (flags.load) runLoad(JSON.parse(flags.load)).then((figures) => console.log(JSON.stringify(figures)));
else main();
