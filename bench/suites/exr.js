// OpenEXR with ZIP, on a 4096² half RGBA image, against OpenImageIO; and the memory that decoding takes.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { THREADS, flags, measure, findPython, runJson, printTable } = require('../support/common');
const { inputDefinition } = require('../support/input');
const { PEAK_MEMORY } = require('../../test/support/peak-memory');

const SIZE = 4096;
const RUNS = Number(flags.runs ?? 3);
const MIB = 2 ** 20;

// The pixels come from our file, and both libraries then read the one that OpenImageIO wrote.
const PEER = `
import json, statistics, sys, time
import OpenImageIO as oiio
source, target, threads, runs = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
oiio.attribute("threads", threads)
oiio.attribute("exr_threads", threads)

def read(path):
    return oiio.ImageInput.open(path).read_image("half")

def write():
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], 4, "half")
    spec.attribute("compression", "zip")
    output = oiio.ImageOutput.create(target)
    assert output.open(target, spec) and output.write_image(pixels) and output.close()

def median(run):
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        run()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median_high(times[1:])

pixels = read(source)
print(json.dumps({"write": median(write), "read": median(lambda: read(target))}))
`;

// In a fresh process.
const DECODE_ONCE = `
const { ImageSession } = require('texelkit');
const session = new ImageSession({ threads: ${THREADS} });
const before = process.memoryUsage.rss();
session.importImage(process.argv[1]);
console.log(${PEAK_MEMORY} - before);
`;

async function main(folder) {
  const [ours, theirs] = ['texelkit.exr', 'openimageio.exr'].map((name) => path.join(folder, name));
  const session = new ImageSession({ threads: THREADS });
  const image = session.createImageFromDefinition(inputDefinition(SIZE));
  session.convertImage(image, ImageLayout.RGBA, ImageComponentType.Float16, true);

  const write = await measure(() => session.exportImage(image, ours), { runs: RUNS });
  const python = findPython('OpenImageIO, numpy');
  const peer = python && runJson(python, ['-c', PEER, ours, theirs, THREADS, RUNS]);
  const input = peer ? theirs : ours;
  const read = await measure(() => session.importImage(input), {
    runs: RUNS,
    finish: (result) => session.deleteImage(result),
  });
  session.dispose();

  const mebibytes = (file) => fs.statSync(file).size / MIB;
  const row = (task, own, other) => ({
    task,
    texelkit: own,
    OpenImageIO: other,
    'OpenImageIO / texelkit': other && other / own,
  });
  printTable(`EXR with ZIP, ${SIZE}² half RGBA, ${THREADS} threads`, [
    row('write, ms', write, peer?.write),
    row('read, ms', read, peer?.read),
    row('file, MiB', mebibytes(ours), peer && mebibytes(theirs)),
  ]);

  const needed = mebibytes(input) + (SIZE * SIZE * 8) / MIB;
  const peak =
    runJson(process.execPath, ['-e', DECODE_ONCE, input], { cwd: path.join(__dirname, '../..') }) / MIB;
  printTable('Memory while decoding that EXR', [
    { 'peak, MiB': peak, 'file and image, MiB': needed, ratio: peak / needed },
  ]);
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
main(folder).finally(() => fs.rmSync(folder, { recursive: true }));
