// BC7 against bc7e, and BC1 to BC5 against bc7enc with its defaults: quality and time, on one thread.
const { ImageLayout, ImageComponentType } = require('texelkit');
const { figure, printTable } = require('../support/common');
const codecs = require('../support/block-codecs');
const { bc7encRuns, encodeWithBc7enc } = require('../support/bc7enc');

// The peers would take minutes on whole textures.
const SIDE = 512;
const [DEFAULT_EFFORT, HIGHEST_EFFORT] = [5, 10];

// The peer's flags, and how many channels the quality is measured over if not all that the texture has.
const BC7 = { compression: 'bc7', peer: 'bc7e', flags: ['-U', '-u4'] };
const METHODS = [
  { compression: 'bc1', peer: 'bc7enc', flags: ['-1'], channels: 3 },
  { compression: 'bc3', peer: 'bc7enc', flags: ['-3'] },
  { compression: 'bc4', peer: 'bc7enc', flags: ['-4'], channels: 1 },
  { compression: 'bc5', peer: 'bc7enc', flags: ['-5'], channels: 2 },
  BC7,
];

const textures = codecs.loadTextures({ side: SIDE });
const hasPeer = textures.length > 0 && bc7encRuns(textures[0]);

function measure(encoder, setting, { compression, channels }, encode) {
  return codecs.measureSetting(encoder, setting, textures, (texture) => {
    const { file, seconds } = encode(texture);
    return { seconds, dB: codecs.psnr(texture, codecs.decodeDds(file, compression, texture), channels) };
  });
}

/** The peer's BC1 has no holes. */
const withoutAlpha = ({ image }) => ({
  image: codecs.session.convertImage(image, ImageLayout.RGB, ImageComponentType.UInt8_Norm),
});

function measureOurs(method, effort) {
  const { compression } = method;
  return measure('texelkit', `effort ${effort}`, method, (texture) =>
    codecs.encodeOurs(
      compression === 'bc1' ? withoutAlpha(texture) : texture,
      { compression, effort },
      'dds',
    ),
  );
}

const measurePeer = (method, flags = method.flags) =>
  measure(method.peer, flags.join(' '), method, (texture) => encodeWithBc7enc(texture, flags));

function printComparison(method, usual, best, peer) {
  const row = (name, pick) => ({
    Texture: name,
    [`${method.peer} dB`]: peer && pick(peer).dB.toFixed(2),
    'Default dB': pick(usual).dB.toFixed(2),
    'Effort 10 dB': pick(best).dB.toFixed(2),
    'Default speed': peer && `${figure(pick(peer).seconds / pick(usual).seconds)}×`,
  });
  printTable(`${method.compression.toUpperCase()} encoding`, [
    ...textures.map(({ name }, i) => row(name, ({ results }) => results[i])),
    row('Mean', ({ dB, perMegapixel }) => ({ dB, seconds: perMegapixel })),
  ]);
}

for (const method of textures.length > 0 ? METHODS : []) {
  const [usual, best] = [DEFAULT_EFFORT, HIGHEST_EFFORT].map((effort) => measureOurs(method, effort));
  const peer = hasPeer ? measurePeer(method) : undefined;
  printComparison(method, usual, best, peer);
  if (method !== BC7) continue;
  const level = (number) => measurePeer(BC7, ['-U', `-u${number}`]);
  codecs.printQualityTable('BC7', [
    ...[measureOurs(BC7, 0), measureOurs(BC7, 2), usual, measureOurs(BC7, 7), best],
    ...(hasPeer ? [level(1), peer, level(6)] : []),
  ]);
}
