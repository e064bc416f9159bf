// Textures of each role and shape, filtered, exported for each target, and read back.
const { ImageSession } = require('texelkit');
const { codesOf, digest, hashTexture, picture } = require('./pictures');

const TEXTURES = [
  ['rgba', { role: 'color' }],
  ['rgba', { role: 'color', premultiplied: true }],
  ['rgba', { role: 'cutout' }],
  ['rgb', { role: 'normal' }],
  ['signed', { role: 'normal' }],
  ['deep', { role: 'data' }],
  ['grey', { role: 'exact' }],
  ['float', { role: 'color' }],
  ['rgb', { role: 'color', shape: 'cube' }, 6],
  ['half', { role: 'color', shape: 'cube' }, 6],
  ['rgba', { role: 'data', shape: 'array' }, 2],
  ['rgba', { role: 'color', shape: 'volume' }, 3],
];
const EXPORTS = [
  ...['web', 'desktop', 'mobile'].map((target) => ['ktx2', { target, minPsnr: 0 }]),
  ...['web', 'mobile'].map((target) => ['ktx2', { target, minPsnr: 22 }]),
  ['dds', { mipmaps: true, maxSize: 16 }],
  ...['png', 'exr', 'tga'].map((extension) => [extension, {}]),
];

module.exports = (hashes) => {
  const session = new ImageSession();
  for (const [kind, meaning, pages = 1] of TEXTURES) {
    const label = `${kind} ${JSON.stringify(meaning)}`;
    const size = pages > 1 ? [20, 20] : [45, 30];
    const images = Array.from({ length: pages }, (_, page) => picture(session, kind, ...size, page));
    const texture = session.createTexture(images, meaning);
    hashes[`mipmaps: ${label}`] = hashTexture(session, session.generateTextureMipmaps(texture));
    for (const [extension, options] of EXPORTS) {
      const key = `${extension} ${JSON.stringify(options)}: ${label}`;
      const { data, compression, warnings } = session.exportTextureToData(texture, extension, options);
      hashes[`exportTexture ${key}`] = [compression, ...codesOf(warnings), digest(data)].join();
      hashes[`importTexture ${key}`] = hashTexture(
        session,
        session.importTexture(data, { role: meaning.role }),
      );
    }
  }
  session.dispose();
};
