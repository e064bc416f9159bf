// ETC2 against UASTC transcoded to ETC, and quality against time over the efforts. All on one thread.
const { ImageLayout, ImageComponentType } = require('texelkit');
const { printTable } = require('../support/common');
const codecs = require('../support/block-codecs');

// The peer would take minutes on whole textures.
const SIDE = 512;
const PEER = 'ktx uastc to etc-rgb';

/** Both encoders get the colour alone, since `etc-rgb` has no alpha. */
function withoutAlpha(texture) {
  if (!texture.hasAlpha) return texture;
  codecs.session.convertImage(texture.image, ImageLayout.RGB, ImageComponentType.UInt8_Norm, true);
  codecs.session.exportImage(texture.image, texture.png);
  return { ...texture, hasAlpha: false };
}

const textures = codecs.loadTextures({ side: SIDE }).map(withoutAlpha);

function measureOurs(compression, effort) {
  return codecs.measureSetting(`texelkit ${compression}`, `effort ${effort}`, textures, (texture) => {
    const { file, seconds } = codecs.encodeOurs(texture, { compression, effort });
    return { seconds, dB: codecs.psnr(texture, codecs.decodeKtx2(file)) };
  });
}

/** Only its encoding is timed, not the transcoding. */
function measurePeer(quality) {
  return codecs.measureSetting(PEER, `quality ${quality}`, textures, (texture) => {
    const { file, seconds } = codecs.encodeWithKtx(texture, [
      '--encode',
      'uastc',
      '--uastc-quality',
      `${quality}`,
    ]);
    return { seconds, dB: codecs.psnr(texture, codecs.decodeKtx2(codecs.transcodeWithKtx(file, 'etc-rgb'))) };
  });
}

function printComparison(ours, peer) {
  const row = (name, dB, theirDb, speed) => ({
    Texture: name.slice(-32),
    'texelkit dB': dB.toFixed(2),
    'ktx dB': theirDb.toFixed(2),
    Difference: (dB - theirDb).toFixed(2),
    Speed: `${speed.toFixed(0)}×`,
  });
  printTable(`ETC2 against ${PEER}, both at their defaults`, [
    ...textures.map(({ name }, i) => {
      const [one, other] = [ours.results[i], peer.results[i]];
      return row(name, one.dB, other.dB, other.seconds / one.seconds);
    }),
    row('Mean', ours.dB, peer.dB, peer.perMegapixel / ours.perMegapixel),
  ]);
}

const etc2 = [0, 1, 3, 5, 7, 10].map((effort) => measureOurs('etc2', effort));
const etc1 = [0, 5, 10].map((effort) => measureOurs('etc1', effort));
const peer = codecs.hasKtx ? [0, 1, 2].map(measurePeer) : [];
if (codecs.hasKtx)
  printComparison(
    etc2.find(({ setting }) => setting === 'effort 5'),
    peer[1],
  );
codecs.printQualityTable('ETC', [...etc2, ...etc1, ...peer]);
