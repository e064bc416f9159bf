// OpenImageIO writes each compression method, and both libraries read it.
const fs = require('node:fs');
const path = require('node:path');
const { temporaryFolder } = require('../support/common');
const { imported } = require('../support/files/fields');
const { runOiio, describeWithOiio } = require('../support/files/oiio');

const folder = temporaryFolder();
const named = (type, ...names) => Object.fromEntries(names.map((name) => [name, type]));

const ARRANGEMENTS = {
  'half RGBA': { width: 67, height: 70, channels: named('half', 'R', 'G', 'B', 'A') },
  'tiles of float RGB': { width: 45, height: 37, tile: 32, channels: named('float', 'R', 'G', 'B') },
  'a thin strip': { width: 3, height: 300, channels: named('half', 'Y') },
  'many values': { width: 600, height: 33, noise: 1, channels: named('float', 'Y') },
  layers: {
    width: 33,
    height: 20,
    channels: {
      ...named('half', 'R', 'G', 'B', 'b.R', 'b.G', 'b.B', 'c.R', 'c.A'),
      ...named('float', 'A', 'Z', 'd.Y'),
    },
  },
};
const METHODS = ['none', 'rle', 'zips', 'zip', 'piz', 'pxr24', 'b44', 'b44a', 'dwaa', 'dwab'];

describeWithOiio('files from OpenImageIO', () => {
  const jobs = METHODS.flatMap((compression) =>
    Object.entries(ARRANGEMENTS).map(([name, write]) => ({
      name: `${compression}, ${name}`,
      path: path.join(folder, `${compression} ${name}.exr`),
      write: { ...write, compression },
    })),
  );
  let results;
  beforeAll(() => (results = runOiio(jobs)), 60_000);

  test.each(jobs.map((job, i) => [job.name, job, i]))('%s', (name, job, index) => {
    const { channels, values: expected } = results[index];
    // DWA's transform is in floats, whose last bit may move a half by a step or two on the way to linear.
    const tolerance = name.startsWith('dwa') ? 0.005 : 0;
    channels.forEach((channel, c) => {
      const { values } = imported(fs.readFileSync(job.path), { channels: channel });
      const errors = values.map(
        (value, i) => Math.abs(value - expected[i * channels.length + c]) / Math.max(1, Math.abs(value)),
      );
      expect(values.length * channels.length).toBe(expected.length);
      expect(errors.findIndex((error) => !(error <= tolerance))).toBe(-1);
      expect(errors.filter((error) => error > 0).length).toBeLessThan(values.length / 100);
    });
  });
});
