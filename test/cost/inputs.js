// Extreme shapes, contents and numbers for the sweep.
const { FORMATS, Layout, Type } = require('../model/formats');

const WILD = [0, 1, -1, 0.5, 90, 1e-9, 1e4, -1e9, 2 ** 31, 1e-160, 1e160];
const USUAL_FORMATS = [Type.UInt8_Norm, Type.UInt16_Norm, Type.Float32].map((type) => ({
  layout: Layout.RGBA,
  type,
}));

/** Images have about `pixels` pixels, or very few. `noise` has 32 bytes for each. */
function createInputs(session, random, pixels, noise) {
  const { pick, int } = random;
  const flag = () => random.next() < 0.5;

  function size(most = pixels) {
    const square = Math.floor(Math.sqrt(most));
    const short = Math.min(square, pick([1, 1, 1, 2, 3, 17, 70, square, square]));
    const long = random.next() < 0.1 ? int(1, 3) : Math.max(1, Math.floor(most / short) - int(0, 1));
    return flag() ? { width: long, height: short } : { width: short, height: long };
  }

  function format() {
    const { layout, type } = pick(flag() ? USUAL_FORMATS : FORMATS);
    return { layout: layout.id, type: type.id };
  }

  // Any bits, which in floats are NaN and numbers of every size; noise from 0 to 1; one pixel among zeros.
  function image(shape = size(), { layout, type } = format()) {
    const count = shape.width * shape.height;
    const content = pick(['bits', 'noise', 'speck']);
    if (content === 'bits') {
      const { bytesPerPixel } = session.getImagePixelInfoFromLayoutAndType(layout, type);
      const data = noise.subarray(0, count * bytesPerPixel);
      return session.createImageFromDefinition({ ...shape, layout, type, data });
    }
    const data = content === 'noise' ? noise.subarray(0, count * 4) : undefined;
    const made = session.createImageFromDefinition({ ...shape, data });
    session.fillImageWithColor(made, { r: 1, g: 1, b: 1, a: 1 }, 0, 0, 1, 1);
    return session.convertImage(made, layout, type, true);
  }

  function images(count, shape) {
    const first = image(shape);
    return Array.from({ length: count }, () => session.copyImage(first));
  }

  const role = () => pick([undefined, 'color', 'cutout', 'normal', 'data', 'exact']);
  const cubeSide = (count = 6) => pick([1, 2, 5, Math.max(1, Math.floor(Math.sqrt(pixels / count)))]);
  const faces = (count, side = cubeSide(count)) => images(count, { width: side, height: side });

  function texture() {
    const shape = pick(['2d', '2d', 'array', 'volume', 'cube', 'cubeArray']);
    const count = { '2d': 1, cube: 6, cubeArray: 60 }[shape] ?? pick([2, Math.min(2048, pixels >> 6)]);
    const pages = shape.startsWith('cube') ? faces(count) : images(count, size(pixels / count));
    return session.createTexture(pages, { shape, role: role() });
  }

  const edge = () => int(0, 3);
  const mixing = () => ({ alpha: pick(['independent', 'weighted']), srgb: flag() });

  return {
    ...random,
    session,
    pixels,
    flag,
    size,
    format,
    image,
    images,
    role,
    texture,
    edge,
    mixing,
    cubeSide,
    cube: () => session.createTexture(faces(6), { shape: 'cube' }),
    wild: () => pick(WILD),
    /** Either in reach, or far beyond what the session allows. */
    side: () => pick([1, cubeSide(), cubeSide(), 2 ** 28]),
    mipmaps: () => ({
      filter: int(0, 7),
      edgeFilter: edge(),
      alphaCutoff: pick([undefined, 0.5]),
      ...mixing(),
    }),
  };
}

module.exports = { createInputs };
