// ETC1S beside `ktx create --encode basis-lz`, at its file size. The Khronos transcoder decodes both.
const path = require('node:path');
const codecs = require('../support/block-codecs');
const { figure, printTable, runJson } = require('../support/common');

const { encodeOurs, encodeWithKtx, mean } = codecs;

const DEFAULT_EFFORT = 3;
const EFFORTS = [0, 1, 2, DEFAULT_EFFORT, 5, 7];
const PEER_LEVELS = [0, 1, 2];
// Enough for the chart, and quick enough for the slow settings.
const CROP_SIDE = 512;

function psnrOf(texture, file) {
  const plain = codecs.transcodeWithKtx(file, 'rgba8');
  return codecs.psnr(texture, plain.subarray(plain.length - texture.data.length));
}

/** Ours at the highest quality whose file has at most `bytes`, or else at the lowest. */
function encodeWithin(texture, bytes, effort) {
  const encode = (quality) => ({
    quality,
    ...encodeOurs(texture, { compression: 'etc1s', quality, effort }),
  });
  let best;
  for (let [low, high] = [0, 101]; high - low > 1;) {
    const result = encode((low + high) >> 1);
    if (result.file.length <= bytes) [low, best] = [result.quality, result];
    else high = result.quality;
    if (best?.file.length > 0.98 * bytes) break;
  }
  return best ?? encode(1);
}

function comparePerTexture() {
  const results = codecs.loadTextures().map((texture) => {
    const peer = encodeWithKtx(texture, ['--encode', 'basis-lz']);
    const ours = encodeWithin(texture, peer.file.length, DEFAULT_EFFORT);
    return {
      name: texture.name.slice(-30),
      quality: String(ours.quality),
      size: ours.file.length / peer.file.length,
      speed: peer.seconds / ours.seconds,
      dB: psnrOf(texture, ours.file) - psnrOf(texture, peer.file),
    };
  });
  const meanOf = (key) => mean(results.map((result) => result[key]));
  const all = { name: 'Mean', quality: '', size: meanOf('size'), speed: meanOf('speed'), dB: meanOf('dB') };
  printTable(
    'ETC1S at the file size of ktx create, one thread',
    [...results, all].map(({ name, quality, size, speed, dB }) => ({
      Texture: name,
      Quality: quality,
      Size: `${size.toFixed(2)}×`,
      Speed: `${figure(speed)}×`,
      PSNR: `${dB < 0 ? '' : '+'}${dB.toFixed(2)} dB`,
    })),
  );
}

/** Each effort gets the file size that the peer has by default. */
function compareEfforts() {
  const textures = codecs.loadTextures({ side: CROP_SIDE }).filter((_, i) => i % 3 === 0);
  const measure = (encoder, setting, encode) =>
    codecs.measureSetting(encoder, setting, textures, (texture) => {
      const { file, seconds } = encode(texture);
      return { seconds, bytes: file.length, dB: psnrOf(texture, file) };
    });
  const peers = PEER_LEVELS.map((level) =>
    measure('ktx', `clevel ${level}`, (texture) =>
      encodeWithKtx(texture, ['--encode', 'basis-lz', '--clevel', `${level}`]),
    ),
  );
  const bytesOf = (texture) => peers[1].results[textures.indexOf(texture)].bytes;
  const ours = EFFORTS.map((effort) =>
    measure('texelkit', `effort ${effort}`, (texture) => encodeWithin(texture, bytesOf(texture), effort)),
  );
  codecs.printQualityTable('ETC1S', [...ours, ...peers]);
}

function measureScaling() {
  const script = path.join(__dirname, '../support/etc1s-scale.js');
  // The median of five processes, since a single short one varies by a tenth.
  const run = (side, threads) =>
    Array.from({ length: 5 }, () =>
      runJson(process.execPath, [script, side, threads, ...process.argv.slice(2)]),
    ).sort((a, b) => a.seconds - b.seconds)[2];
  printTable(
    'ETC1S of RGBA with mip levels, at the default quality',
    [1024, 2048, 4096].map((side) => {
      const [one, two] = [run(side, 1), run(side, 2)];
      return {
        Size: `${side}²`,
        's/MP, one thread': one.seconds / (side ** 2 / 1e6),
        'Two threads over one': `${(one.seconds / two.seconds).toFixed(2)}×`,
        'Peak of the process, MB': Math.max(one.megabytes, two.megabytes),
      };
    }),
  );
}

if (codecs.hasKtx) {
  comparePerTexture();
  compareEfforts();
} else {
  console.log('Skipping a peer: the ktx tool does not run here.\n');
}
measureScaling();
