// Random arguments for the twins of the texture and environment functions.

/** As `argumentMakers`. `world.fresh(width, height)` makes an image. */
function textureArgumentMakers({ int, pick, next }, world) {
  const role = () => pick([undefined, 'color', 'cutout', 'normal', 'data', 'exact']);
  const texture = () => ({ shape: '2d', levels: [[world.image()]], role: role() });
  const cube = () => ({ shape: 'cube', levels: [Array(6).fill(world.fresh(8, 8))] });
  const encoding = () =>
    pick([
      ['png', {}],
      ['exr', {}],
      ['dds', { compression: 'auto' }],
      ['ktx2', { target: 'desktop', maxSize: 32 }],
    ]);
  const toFile = (source, [extension, options]) => [source, world.newFile(extension), options];
  const bytes = () => Uint8Array.from(world.fileBytes);

  return {
    cleanTexture: () => [texture()],
    computeIrradiance: () => [cube(), { size: int(1, 4) }],
    computeSphericalHarmonics: () => [cube()],
    convertCubeToPanorama: () => [cube()],
    convertCubeToSheet: () => [cube(), pick(['4:3', '1:6'])],
    convertPanoramaToCube: () => [world.fresh(32, 16), int(1, 9), { rotation: 360 * next() }],
    convertSheetToCube: () => [world.fresh(12, 16)],
    convertTexture: () => toFile(world.file, encoding()),
    convertTextureToData: () => [bytes(), ...encoding()],
    createBrdfLookupImage: () => [int(1, 8)],
    createTexture: () => [[world.image()], { role: role() }],
    deleteTexture: () => [texture()],
    exportTexture: () => toFile(texture(), encoding()),
    exportTextureToData: () => [texture(), ...encoding()],
    generateTextureMipmaps: () => [next() < 0.3 ? cube() : texture()],
    getTextureFilterOptions: () => [texture()],
    importTexture: () => [bytes(), { role: role() }],
    prefilterEnvironment: () => [cube(), { size: 8, levels: 3 }],
    resizeTexture: () => [texture(), int(1, 70), int(1, 70)],
    toneMapImage: () => [world.image(), { operator: pick(['neutral', 'agx']) }],
  };
}

const RETURNS_IMAGE = /^(convertCubeTo|toneMap)/;

/** The handles in such a function's result, if it is a texture or an image. */
const textureImagesIn = (name, result) => (RETURNS_IMAGE.test(name) ? [result] : result?.levels?.flat?.());

module.exports = { textureArgumentMakers, textureImagesIn };
