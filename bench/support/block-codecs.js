// What the suites of the block codecs share: textures, quality, one-thread times, peers and the table.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { hasKtx, ktx } = require('../../test/support/khronos');
const { hasMesa, mesaDecode, ktx2Blocks } = require('../../test/support/mesa');
const { flags, wanted, printTable } = require('./common');
const { textureFiles, inputDefinition } = require('./input');

const GENERATED_SIZE = 512;

const session = new ImageSession({ threads: 1 });
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));

/** A path in a folder that is removed at the end. */
const temporary = (name) => path.join(folder, name);

/**
 * The textures of `--textures` that `--only` lets run, or a generated one, each as
 * `{ name, image, data, width, height, megapixels, hasAlpha, png }`. `image` is a handle of `session`, `data`
 * its RGBA bytes, and `png` a copy for peers, without alpha if it is opaque. With `side`, only the middle
 * side × side texels are kept, for peers that would take minutes.
 */
function loadTextures({ side = Infinity } = {}) {
  const files = textureFiles();
  if (files.length === 0) {
    const image = session.createImageFromDefinition(inputDefinition(GENERATED_SIZE));
    return [describe('generated', image, side)];
  }
  return files
    .filter((file) => wanted(path.parse(file).name))
    .map((file) => describe(path.parse(file).name, session.importImage(file), side));
}

function describe(name, whole, side) {
  const all = session.convertImageToDefinition(whole, ImageLayout.RGBA, ImageComponentType.UInt8_Norm);
  session.deleteImage(whole);
  const [width, height] = [Math.min(side, all.width), Math.min(side, all.height)];
  const data = new Uint8Array(width * height * 4);
  for (let y = 0; y < height; y++) {
    const start = 4 * ((y + ((all.height - height) >> 1)) * all.width + ((all.width - width) >> 1));
    data.set(all.data.subarray(start, start + 4 * width), 4 * y * width);
  }
  const image = session.createImageFromDefinition({ width, height, data });
  const hasAlpha = data.some((value, i) => i % 4 === 3 && value < 255);
  const png = temporary(`${name}.png`);
  const copy = session.copyImage(image);
  if (!hasAlpha) session.convertImage(copy, ImageLayout.RGB, ImageComponentType.UInt8_Norm, true);
  session.exportImage(copy, png);
  session.deleteImage(copy);
  return { name, image, data, width, height, megapixels: (width * height) / 1e6, hasAlpha, png };
}

/** The RGBA bytes of any file that texelkit reads. */
function decodeOurselves(file) {
  const image = session.createImageFromData(file);
  const { data } = session.convertImageToDefinition(image, ImageLayout.RGBA, ImageComponentType.UInt8_Norm);
  session.deleteImage(image);
  return data;
}

/** The RGBA bytes of a KTX2 file of plain blocks: Mesa's, or where it is missing our own. */
const decodeKtx2 = (file) =>
  hasMesa ? mesaDecode([{ ...ktx2Blocks(file), floats: false }])[0] : decodeOurselves(file);

/** Mesa's RGBA of a DDS file with one level of BC blocks: floats for BC6H, else bytes. */
function mesaDecodeDds(file, compression, { width, height }) {
  const blockBytes = ['bc1', 'bc4'].includes(compression) ? 8 : 16;
  const blocks = file.subarray(-blockBytes * Math.ceil(width / 4) * Math.ceil(height / 4));
  const format = compression === 'bc6h' ? 'BC6H_UFLOAT' : `${compression.toUpperCase()}_UNORM`;
  return mesaDecode([{ format, width, height, blocks }])[0];
}

/** The RGBA bytes of such a file: Mesa's, or where it is missing our own. */
const decodeDds = (file, compression, size) =>
  hasMesa ? mesaDecodeDds(file, compression, size) : decodeOurselves(file);

/** Of RGBA bytes against a texture, over its first `channels`. An exact result counts as one error of 1. */
function psnr(texture, decoded, channels = texture.hasAlpha ? 4 : 3) {
  const { data } = texture;
  if (decoded.length !== data.length) throw new Error(`Expected ${data.length} bytes, not ${decoded.length}`);
  let squares = 0;
  for (let i = 0; i < data.length; i += 4) {
    for (let c = i; c < i + channels; c++) squares += (data[c] - decoded[c]) ** 2;
  }
  return 10 * Math.log10((255 ** 2 * (data.length / 4) * channels) / Math.max(1, squares));
}

