// PNG in, resize to half, PNG out, beside sharp. Both read files that sharp wrote.
const { ImageSession, ResizeFilterMethod } = require('texelkit');
const { THREADS, wanted, measure, loadSharp, printTable } = require('../support/common');
const { inputDefinition } = require('../support/input');

const SIZE = 4096;
const HALF = SIZE / 2;

const sharp = loadSharp();
const session = new ImageSession({ threads: THREADS });
const fromPixels = ({ data, width, height }) => sharp(data, { raw: { width, height, channels: 4 } });

/** Each side returns the file that it wrote, if any. */
async function compare(name, ours, peer) {
  if (!wanted(name)) return [];
  const time = async (run) => {
    let file;
    const finish = (output) => {
      file = output;
      session.deleteImages(session.getAllImages());
    };
    return { ms: await measure(run, { finish }), megabytes: file && file.length / 1e6 };
  };
  const [us, them] = [await time(ours), await time(peer)];
  return [
    {
      Operation: name,
      'texelkit, ms': us.ms,
      'sharp, ms': them.ms,
      'Times as fast': them.ms / us.ms,
      'texelkit, MB': us.megabytes,
      'sharp, MB': them.megabytes,
    },
  ];
}

function importHalved(file) {
  const image = session.createImageFromData(file);
  session.resizeImage(image, HALF, HALF, ResizeFilterMethod.MITCHELL);
  return image;
}

async function main() {
  const definition = inputDefinition(SIZE);
  const rows = [];
  let file;
  // sharp writes no row filters by default; most other encoders do.
  for (const adaptiveFiltering of [false, true]) {
    file = await fromPixels(definition).png({ adaptiveFiltering }).toBuffer();
    rows.push(
      await compare(
        `${adaptiveFiltering ? 'Filtered' : 'Unfiltered'} PNG in, resize to ${HALF}², PNG out`,
        () => session.exportImageToData(importHalved(file), 'png'),
        () => sharp(file).resize(HALF, HALF, { kernel: 'mitchell' }).png().toBuffer(),
      ),
    );
  }
  const half = session.getImageDefinition(importHalved(file));
  rows.push(
    await compare(
      'Filtered PNG in',
      () => void session.createImageFromData(file),
      async () => void (await sharp(file).raw().toBuffer()),
    ),
    await compare(
      `PNG out, ${HALF}²`,
      () => session.exportImageToData(session.createImageFromDefinition(half), 'png'),
      () => fromPixels(half).png().toBuffer(),
    ),
  );
  printTable(`PNG, ${SIZE}² RGBA 8-bit`, rows.flat());
}

main();
