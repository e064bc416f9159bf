// What each image function does to seeded pixels of many formats.
const { ImageComponentType: Type, ImageLayout: Layout, ImageSession } = require('texelkit');
const calls = require('../../../test/async/support/random-calls');
const { digest, snapshot } = require('../../../test/async/support/work');
const { seeded } = require('../../../test/support/common');

// These use paths, leave nothing to hash, or would make NaNs, whose signs differ between processors.
const LEFT_OUT = /^(importImage|readImageInfo|createImageFromData|exportImage|overrideImageFormat|delete)/;
const ENCODINGS = [
  ...['bc1', 'bc3', 'bc4', 'bc5', 'bc7'].flatMap((compression) =>
    [0, 5, 10].map((effort) => ['dds', { compression, effort }]),
  ),
  ...['zip', 'zips'].map((compression) => ['exr', { compression }]),
  ['ktx2', { compression: 'bc7', mipmaps: true, srgb: true, supercompression: 'zstd' }],
  ...['png', 'tga', 'hdr', 'bmp'].map((extension) => [extension, {}]),
];

const random = seeded(1);
// The fused kernels take 1 to 4 channels of the common types, and the general path takes the rest.
const formats = [
  ...calls.COMMON_TYPES.flatMap((type) =>
    [Layout.Lum, Layout.RG, Layout.RGB, Layout.RGBA, Layout.RGBA].map((layout) => ({ layout, type })),
  ),
  ...calls.TYPES.map((type) => ({ layout: random.pick(calls.LAYOUTS), type })),
];

const hashBytes = (key, value) => (ArrayBuffer.isView(value) ? digest(value) : value);

function fingerprintFormat(hashes, format, index) {
  const session = new ImageSession();
  const size = { width: random.int(33, 90), height: random.int(26, 50) };
  const sources = [0, 1].map(() =>
    session.createImageFromDefinition(calls.randomDefinition(random, { ...size, ...format })),
  );
  // Noise alone would leave the block encoders' modes for smooth content unused.
  session.blurImage(sources[1], 3);
  const label = `${Layout[format.layout]} ${Type[format.type]} #${index}`;

  let used;
  const image = () => used[used.push(session.copyImage(random.pick(sources))) - 1];
  const record = (key, name, makeArguments) => {
    used = [];
    try {
      const result = session[name](...makeArguments());
      const made = calls.imagesIn(name, result);
      const images = [...used, ...made].map((each) => snapshot(session, each));
      hashes[`${key}: ${label}`] = digest(JSON.stringify([made.length || result, images], hashBytes));
      return result;
    } catch (error) {
      // Random arguments need not fit the image, but every encoding must work.
      if (error.code !== 'INVALID_ARGUMENT' || /^(en|de)code/.test(key)) throw error;
    }
  };

  for (const [name, makeArguments] of Object.entries(calls.argumentMakers(random, { image }))) {
    if (LEFT_OUT.test(name)) continue;
    for (const turn of [1, 2, 3]) record(`${name} ${turn}`, name, makeArguments);
  }
  for (const [extension, options] of index < 5 || index % 5 === 3 ? ENCODINGS : []) {
    const key = `${extension} ${JSON.stringify(options)}`;
    const file = record(`encode ${key}`, 'exportImageToData', () => [image(), extension, options]);
    record(`decode ${key}`, 'createImageFromData', () => [file]);
  }
  session.dispose();
}

module.exports = (hashes) => formats.forEach((format, index) => fingerprintFormat(hashes, format, index));
