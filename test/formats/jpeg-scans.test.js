const { seeded, expectError } = require('../support/common');
const { assertSame } = require('../support/compare');
const { join, be16 } = require('../support/files/fields');
const { randomBits, shape } = require('../support/pictures');
const { session, read, write, smooth, toSharp } = require('./support/photo');

const [END, SCAN, TABLES, FRAME] = [0xd9, 0xda, 0xc4, 0xc0].map((marker) => Buffer.of(0xff, marker));
const noise = (width, height, layout = 'RGB') => randomBits(seeded(3), shape(width, height, layout));
const segmentEnd = (file, start) => start + 2 + file.readUInt16BE(start + 2);

/** Like a frame of Motion JPEG. */
function withoutTables(file) {
  const start = file.indexOf(TABLES);
  return start < 0
    ? file
    : withoutTables(join(file.subarray(0, start), file.subarray(segmentEnd(file, start))));
}

/** Ten copies of an 8x8 image, one below the other, with a restart marker between each two. */
function withRestarts(stray = []) {
  const file = write(noise(8, 8, 'Lum'), 'jpg');
  file.writeUInt16BE(80, file.indexOf(FRAME) + 5);
  const scan = file.indexOf(SCAN);
  const data = file.subarray(segmentEnd(file, scan), -2);
  const more = Array.from({ length: 9 }, (_, i) => [stray, 0xff, 0xd0 + (i % 8), data]);
  return join(file.subarray(0, scan), 0xff, 0xdd, be16(4, 1), file.subarray(scan, -2), more, END);
}

describe.each([
  ['baseline', () => write(noise(35, 21), 'jpg', { quality: 60 })],
  ['grey', () => write(smooth(35, 21, 'Lum'), 'jpg')],
  ['progressive', () => toSharp(noise(35, 21)).jpeg({ progressive: true, quality: 60 }).toBuffer()],
  ['smooth and progressive', () => toSharp(smooth(99, 70)).jpeg({ progressive: true }).toBuffer()],
  ['without tables', () => withoutTables(write(noise(20, 17), 'jpg', { effort: 0, quality: 80 }))],
  ['with restarts', withRestarts],
])('%s', (_, make) => {
  test('cut anywhere and closed with an end marker is refused', async () => {
    const file = await make();
    read(file);
    const outcomes = new Set();
    for (
      let length = file.length - 3;
      length > file.indexOf(SCAN);
      length -= length > file.length - 40 ? 1 : 5
    ) {
      try {
        session.createImageFromData(join(file.subarray(0, length), END));
        // Only the 0 that follows a byte of 255 may go.
        if (length < file.length - 3 || file[length] !== 0)
          outcomes.add(`opened at ${length} of ${file.length}`);
      } catch ({ code }) {
        outcomes.add(code);
      }
    }
    expect([...outcomes]).toEqual(['DECODE_FAILED']);
  });

  test('opens with stray bytes before any marker', async () => {
    const file = await make();
    for (const at of [file.indexOf(SCAN), file.lastIndexOf(SCAN), file.length - 2]) {
      assertSame(read(join(file.subarray(0, at), 'stray bytes', 0xff, file.subarray(at))), read(file));
    }
  });
});

test('a progressive file that lacks its last scan is refused', async () => {
  const file = await toSharp(noise(35, 21)).jpeg({ progressive: true }).toBuffer();
  expectError('DECODE_FAILED', () => read(join(file.subarray(0, file.lastIndexOf(TABLES)), END)));
});

test('a lost restart interval is refused, and stray bytes after one are not', () => {
  const file = withRestarts();
  const [from, to] = [0xd2, 0xd3].map((marker) => file.indexOf(Buffer.of(0xff, marker)));
  expectError('DECODE_FAILED', () => read(join(file.subarray(0, from), file.subarray(to))));
  assertSame(read(withRestarts('stray')), read(file));
});

test('a large file is checked as well', () => {
  const file = write(noise(300, 300), 'jpg');
  read(file);
  expectError('DECODE_FAILED', () => read(join(file.subarray(0, file.length >> 2), END)));
});

test("a TIFF's JPEG strip that ends early is refused", () => {
  const file = write(noise(32, 32), 'tif', { compression: 'jpeg' });
  read(file);
  END.copy(file, file.indexOf(SCAN) + 500);
  expectError('DECODE_FAILED', () => read(file));
});