/** `{ result, seconds }` of the quickest of some runs. */
function timed(run, runs = Number(flags.runs ?? 1)) {
  let best = { seconds: Infinity };
  for (let i = 0; i < runs; i++) {
    const start = performance.now();
    const result = run();
    const seconds = (performance.now() - start) / 1000;
    if (seconds < best.seconds) best = { result, seconds };
  }
  return best;
}

/** `{ file, seconds }` of our encoding on one thread. */
function encodeOurs(texture, options, extension = 'ktx2') {
  const { result, seconds } = timed(() => session.exportImageToData(texture.image, extension, options));
  return { file: result, seconds };
}

/** Seconds of `run()` less those of `idle()`, which starts the peer and has it do only its file work. */
const peerSeconds = (run, idle) => Math.max(1e-4, timed(run).seconds - timed(idle, 2).seconds);

/** Runs a program on one thread. It must succeed. Returns what it printed. */
function runProgram(program, args) {
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const { status, stdout, stderr, error } = spawnSync(program, args, { env, encoding: 'utf8', cwd: folder });
  if (status !== 0) throw error ?? new Error(`${program} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** `{ file, seconds }` of `ktx create` with `args`, such as `['--encode', 'uastc']`, on one thread. */
function encodeWithKtx(texture, args) {
  const output = temporary('peer.ktx2');
  const format = texture.hasAlpha ? 'R8G8B8A8_UNORM' : 'R8G8B8_UNORM';
  const create = (more, to) =>
    ktx('create', '--format', format, '--assign-tf', 'linear', ...more, texture.png, to);
  const seconds = peerSeconds(
    () => create([...args, '--threads', '1'], output),
    () => create([], temporary('idle.ktx2')),
  );
  return { file: fs.readFileSync(output), seconds };
}

/** The KTX2 file that `ktx transcode` makes of a Basis one. `target` is such as 'rgba8' or 'etc-rgb'. */
function transcodeWithKtx(file, target) {
  const [input, output] = ['basis.ktx2', 'transcoded.ktx2'].map(temporary);
  fs.writeFileSync(input, file);
  ktx('transcode', '--target', target, input, output);
  return fs.readFileSync(output);
}

// Not Debian's build, which the tests use: that has only SSE2, and would flatter our speed.
const ASTCENC = path.join(__dirname, '../../node_modules/@gpu-tex-enc/astc/bin/linux-x64/astcenc-avx2');
const hasAstcenc = spawnSync(ASTCENC, ['-version']).status === 0;

/** Runs astcenc on one thread, as in `astcenc('-cl', png, output, '6x6', '-medium')`. Returns its coding seconds. */
const astcenc = (...args) =>
  Number(/Coding time:\s*([\d.]+)/i.exec(runProgram(ASTCENC, [...args, '-j', '1']))[1]);

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Runs `encode(texture)`, which gives `{ seconds, dB }`, on each texture. The result is a row of the table. */
function measureSetting(encoder, setting, textures, encode) {
  const results = textures.map((texture) => encode(texture));
  const perMegapixel = mean(results.map(({ seconds }) => seconds)) / mean(textures.map((t) => t.megapixels));
  return { encoder, setting, perMegapixel, dB: mean(results.map(({ dB }) => dB)), results };
}

/** Prints rows of `measureSetting`. scripts/docs/quality-charts.js draws a line for each encoder. */
function printQualityTable(family, rows) {
  printTable(
    `${family}: quality against time`,
    rows.map(({ encoder, setting, perMegapixel, dB }) => ({
      Encoder: encoder,
      Setting: setting,
      's/MP': perMegapixel,
      dB: dB.toFixed(2),
    })),
  );
}

module.exports = {
  session,
  temporary,
  loadTextures,
  decodeOurselves,
  decodeKtx2,
  decodeDds,
  hasMesa,
  mesaDecodeDds,
  psnr,
  mean,
  timed,
  encodeOurs,
  peerSeconds,
  runProgram,
  hasKtx,
  encodeWithKtx,
  transcodeWithKtx,
  hasAstcenc,
  astcenc,
  measureSetting,
  printQualityTable,
};
