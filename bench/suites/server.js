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
const MEMORY_LOAD = { name: '512² JPEG', side: 512, format: 'jpeg', jobs: 2000 };
// Under any steady load V8 lets its heap and uncollected results grow by some tens of MiB. With a collection
// every 50 jobs, what growth is left is the library's own.
const MEMORY_LOADS = [
  { ...MEMORY_LOAD, nodeFlags: [] },
  { ...MEMORY_LOAD, name: 'collected', nodeFlags: ['--expose-gc'], only: ['texelkit'] },
];

const libraries = {
  texelkit({ file, side, format }) {
    const { ImageSession, ResizeFilterMethod } = require('texelkit');
    const { async: twins } = new ImageSession({ threads: THREADS });
    return async () => {
      const image = await twins.importImage(file);
      await twins.resizeImage(image, side / 2, side / 2, ResizeFilterMethod.LANCZOS3);
      const result = await twins.exportImageToData(image, format, {
        quality: QUALITY,
        chromaSubsampling: '4:2:0',
      });
      await twins.deleteImage(image);
      return result;
    };
  },
  sharp({ file, side, format }) {
    const sharp = loadSharp();
    const options = format === 'jpeg' ? { quality: QUALITY } : { adaptiveFiltering: true };
    return () =>
      sharp(file)
        .resize(side / 2, side / 2)
        .toFormat(format, options)
        .toBuffer();
  },
};

async function runLoad(load) {
  const job = libraries[load.library](load);
  const { length } = await job();
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const resident = [];
  let started = 0;

  delay.enable();
  const start = performance.now();
  const client = async () => {
    while (started++ < load.jobs) {
      await job();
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
    kilobytes: length / 1024,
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
    `Resident memory over ${MEMORY_LOAD.jobs} such jobs on a ${MEMORY_LOAD.name}`,
    MEMORY_LOADS.flatMap((load) =>
      compare(load, folder).map(([library, { jobsPerSecond, warm, last }]) => ({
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
