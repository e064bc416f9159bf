const { ImageSession, ImageLayout, ImageComponentType, EdgeFilter } = require('texelkit');
const { expectError } = require('../support/common');
const { IMAGE, SIGNATURES, sizeFor } = require('../support/signatures');

let session;
let image;
beforeEach(() => {
  session = new ImageSession();
  const data = Float32Array.from({ length: 72 }, (_, i) => i / 72);
  image = session.createImageFromDefinition({
    width: 6,
    height: 4,
    layout: ImageLayout.RGB,
    type: ImageComponentType.Float32,
    data,
  });
  session.setImageRoI(image, 1, 1, 4, 2);
});
afterEach(() => session.dispose());

/** Puts a handle in the place of IMAGE. */
function bind(value, handle) {
  if (value === IMAGE) return handle;
  if (Array.isArray(value)) return value.map((each) => bind(each, handle));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, bind(each, handle)]));
}

const holdsImage = (value) =>
  value === IMAGE || (typeof value === 'object' && Object.values(value).some(holdsImage));

const state = () =>
  JSON.stringify(
    session.getAllImages().map((each) => [session.getImageDefinition(each), session.getImageRoI(each)]),
  );

/** Returns the message, after the function's name. */
function refusal(code, name, args) {
  const before = state();
  const { message } = expectError(code, () => session[name](...args));
  expect(state()).toBe(before);
  expect(message.slice(0, name.length + 2)).toBe(`${name}: `);
  return message.slice(name.length + 2);
}

test('every pixel function is listed here', () => {
  const isOther =
    /^(constructor|dispose|getAllImages|getMemoryUsage|readImageInfo|createImageFromData)$|[mx]port|^convertTexture/;
  const names = Object.getOwnPropertyNames(ImageSession.prototype).filter((name) => !isOther.test(name));
  expect(Object.keys(SIGNATURES).sort()).toEqual(names.sort());
});

describe.each(Object.entries(SIGNATURES))('%s', (name, signature) => {
  const parameters = Object.entries(signature);
  const argsWith = (changed, value) =>
    parameters.map(([key, { good }]) => bind(key === changed ? value : good, image));

  beforeEach(() => {
    const size = sizeFor(name);
    if (size) session.resizeImage(image, size.width, size.height);
  });

  test('refuses each bad argument by name, and changes nothing', () => {
    for (const [key, { bad }] of parameters) {
      for (const value of bad) {
        expect(refusal('INVALID_ARGUMENT', name, argsWith(key, value))).toMatch(new RegExp(`\\b${key}\\b`));
      }
    }
    expect(() => session[name](...argsWith())).not.toThrow();
  });

  test('refuses stale and foreign handles, and a disposed session', () => {
    const stale = session.copyImage(image);
    session.deleteImage(stale);
    const foreign = new ImageSession().createImageFromDefinition({ width: 6, height: 4 });
    for (const [key, { good }] of parameters.filter(([, each]) => holdsImage(each.good))) {
      for (const handle of [stale, foreign, -1, image + 2 ** 32]) {
        expect(refusal('INVALID_HANDLE', name, argsWith(key, bind(good, handle)))).toContain(String(handle));
      }
    }
    session.dispose();
    expect(expectError('SESSION_DISPOSED', () => session[name](...argsWith())).message).toContain(name);
  });
});

test('a list with one stale handle changes none of the others', () => {
  const definition = { width: 1, height: 1 };
  refusal('INVALID_HANDLE', 'deleteImages', [[image, 0]]);
  refusal('INVALID_HANDLE', 'updateImagesFromDefinitions', [
    [image, 0],
    [definition, definition],
  ]);
});

test.each([
  ['getSubImage', 'a rectangle that sticks out', () => [image, 4, 0, 3, 1], /6x4/],
  ['getSubImage', 'a rectangle that starts outside', () => [image, -1, 0, 3, 1], /-1/],
  ['setImageRoI', 'an empty region', () => [image, 6, 0, 3, 1], /6x4/],
  ['compareImages', 'two sizes', (small) => [image, small], /6x4.*2x1|2x1.*6x4/],
  [
    'fillUnusedPixels',
    'a mask of another size',
    (small) => [image, undefined, 1, small, true],
    /validityMask.*2x1/,
  ],
  [
    'generateMipmaps',
    'a mask of another size',
    (small) => [image, { validityMask: small }],
    /validityMask.*2x1/,
  ],
  ['packImageChannels', 'two sizes', (small) => [{ r: { image }, g: { image: small } }], /width/],
  ['packImageChannels', 'constants without a size', () => [{ r: 1 }], /width/],
  ['convertFloat32To8BitsImage', 'integers', (small) => [small, 0, 1, true], /UInt8_Norm/],
  ['normalizeNormalMap', 'one channel', (small) => [small], /Lum/],
  ['generateMipmaps', 'a normal map of one channel', (small) => [small, { normalMap: true }], /Lum/],
  [
    'transformImage',
    'a canvas that reaches the horizon',
    () => [
      image,
      [
        [1, 0, 0],
        [0, 1, 0],
        [-0.25, 0, 1],
      ],
      EdgeFilter.Clamp,
      true,
    ],
    /matrix/,
  ],
])('%s refuses %s, and says why', (name, _, argsFor, reason) => {
  const small = session.createImageFromDefinition({ width: 2, height: 1, layout: ImageLayout.Lum });
  expect(refusal('INVALID_ARGUMENT', name, argsFor(small))).toMatch(reason);
});

test.each([{ threads: 0 }, { maxPixels: 1.5 }, { maxBytes: -1 }, { thread: 2 }])(
  'a session refuses %j',
  (options) => {
    expect(expectError('INVALID_ARGUMENT', () => new ImageSession(options)).message).toContain(
      Object.keys(options)[0],
    );
  },
);
