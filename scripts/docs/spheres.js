// Draws docs/images/spheres.png from the baked files of a made-up environment. Run it after a build.
const path = require('node:path');
const { EdgeFilter, ImageComponentType, ImageSession } = require('texelkit');
const { dot, normalized, paintPanorama, toImage } = require('../../test/support/environments');

const FOLDER = process.argv[2] ?? path.join(__dirname, '..', '..', 'docs', 'images');
const SIDE = 128;
// Each pixel is drawn as this many a side.
const SAMPLES = 3;
const SUN = normalized([-0.5, 0.6, 0.6]);

const session = new ImageSession();

/** A sun and a red lamp in a blue sky, over a chequered floor. */
function courtyard(direction) {
  const [x, y, z] = direction;
  if (dot(direction, SUN) > 0.998) return [190, 170, 130];
  if (x > 0.85 && y > 0.05 && y < 0.4) return [5, 1.2, 0.4];
  if (y > 0) return [0.6 - 0.5 * y ** 0.5, 0.7 - 0.45 * y ** 0.5, 0.9 - 0.2 * y];
  const isLight = (Math.floor((1.5 * x) / y) + Math.floor((1.5 * z) / y)) % 2 === 0;
  return isLight ? [0.5, 0.42, 0.3] : [0.08, 0.07, 0.06];
}

const throughFile = (texture) =>
  session.importTexture(session.exportTextureToData(texture, 'ktx2', { target: 'web' }).data);

function colorAt(image, u, v) {
  const { width, height } = session.getImageSize(image);
  const { r, g, b } = session.getImageColorBilinear(
    image,
    u * width - 0.5,
    v * height - 0.5,
    EdgeFilter.Extend,
  );
  return [r, g, b];
}

/** A function from a direction to the light in one level of a cube. */
function lookUp(faces) {
  const panorama = session.convertCubeToPanorama({ shape: 'cube', levels: [faces] }, 1024);
  return ([x, y, z]) => colorAt(panorama, 0.5 + Math.atan2(z, x) / (2 * Math.PI), Math.acos(y) / Math.PI);
}

const sky = session.convertPanoramaToCube(toImage(session, paintPanorama(1024, courtyard)));
const specular = throughFile(session.prefilterEnvironment(sky)).levels;
const irradiance = lookUp(throughFile(session.computeIrradiance(sky)).levels[0]);
const brdf = session.createBrdfLookupImage();

// Each gives the colour for a normal, seen from +Z.
const metals = specular.map(lookUp).map((light, level) => ([x, y, z]) => {
  const [scale, bias] = colorAt(brdf, z, level / (specular.length - 1));
  return light([2 * z * x, 2 * z * y, 2 * z * z - 1]).map((value) => value * (0.95 * scale + bias));
});
const shaders = [...metals, (normal) => irradiance(normal).map((value) => 0.7 * value)];

const cell = SIDE * SAMPLES;
const [width, height] = [shaders.length * cell, cell];
const data = new Float32Array(4 * width * height);
for (let i = 0; i < width * height; i++) {
  const [x, y] = [i % cell, cell - 1 - Math.floor(i / width)].map((at) => 1.1 * ((2 * at + 1) / cell - 1));
  const z = Math.sqrt(1 - x * x - y * y);
  if (z > 0) data.set([...shaders[Math.floor((i % width) / cell)]([x, y, z]), 1], 4 * i);
}
const picture = session.toneMapImage(
  session.createImageFromDefinition({ width, height, type: ImageComponentType.Float32, data }),
);
session.resizeImage(picture, width / SAMPLES, SIDE, undefined, { alpha: 'weighted', srgb: true });
session.exportImage(picture, path.join(FOLDER, 'spheres.png'), { compression: 9 });
