const { ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const model = require('../support/environments');

const { colorAt, lightsOf, meanOf, paintCube, paintPanorama, toFaces, toImage, toPicture, toTexture } = model;

const session = new ImageSession();
afterEach(() => session.deleteImages(session.getAllImages()));

const byDirection = (direction) => direction.map((each) => 1 + each);
const toCube = (picture, size, options) =>
  session.convertPanoramaToCube(toImage(session, picture), size, options);

function largestDifference(found, expected) {
  const [a, b] = [found, expected].map((pictures) => [pictures].flat().flatMap(({ rgb }) => [...rgb]));
  expect(a.length).toBe(b.length);
  return a.reduce((largest, value, i) => Math.max(largest, Math.abs(value - b[i])), 0);
}

describe('convertPanoramaToCube', () => {
  test('gives a linear colour cube, a quarter of the width', () => {
    const cube = toCube(paintPanorama(64, byDirection));
    expect(cube).toEqual({ shape: 'cube', role: 'color', colorSpace: 'linear', levels: [expect.any(Array)] });
    expect(session.getImageDefinitions(cube.levels[0])).toMatchObject(
      Array(6).fill({ width: 16, height: 16, layout: ImageLayout.RGB, type: ImageComponentType.Float32 }),
    );
  });

  test.each([
    [9, 0.03],
    [32, 0.01],
    [45, 0.01],
    [100, 0.02],
  ])('orients all six faces at a size of %d', (size, tolerance) => {
    const faces = toFaces(session, toCube(paintPanorama(128, byDirection), size));
    expect(largestDifference(faces, paintCube(size, byDirection))).toBeLessThan(tolerance);
  });

  test('puts the middle of the panorama at +X, and three quarters of its width at +Z', () => {
    const faces = toFaces(
      session,
      toCube(
        model.paint(64, 32, (x, y) => [x + 0.5, y + 0.5, 0]),
        17,
      ),
    );
    expect(colorAt(faces[0], 8, 8)[0]).toBeCloseTo(32, 1);
    expect(colorAt(faces[4], 8, 8)[0]).toBeCloseTo(48, 1);
    expect(colorAt(faces[2], 8, 8)[1]).toBeLessThan(2);
  });

  test('interpolates when it enlarges', () => {
    const faces = toFaces(session, toCube(paintPanorama(32, byDirection), 64));
    expect(largestDifference(faces[1], paintCube(64, byDirection)[1])).toBeLessThan(0.015);
  });

  test.each([
    [{ rotation: 90 }, ([x, y, z]) => [-z, y, x]],
    [{ rotation: -450 }, ([x, y, z]) => [z, y, -x]],
    [{ rotation: 30 }, ([x, y, z]) => [Math.sqrt(0.75) * x - z / 2, y, Math.sqrt(0.75) * z + x / 2]],
    [{ mirror: true }, ([x, y, z]) => [-x, y, z]],
    [{ rotation: 90, mirror: true }, ([x, y, z]) => [-z, y, -x]],
  ])('places the environment by %j', (options, origin) => {
    const faces = toFaces(session, toCube(paintPanorama(128, byDirection), 32, options));
    expect(
      largestDifference(
        faces,
        paintCube(32, (direction) => byDirection(origin(direction))),
      ),
    ).toBeLessThan(0.01);
  });

  test.each([1, 2, 3, 7, 16, 21, 32, 43])('keeps the energy of a one-pixel sun at a size of %d', (size) => {
    const random = seeded(size);
    const night = paintPanorama(128, () => [0, 0, 0]);
    const anywhere = () => [0, 0, 0].map(() => random.next() - 0.5);
    const nearCorner = () => anywhere().map((each) => 1 + each / 5);
    for (const sun of [[1, 1, 1], [0, 1, 0], [1, -1, 0], [-1, 0, 1e-6], nearCorner(), anywhere()]) {
      const faces = toFaces(session, toCube(model.withSun(night, sun, [1, 1, 1]), size));
      expect(Math.abs(4 * Math.PI * meanOf(lightsOf(faces))[0] - 1)).toBeLessThan(0.03);
    }
  });

  test.each([
    [2, 1],
    [2, 40],
    [256, 1],
    [256, 5],
    [250, 33],
    [64, 70],
  ])('keeps a constant from a width of %d to a size of %d', (width, size) => {
    const constant = () => [0.25, 0.5, 0.75];
    const faces = toFaces(session, toCube(paintPanorama(width, constant), size, { rotation: 17 }));
    expect(largestDifference(faces, paintCube(size, constant))).toBeLessThan(1e-6);
  });

  test.each([
    [64, 64, '128x64'],
    [40, 30, '60x30'],
  ])('refuses %dx%d, and says what would do', (width, height, expected) => {
    const image = session.createImageFromDefinition({ width, height });
    const { message } = expectError('INVALID_ARGUMENT', () => session.convertPanoramaToCube(image));
    expect(message).toContain(`such as ${expected}, but got ${width}x${height}`);
  });
});

describe('convertCubeToPanorama', () => {
  const toPanorama = (faces, width) =>
    toPicture(session, session.convertCubeToPanorama(toTexture(session, faces), width));

  test.each([
    [undefined, 128],
    [50, 50],
    [300, 300],
  ])('orients the panorama, for a width of %s', (width, expected) => {
    const found = toPanorama(paintCube(32, byDirection), width);
    // The mean of a pixel at a pole is a sixth of a pixel from its centre.
    const coarsest = Math.max((2 * Math.PI) / expected, 2 / 32);
    expect(largestDifference(found, paintPanorama(expected, byDirection))).toBeLessThan(coarsest / 5);
  });

  test.each([2, 10, 128, 200])('keeps the energy of one texel at a width of %d', (width) => {
    for (const [face, x, y] of [
      [0, 0, 0],
      [2, 16, 15],
      [5, 31, 9],
    ]) {
      const faces = paintCube(32, () => [0, 0, 0]);
      faces[face].rgb[3 * (32 * y + x)] = 1000;
      const kept = meanOf(lightsOf(toPanorama(faces, width)))[0] / meanOf(lightsOf(faces))[0];
      expect(Math.abs(kept - 1)).toBeLessThan(0.03);
    }
  });

  test.each([1, 15, 16, 17])('keeps a constant from a size of %d', (size) => {
    const constant = () => [0.25, 0.5, 0.75];
    const found = toPanorama(paintCube(size, constant), 60);
    expect(largestDifference(found, paintPanorama(60, constant))).toBeLessThan(1e-6);
  });
});

describe('sheets', () => {
  const createFaces = () =>
    [0, 1, 2, 3, 4, 5].map((face) =>
      session.createImageFromDefinition({
        width: 2,
        height: 2,
        layout: ImageLayout.Lum,
        data: Uint8Array.from([1, 2, 3, 4], (corner) => 10 * face + corner),
      }),
    );
  const dataOf = (image) => [...session.getImageDefinition(image).data];

  // prettier-ignore
  test.each([
    ['4:3', 8, [
      0, 0, 21, 22, 0, 0, 0, 0,
      0, 0, 23, 24, 0, 0, 0, 0,
      11, 12, 41, 42, 1, 2, 51, 52,
      13, 14, 43, 44, 3, 4, 53, 54,
      0, 0, 31, 32, 0, 0, 0, 0,
      0, 0, 33, 34, 0, 0, 0, 0,
    ]],
    ['3:4', 6, [
      0, 0, 21, 22, 0, 0,
      0, 0, 23, 24, 0, 0,
      11, 12, 41, 42, 1, 2,
      13, 14, 43, 44, 3, 4,
      0, 0, 31, 32, 0, 0,
      0, 0, 33, 34, 0, 0,
      0, 0, 54, 53, 0, 0,
      0, 0, 52, 51, 0, 0,
    ]],
    ['6:1', 12, [
      1, 2, 11, 12, 21, 22, 31, 32, 41, 42, 51, 52,
      3, 4, 13, 14, 23, 24, 33, 34, 43, 44, 53, 54,
    ]],
    ['1:6', 2, [1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23, 24, 31, 32, 33, 34, 41, 42, 43, 44, 51, 52, 53, 54]],
  ])('%s goes there and back', (layout, width, expected) => {
    const faces = createFaces();
    const sheet = session.convertCubeToSheet({ shape: 'cube', levels: [faces] }, layout);
    expect([session.getImageSize(sheet).width, dataOf(sheet)]).toEqual([width, expected]);
    const cube = session.convertSheetToCube(sheet);
    expect(cube).toMatchObject({ shape: 'cube', role: 'color', colorSpace: 'srgb' });
    expect(cube.levels[0].map(dataOf)).toEqual(faces.map(dataOf));
  });

  test.each(['4:3', '3:4'])('the faces of the cross %s meet without a step', (layout) => {
    const sheet = toPicture(
      session,
      session.convertCubeToSheet(toTexture(session, paintCube(8, byDirection)), layout),
    );
    let largest = 0;
    for (let y = 1; y < sheet.height; y++) {
      for (let x = 1; x < sheet.width; x++) {
        const [own, ...others] = [colorAt(sheet, x, y), colorAt(sheet, x - 1, y), colorAt(sheet, x, y - 1)];
        for (const other of others.filter((color) => color[0] > 0 && own[0] > 0))
          largest = Math.max(largest, Math.hypot(...own.map((value, c) => value - other[c])));
      }
    }
    expect(largest).toBeGreaterThan(0.2);
    expect(largest).toBeLessThan(0.26);
  });

  test('keeps every bit of a float, and calls it linear', () => {
    const data = seeded(1).bytes(6 * 36 * 32);
    const definition = { width: 6, height: 36, type: ImageComponentType.Float64, data };
    const cube = session.convertSheetToCube(session.createImageFromDefinition(definition));
    const again = session.convertSheetToCube(session.convertCubeToSheet(cube, '3:4'));
    expect(again.colorSpace).toBe('linear');
    expect(session.getImageDefinition(session.convertCubeToSheet(again, '1:6')).data).toEqual(
      definition.data,
    );
  });

  test('refuses other proportions, and says what would do', () => {
    const image = session.createImageFromDefinition({ width: 64, height: 50 });
    const { message } = expectError('INVALID_ARGUMENT', () => session.convertSheetToCube(image));
    expect(message).toMatch(/4:3 or 3:4.*6:1 or 1:6.*64x48.*but got 64x50/);
  });
});
