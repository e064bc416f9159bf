// The environment functions, from a panorama with a small sun.
const { ImageSession } = require('texelkit');
const { digest, hashImage, hashTexture, picture } = require('./pictures');

module.exports = (hashes) => {
  const session = new ImageSession();
  const hash = (result) =>
    typeof result === 'number'
      ? hashImage(session, result)
      : result.levels
        ? hashTexture(session, result)
        : digest(JSON.stringify(result));

  for (const kind of ['float', 'half', 'rgba']) {
    const record = (name, input, ...rest) => {
      const result = session[name](input, ...rest);
      hashes[`${name} ${JSON.stringify(rest)}: ${kind}`] = hash(result);
      return result;
    };
    const panorama = picture(session, kind, 150, 75);
    session.fillImageWithColor(panorama, { r: 9000, g: 8000, b: 5000, a: 1 }, 40, 20, 2, 1);
    for (const size of [5, 70])
      record('convertPanoramaToCube', panorama, size, { rotation: 33, mirror: true });
    const cube = record('convertPanoramaToCube', panorama, 32);
    for (const width of [30, 170]) record('convertCubeToPanorama', cube, width);
    record('convertSheetToCube', record('convertCubeToSheet', cube, '3:4'));
    for (const effort of [0, 5]) record('prefilterEnvironment', cube, { size: 16, levels: 4, effort });
    record('computeIrradiance', cube, { size: 7 });
    record('computeSphericalHarmonics', cube);
    for (const operator of ['neutral', 'aces', 'agx', 'reinhard', 'clip'])
      record('toneMapImage', panorama, { operator, exposure: -1.5 });
  }
  hashes.createBrdfLookupImage = hash(session.createBrdfLookupImage(19));
  session.dispose();
};
