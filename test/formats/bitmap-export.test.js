// What the bitmap encoders write must give OpenImageIO the same pixels.
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { seeded, temporaryFolder } = require('../support/common');
const { runOiio, describeWithOiio } = require('../support/files/oiio');

const folder = temporaryFolder();
const [width, height] = [141, 37];
const ALL = ['Lum', 'LumA', 'RGB', 'RGBA'];

const CASES = [
  ['tga', ALL, ['UInt8_Norm'], ['none', 'rle']],
  ['bmp', ['Lum', 'RGB', 'RGBA'], ['UInt8_Norm']],
  // OpenImageIO 2.4 misreads 16-bit PNM and has no PAM, so pnm.test.js checks those byte by byte.
  ['pnm', ['Lum', 'RGB'], ['UInt8_Norm']],
  ['pfm', ['Lum', 'RGB'], ['Float32']],
  ['hdr', ['RGB'], ['Float32']],
  ['exr', ALL, ['Float16', 'Float32'], ['none', 'zips', 'zip']],
].flatMap(([extension, layouts, types, methods = [undefined]]) =>
  layouts.flatMap((layout) =>
    types.flatMap((type) => methods.map((compression) => ({ extension, layout, type, compression }))),
  ),
);

describeWithOiio('OpenImageIO reads', () => {
  const session = new ImageSession();
  afterAll(() => session.dispose());
  let images, results;

  beforeAll(() => {
    const data = seeded(3)
      .bytes(width * height * 4)
      .fill(77, 2000, 9000);
    const picture = session.createImageFromDefinition({ width, height, data });
    images = CASES.map(({ layout, type }) =>
      session.convertImage(picture, ImageLayout[layout], ImageComponentType[type]),
    );
    const jobs = CASES.map(({ extension }, i) => ({ path: path.join(folder, `${i}.${extension}`) }));
    CASES.forEach(({ compression }, i) => session.exportImage(images[i], jobs[i].path, { compression }));
    results = runOiio(jobs);
  }, 60_000);

  test.each(CASES.map((entry, index) => ({ ...entry, index })))(
    '$extension $layout $type $compression',
    ({ extension, index }) => {
      const { size, channels, values } = results[index];
      expect([...size, channels.length]).toEqual([
        width,
        height,
        session.getImagePixelInfo(images[index]).componentCount,
      ]);
      const { data } = session.convertImageToDefinition(
        images[index],
        ImageLayout.Undefined,
        ImageComponentType.Float32,
      );
      // Radiance has eight bits below the brightest component; integers are divided in another way.
      const tolerance = { hdr: 2 ** -8, exr: 0, pfm: 0 }[extension] ?? 2e-7;
      expect(
        new Float32Array(data.buffer).findIndex((value, i) => !(Math.abs(value - values[i]) <= tolerance)),
      ).toBe(-1);
    },
  );
});
