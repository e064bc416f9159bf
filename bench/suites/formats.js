// Looks for cliffs: every operation in all 228 formats, as cost per byte relative to RGBA of the same type.
const {
  BlurFilter,
  EdgeFilter,
  ImageComponentType: Type,
  ImageLayout: Layout,
  ImageSession,
} = require('texelkit');
const { THREADS, figure, flags, printTable, wanted } = require('../support/common');
const { inputDefinition } = require('../support/input');
const { withGutters } = require('../support/operation-cases');
const { timeCall } = require('../support/time-call');

const SIZE = 1024;
const COLOR = { r: 1, g: 0.5, b: 0, a: 1 };

const session = new ImageSession({ threads: THREADS });
const definition = inputDefinition(SIZE);
const source = session.createImageFromDefinition(definition);
const mask = session.extractImageComponents(
  session.createImageFromDefinition(withGutters(definition)),
  Layout.A,
)[0];

const otherType = (image) =>
  session.getImageComponentType(image) === Type.Float32 ? Type.UInt8_Norm : Type.Float32;
const OPERATIONS = {
  Convert: (s, image) => s.convertImage(image, Layout.Undefined, otherType(image)),
  Resize: (s, image) => s.resizeImage(image, 375, 375),
  'Gaussian, radius 12': (s, image) => s.blurImage(image, 12),
  'Gaussian, radius 48': (s, image) => s.blurImage(image, 48),
  'Box, radius 12': (s, image) => s.blurImage(image, 12, BlurFilter.Box),
  Rotate: (s, image) => s.rotateImage(image, 30, undefined, undefined, EdgeFilter.Repeat),
  'Quarter turn': (s, image) => s.rotateImage(image, 90),
  Flip: (s, image) => s.flipImageY(image),
  Invert: (s, image) => s.invertImageColor(image),
  Fill: (s, image) => s.fillImageWithColor(image, COLOR),
  'Channel split': (s, image) => s.extractImageChannels(image),
  'Colour range': (s, image) => s.getImageColorRange(image),
  'Fill unused pixels': (s, image) => s.fillUnusedPixels(image, COLOR, -1, mask),
  'Mip chain': (s, image) => s.generateMipmaps(image),
};

const members = (values) => Object.values(values).filter((value) => typeof value === 'number' && value > 0);

/** For one type: each layout's cost per byte over RGBA's. */
async function ratiosOf(run, type) {
  const costs = new Map();
  for (const layout of members(Layout)) {
    const image = session.convertImage(source, layout, type);
    const rough = await timeCall(session, image, run, Number(flags.runs ?? 3));
    // Waking a thread takes as long as the quickest calls, and varies much.
    const time = rough < 1 ? await timeCall(session, image, run, 41) : rough;
    costs.set(layout, time / session.getImagePixelInfo(image).bytesPerPixel);
    session.deleteImage(image);
  }
  return [...costs].map(([layout, cost]) => ({
    format: session.getImageFormatName(layout, type),
    ratio: cost / costs.get(Layout.RGBA),
    limited:
      session.getImagePixelInfoFromLayoutAndType(layout, type).bitsPerComponent <= 16 ||
      type === Type.Float32,
  }));
}

const worst = (results) => results.reduce((a, b) => (b.ratio > a.ratio ? b : a));
const describe = ({ format, ratio }) => `${figure(ratio)}× (${format})`;

async function main() {
  const rows = [];
  for (const [name, run] of Object.entries(OPERATIONS).filter(([name]) => wanted(name))) {
    const results = [];
    for (const type of members(Type)) results.push(...(await ratiosOf(run, type)));
    const limited = results.filter((result) => result.limited);
    rows.push({
      Operation: name,
      'Worst up to 16 bits and Float32': describe(worst(limited)),
      'Worst of the wider types': describe(worst(results.filter((result) => !result.limited))),
    });
  }
  printTable(`Cost per byte beside RGBA of the same type, on ${SIZE}²`, rows);
}

main();
