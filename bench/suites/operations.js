// Each pixel operation on a 4096² image, beside its peer.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession, getRuntimeInfo } = require('texelkit');
const {
  THREADS,
  figure,
  findPython,
  flags,
  loadSharp,
  measure,
  printTable,
  runJson,
  wanted,
} = require('../support/common');
const { inputDefinition } = require('../support/input');
const { measureMemoryCopy } = require('../support/memory-copy');
const { CASES, SIZE, createInput } = require('../support/operation-cases');
const { timeCall } = require('../support/time-call');

const cases = CASES.filter(({ name }) => wanted(name));
const session = new ImageSession({ threads: THREADS });
const pythons = new Map();

function timePython(module, name, pixels, runs) {
  if (!pythons.has(module)) pythons.set(module, findPython(module));
  if (!pythons.get(module)) return undefined;
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
  try {
    const file = path.join(folder, 'input.rgba');
    fs.writeFileSync(file, pixels);
    return runJson(pythons.get(module), [
      path.join(__dirname, '../support/peers.py'),
      name,
      file,
      SIZE,
      THREADS,
      runs,
    ]);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** The peer's name and milliseconds. The Python peers start from RGBA 8-bit pixels. */
async function timePeer({ sharp, opencv, oiio, copy }, input, rgba) {
  if (copy) return ['memory copy', await measureMemoryCopy(copy)];
  if (opencv) return ['OpenCV', timePython('cv2', opencv, rgba, flags.runs ?? 7)];
  const { data } = session.getImageDefinition(input);
  if (oiio) return ['OpenImageIO', timePython('OpenImageIO', oiio, data, flags.runs ?? 3)];
  const raw = { width: SIZE, height: SIZE, channels: session.getImagePixelInfo(input).componentCount };
  return ['sharp', await measure(() => sharp(loadSharp()(data, { raw })).raw().toBuffer())];
}

async function forEachCase(visit) {
  const definition = inputDefinition(SIZE);
  const results = [];
  for (const each of cases) {
    const input = createInput(session, definition, each.input);
    results.push(await visit(each, await timeCall(session, input, each.run), input, definition.data));
    session.deleteImage(input);
  }
  return results;
}

/** A process has one SIMD target, so AVX2 on a machine with AVX-512 takes another process. */
function timeOnAvx2() {
  const { simd, simdTargets } = getRuntimeInfo();
  if (simd === 'AVX2' || !simdTargets.includes('AVX2')) return undefined;
  const env = { ...process.env, TEXELKIT_SIMD: 'AVX2' };
  return runJson(process.execPath, [...process.argv.slice(1), '--ours-only'], { env });
}

async function main() {
  if (flags['ours-only']) return console.log(JSON.stringify(await forEachCase((_, ours) => ours)));
  const avx2 = timeOnAvx2();
  const rows = await forEachCase(async (each, ours, input, rgba) => {
    const [peer, theirs] = await timePeer(each, input, rgba);
    return {
      Operation: each.name,
      [`${getRuntimeInfo().simd}, ms`]: ours,
      ...(avx2 && { 'AVX2, ms': avx2[cases.indexOf(each)] }),
      Peer: peer,
      'Peer, ms': theirs ?? 'skipped',
      'Speed-up': theirs && `${figure(theirs / ours)}×`,
    };
  });
  printTable('Pixel operations on 4096², RGBA 8-bit unless said', rows);
}

main();
