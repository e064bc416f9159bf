// What `rdo` saves and costs, and BC7 against `bc7enc -C -z1` at the size that it deflates to. On one thread.
const { deflateRawSync } = require('node:zlib');
const { figure, printTable } = require('../support/common');
const codecs = require('../support/block-codecs');
const { bc7encRuns, encodeWithBc7enc } = require('../support/bc7enc');

// The peer would take minutes on whole textures.
const SIDE = 512;
const HIGHEST_RDO = 100;
// How many channels the quality is measured over, if not all that the texture has.
const CHANNELS = { bc3: undefined, bc5: 2, bc7: undefined };

const textures = codecs.loadTextures({ side: SIDE });

const judge = (texture, { file, seconds }, compression) => ({
  seconds,
  size: deflateRawSync(file, { level: 9 }).length,
  dB: codecs.psnr(texture, codecs.decodeDds(file, compression, texture), CHANNELS[compression]),
});

const ours = (texture, compression, rdo) => ({
  rdo,
  ...judge(texture, codecs.encodeOurs(texture, { compression, rdo }, 'dds'), compression),
});

/** With the lowest `rdo` that is no larger, or else the highest. */
function oursAtSize(texture, size) {
  let [low, high] = [0, HIGHEST_RDO];
  let found;
  while (low < high) {
    const result = ours(texture, 'bc7', (low + high) >> 1);
    if (result.size <= size) [found, high] = [result, result.rdo];
    else low = result.rdo + 1;
  }
  return found ?? ours(texture, 'bc7', HIGHEST_RDO);
}

function printComparison() {
  const pairs = textures.map((texture) => {
    const peer = judge(texture, encodeWithBc7enc(texture, ['-C', '-z1']), 'bc7');
    return { name: texture.name, peer, own: oursAtSize(texture, peer.size) };
  });
  const meanOf = (side) =>
    Object.fromEntries(
      ['size', 'dB', 'seconds'].map((key) => [key, codecs.mean(pairs.map((pair) => pair[side][key]))]),
    );
  printTable(
    'BC7 with rdo, at the deflated size of bc7enc -C -z1',
    [...pairs, { name: 'Mean', peer: meanOf('peer'), own: meanOf('own') }].map(({ name, peer, own }) => ({
      Texture: name,
      rdo: own.rdo?.toString(),
      'Size of the peer': `${figure((100 * own.size) / peer.size)}%`,
      'bc7enc dB': peer.dB.toFixed(2),
      dB: own.dB.toFixed(2),
      Speed: `${figure(peer.seconds / own.seconds)}×`,
    })),
  );
}

function settingRow(compression, rdo) {
  const { perMegapixel, dB, results } = codecs.measureSetting('texelkit', rdo, textures, (texture) =>
    ours(texture, compression, rdo),
  );
  const bits = results.map(({ size }, i) => (8 * size) / (1e6 * textures[i].megapixels));
  return {
    Format: compression.toUpperCase(),
    rdo: String(rdo),
    'Deflated bits per texel': codecs.mean(bits),
    dB: dB.toFixed(2),
    's/MP': perMegapixel,
  };
}

if (textures.length > 0) {
  if (bc7encRuns(textures[0])) printComparison();
  printTable(
    'Size and quality with rdo',
    Object.keys(CHANNELS).flatMap((compression) =>
      [0, 25, 50, 75, 100].map((rdo) => settingRow(compression, rdo)),
    ),
  );
}
