// ASTC against astcenc, one thread each, both decoded by Mesa.
const fs = require('node:fs');
const { ASTC_HEADER_BYTES } = require('../../test/support/astcenc');
const { hasMesa, mesaDecode } = require('../../test/support/mesa');
const codecs = require('../support/block-codecs');
const { printTable } = require('../support/common');

const { mean, measureSetting } = codecs;

const FOOTPRINTS = ['4x4', '6x6', '8x8'];
const CHARTED = '6x6';
const EFFORTS = [0, 2, 4, 5, 6, 8, 10];
const PRESETS = ['fastest', 'fast', 'medium', 'thorough'];
// Whole blocks in each footprint, and few enough texels for the peer's slow presets.
const [TABLE_SIDE, CHART_SIDE] = [768, 480];

function decibels(texture, footprint, file) {
  const { width, height } = texture;
  const image = {
    format: `ASTC_${footprint}_UNORM`,
    width,
    height,
    blocks: file.subarray(ASTC_HEADER_BYTES),
  };
  return codecs.psnr(texture, hasMesa ? mesaDecode([image])[0] : codecs.decodeOurselves(file));
}

const ours = (textures, footprint, effort) =>
  measureSetting('texelkit', `effort ${effort}`, textures, (texture) => {
    const { file, seconds } = codecs.encodeOurs(
      texture,
      { compression: `astc-${footprint}`, effort, srgb: false },
      'astc',
    );
    return { seconds, dB: decibels(texture, footprint, file) };
  });

const peer = (textures, footprint, preset) =>
  measureSetting('astcenc', `-${preset}`, textures, (texture) => {
    const output = codecs.temporary('peer.astc');
    const seconds = codecs.astcenc('-cl', texture.png, output, footprint, `-${preset}`);
    return { seconds, dB: decibels(texture, footprint, fs.readFileSync(output)) };
  });

const signed = (value) => `${value < 0 ? '' : '+'}${value.toFixed(2)}`;

function compareWithMedium(textures, footprint) {
  const medium = peer(textures, footprint, 'medium');
  return [undefined, 10].map((effort) => {
    const { results, perMegapixel } = ours(textures, footprint, effort);
    const gains = results.map(({ dB }, i) => dB - medium.results[i].dB);
    return {
      Footprint: footprint,
      Effort: String(effort ?? 'default'),
      'Mean dB': signed(mean(gains)),
      'Worst dB': signed(Math.min(...gains)),
      's/MP': perMegapixel,
      'Peer s/MP': medium.perMegapixel,
      Speed: `${(medium.perMegapixel / perMegapixel).toFixed(1)}×`,
    };
  });
}

if (codecs.hasAstcenc) {
  const textures = codecs.loadTextures({ side: TABLE_SIDE });
  printTable(
    'ASTC beside astcenc -medium',
    FOOTPRINTS.flatMap((footprint) => compareWithMedium(textures, footprint)),
  );
} else {
  console.log('Skipping astcenc, which is there for Linux on x64 with AVX2 only.\n');
}

const crops = codecs.loadTextures({ side: CHART_SIDE });
codecs.printQualityTable(`ASTC ${CHARTED}`, [
  ...EFFORTS.map((effort) => ours(crops, CHARTED, effort)),
  ...(codecs.hasAstcenc ? PRESETS.map((preset) => peer(crops, CHARTED, preset)) : []),
]);
