// Draws docs/images/ with texelkit itself. Run it after a build.
const path = require('node:path');
const { BlurFilter, EdgeFilter, ImageLayout, ImageSession, ResizeFilterMethod } = require('texelkit');
const { createSamples } = require('./samples');

const FOLDER = process.argv[2] ?? path.join(__dirname, '..', '..', 'docs', 'images');
const SIDE = 128;

const session = new ImageSession();
const samples = createSamples(session);

/** Saves a copy, after `edit`, with its pixels enlarged to the common size. */
function save(name, source, edit = () => {}) {
  const image = session.copyImage(source);
  edit(image);
  if (session.getImageSize(image).width < SIDE)
    session.resizeImage(image, SIDE, SIDE, ResizeFilterMethod.NEAREST);
  session.exportImage(image, path.join(FOLDER, `${name}.png`), { compression: 9 });
}

/** What a renderer shows: the colour where alpha passes, and sky elsewhere. */
function alphaTest(image) {
  const definition = session.getImageDefinition(image);
  const { data } = definition;
  for (let i = 0; i < data.length; i += 4) if (data[i + 3] < 128) data.set([215, 232, 250], i);
  session.updateImageFromDefinition(image, definition);
  session.convertImage(image, ImageLayout.RGB, definition.type, true);
}

for (const edge of ['Clamp', 'Extend', 'Repeat', 'Mirror']) {
  save(`edge-${edge.toLowerCase()}`, samples.letter, (image) => {
    session.resizeImage(image, 3 * 48, 3 * 48, ResizeFilterMethod.NEAREST);
    session.stretchImage(image, 1 / 3, 1 / 3, undefined, undefined, EdgeFilter[edge]);
  });
}

const REGION_EDITS = {
  none: () => {},
  invert: (image) => session.invertImageColor(image),
  blur: (image) => session.blurImage(image, 16, BlurFilter.Gaussian),
  rotate: (image) => session.rotateImage(image, 30),
  flip: (image) => session.flipImageY(image),
};
for (const [name, edit] of Object.entries(REGION_EDITS)) {
  save(`region-${name}`, samples.letter, (image) => {
    session.resizeImage(image, SIDE, SIDE, ResizeFilterMethod.NEAREST);
    session.setImageRoI(image, 44, 16, 68, 68);
    edit(image);
  });
}

const BLACK = { r: 0, g: 0, b: 0, a: 1 };
save('atlas', samples.atlas);
save('padding-4', session.fillUnusedPixels(samples.atlas, BLACK, 4));
save('padding-all', session.fillUnusedPixels(samples.atlas, BLACK));

save('albedo', samples.albedo);
save('srgb-off', session.generateMipmaps(samples.albedo)[1]);
save('srgb-on', session.generateMipmaps(samples.albedo, { srgb: true })[1]);

const cutOut = { srgb: true, alpha: 'weighted' };
save('foliage', samples.foliage, (image) => {
  alphaTest(image);
  session.resizeImage(image, SIDE, SIDE, ResizeFilterMethod.BOX);
});
save('cutoff-off', session.generateMipmaps(samples.foliage, cutOut)[3], alphaTest);
save('cutoff-on', session.generateMipmaps(samples.foliage, { ...cutOut, alphaCutoff: 0.5 })[3], alphaTest);

save('mask-off', session.generateMipmaps(samples.atlas)[3]);
save('mask-on', session.generateMipmaps(samples.atlas, { validityMask: samples['uv-mask'] })[3]);

save('height', samples.height);
for (const convention of ['opengl', 'directx']) {
  const options = { convention, edgeFilter: EdgeFilter.Repeat };
  save(`normal-${convention}`, session.convertHeightMapToNormalMap(samples.height, 0.05, options));
}

save('occlusion', samples.occlusion);
save('gloss', samples.gloss);
save(
  'orm',
  session.packImageChannels({
    r: { image: samples.occlusion },
    g: { image: samples.gloss, invert: true },
    b: 0,
  }),
);
