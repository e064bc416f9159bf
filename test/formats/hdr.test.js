const { expectError, seeded } = require('../support/common');
const { hdr } = require('../support/files/bitmaps');
const { imported, exported } = require('../support/files/fields');

/** With the exponent 136, a mantissa stands for itself. */
const red = (value) => [value, 0, 0, 136];
const reds = (file) => imported(file).values.filter((_, i) => i % 3 === 0);

test('flat pixels, with no exposure applied', () => {
  const file = hdr('-Y 1 +X 2', [128, 64, 255, 129, 9, 9, 9, 0], 'EXPOSURE=4\n# a comment\n');
  expect(imported(file)).toEqual({
    format: 'RGB_Float32',
    size: [2, 1],
    values: [1, 0.5, 255 / 128, 0, 0, 0],
  });
});

test.each([
  ['-Y 2 +X 3', [1, 2, 3, 4, 5, 6]],
  ['-Y 2 -X 3', [3, 2, 1, 6, 5, 4]],
  ['+Y 2 +X 3', [4, 5, 6, 1, 2, 3]],
  ['+Y 2 -X 3', [6, 5, 4, 3, 2, 1]],
  ['+X 3 -Y 2', [1, 3, 5, 2, 4, 6]],
  ['+X 3 +Y 2', [2, 4, 6, 1, 3, 5]],
  ['-X 3 -Y 2', [5, 3, 1, 6, 4, 2]],
  ['-X 3 +Y 2', [6, 4, 2, 5, 3, 1]],
])('the axes %s', (resolution, values) => {
  expect(reds(hdr(resolution, [1, 2, 3, 4, 5, 6].map(red)))).toEqual(values);
});

test('old runs repeat a pixel, and a second marker counts 256 times', () => {
  const file = hdr('-Y 1 +X 260', [red(5), [1, 1, 1, 2], [1, 1, 1, 1], red(6)]);
  expect(reds(file)).toEqual([...Array(259).fill(5), 6]);
});

test('new runs code each component', () => {
  const line = [
    [2, 2, 0, 8],
    [3, 1, 2, 3, 133, 4],
    [136, 0],
    [136, 0],
    [136, 136],
  ];
  expect(reds(hdr('-Y 1 +X 8', line))).toEqual([1, 2, 3, 4, 4, 4, 4, 4]);
});

test('XYZ becomes RGB, and its white stays white', () => {
  const { values } = imported(hdr('-Y 1 +X 1', [128, 128, 128, 129], 'FORMAT=32-bit_rle_xyze\n'));
  for (const value of values) expect(value).toBeCloseTo(1, 5);
});

test.each([
  ['a run beyond the line', hdr('-Y 1 +X 2', [red(5), [1, 1, 1, 2]])],
  ['a line of another length', hdr('-Y 1 +X 8', [2, 2, 0, 9, 137, 0, 137, 0, 137, 0, 137, 0])],
  ['one axis twice', hdr('-Y 1 +Y 1', red(1))],
  ['no resolution', hdr('wide', red(1))],
])('%s is an error', (_, file) => {
  expectError('DECODE_FAILED', () => imported(file));
});

describe('export', () => {
  const again = (width, values) =>
    imported(exported('RGB_Float32', [width, values.length / 3 / width], Float32Array.from(values), 'hdr'))
      .values;

  test.each([7, 8, 300, 32768])('at a width of %i rounds to the nearest step, and only once', (width) => {
    const random = seeded(width);
    const values = Float32Array.from({ length: 3 * width }, (_, i) =>
      i % 900 < 500 ? random.next() * 2 ** random.int(-9, 9) : 3,
    );
    const rounded = again(width, values);
    const brightest = (i) => Math.max(...rounded.slice(i - (i % 3), i - (i % 3) + 3));
    const step = (i) => 2 ** (Math.floor(Math.log2(brightest(i))) - 7);
    expect(values.findIndex((value, i) => !(Math.abs(rounded[i] - value) <= step(i) / 2))).toBe(-1);
    expect(again(width, rounded).every((value, i) => value === rounded[i])).toBe(true);
  });

  test('clamps what the format lacks', () => {
    expect(again(3, [-1, NaN, 1.999, Infinity, 0, 0, 1e-40, 0, 0])).toEqual([
      0,
      0,
      2,
      255 * 2 ** 119,
      0,
      0,
      0,
      0,
      0,
    ]);
  });
});
