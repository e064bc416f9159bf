// UASTC against `ktx create --encode uastc`: speed, size, and quality after each transcoding.
const { ImageSession } = require('texelkit');
const { hasMesa, mesaDecode, ktx2Blocks } = require('../../test/support/mesa');
const { printTable, figure } = require('../support/common');
const codecs = require('../support/block-codecs');

const { loadTextures, psnr, mean, timed, encodeWithKtx, transcodeWithKtx, measureSetting } = codecs;

// The peer takes seconds for each megapixel, and far longer at its higher levels.
const SIDE = 512;
const SIDE_FOR_CURVES = 192;
const TARGETS = { ASTC: 'astc', BC7: 'bc7', BC1: 'bc1', ETC1: 'etc-rgb' };
const WITH_ALPHA = ['astc', 'bc7'];
const ZSTD_LEVEL = '3';

const encodeOurs = (texture, options) =>
  codecs.encodeOurs(texture, { compression: 'uastc', srgb: false, ...options });
const encodeTheirs = (texture, ...args) => encodeWithKtx(texture, ['--encode', 'uastc', ...args]);
const signed = (dB) => `${dB < 0 ? '−' : '+'}${Math.abs(dB).toFixed(2)} dB`;
const times = (ratio) => `${figure(ratio)}×`;
const secondsOf = (results) => mean(results.map(({ seconds }) => seconds));

/** The PSNR of each texture's file, as a GPU draws it after transcoding. */
function psnrsAfter(target, textures, results) {
  const drawn = mesaDecode(results.map(({ file }) => ktx2Blocks(transcodeWithKtx(file, target))));
  return textures.map((texture, i) =>
    psnr(texture, drawn[i], texture.hasAlpha && WITH_ALPHA.includes(target) ? 4 : 3),
  );
}

function gainRow(name, ours, theirs) {
  const gains = ours.map((dB, i) => dB - theirs[i]);
  return { Figure: name, Mean: signed(mean(gains)), Worst: signed(Math.min(...gains)) };
}

function ratioRow(name, ratios, worstOf) {
  return { Figure: name, Mean: times(mean(ratios)), Worst: times(worstOf(...ratios)) };
}

/** On the textures stacked into one image, since small ones say little about threads. */
function threadRow(textures) {
  const data = Buffer.concat(textures.map((texture) => texture.data));
  const height = Math.min(16384, Math.floor(data.length / 4 / SIDE));
  const [one, two] = [1, 2].map((threads) => {
    const session = new ImageSession({ threads });
    const image = session.createImageFromDefinition({
      width: SIDE,
      height,
      data: data.subarray(0, 4 * SIDE * height),
    });
    const { seconds } = timed(() => session.exportImageToData(image, 'ktx2', { compression: 'uastc' }), 5);
    session.dispose();
    return seconds;
  });
  return { Figure: 'Two threads over one', Mean: times(one / two), Worst: '' };
}

function compareDefaults() {
  const textures = loadTextures({ side: SIDE });
  encodeOurs(textures[0]);
  const ours = textures.map((texture) => encodeOurs(texture));
  const best = textures.map((texture) => encodeOurs(texture, { effort: 10 }));
  const theirs = textures.map((texture) => encodeTheirs(texture, '--zstd', ZSTD_LEVEL));
  const rows = [
    ratioRow(
      'Speed',
      ours.map(({ seconds }, i) => theirs[i].seconds / seconds),
      Math.min,
    ),
    ratioRow(
      'Size with zstd',
      ours.map(({ file }, i) => file.length / theirs[i].file.length),
      Math.max,
    ),
  ];
  for (const [name, target] of hasMesa ? Object.entries(TARGETS) : []) {
    const peer = psnrsAfter(target, textures, theirs);
    rows.push(gainRow(`PSNR as ${name}`, psnrsAfter(target, textures, ours), peer));
    if (target === 'astc')
      rows.push(gainRow('PSNR as ASTC, effort 10', psnrsAfter(target, textures, best), peer));
  }
  if (!hasMesa) console.log('Skipping the PSNR after transcoding, which needs Mesa.\n');
  const perMegapixel = (results) => figure(secondsOf(results) / mean(textures.map((t) => t.megapixels)));
  printTable(`UASTC against ktx create: ${perMegapixel(ours)} and ${perMegapixel(theirs)} s/MP`, [
    ...rows,
    threadRow(textures),
  ]);
}

function drawCurves() {
  const textures = loadTextures({ side: SIDE_FOR_CURVES });
  const measure = (encoder, setting, encode) =>
    measureSetting(encoder, setting, textures, (texture) => {
      const { file, seconds } = encode(texture);
      const bits = (8 * file.length) / (texture.width * texture.height);
      return { seconds, bits, dB: psnr(texture, codecs.decodeOurselves(transcodeWithKtx(file, 'rgba8'))) };
    });
  const peer = (values, name, argsOf) =>
    values.map((value) =>
      measure('ktx', `${name} ${value}`, (texture) => encodeTheirs(texture, ...argsOf(value))),
    );
  const ours = (values, name) =>
    values.map((value) =>
      measure('texelkit', `${name} ${value}`, (texture) => encodeOurs(texture, { [name]: value })),
    );

  codecs.printQualityTable('UASTC', [
    ...ours([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10], 'effort'),
    ...peer(['0', '1', '2', '3'], 'level', (level) => ['--uastc-quality', level, '--zstd', ZSTD_LEVEL]),
  ]);
  const rows = [
    ...ours([100, 90, 75, 50, 25, 1], 'quality'),
    ...peer(['0.5', '1', '4'], 'lambda', (lambda) => ['--uastc-rdo', '--uastc-rdo-l', lambda, '--zstd', '7']),
  ];
  printTable(
    'UASTC: quality against size',
    rows.map(({ encoder, setting, perMegapixel, dB, results }) => ({
      Encoder: encoder,
      Setting: setting,
      'Bits/pixel': mean(results.map(({ bits }) => bits)),
      dB: dB.toFixed(2),
      's/MP': perMegapixel,
    })),
  );
}

if (codecs.hasKtx) {
  compareDefaults();
  drawCurves();
} else {
  console.log('Skipping UASTC: the Khronos tool does not run here.\n');
}
