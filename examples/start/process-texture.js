// The library at work: import, pad the UV islands, resize, blur with wrap-around, split channels, export.
const fs = require('node:fs');
const path = require('node:path');
const {
  ImageSession,
  ImageLayout,
  BlurFilter,
  EdgeFilter,
  ResizeFilterMethod,
  getRuntimeInfo,
} = require('texelkit');

const PADDING = 16;
const BLUR_RADIUS = 2;

async function timed(name, step) {
  const start = performance.now();
  const result = await step();
  console.log(`  ${name.padEnd(36)}${(performance.now() - start).toFixed(1).padStart(8)} ms`);
  return result;
}

async function processTexture(file, outFolder) {
  const { simd, threads } = getRuntimeInfo();
  const session = new ImageSession();
  try {
    const info = await session.async.readImageInfo(file);
    const format = session.getImageFormatName(info.layout, info.type);
    console.log(
      `${path.basename(file)}: ${info.width}x${info.height} ${format}, on ${simd} with ${threads} threads`,
    );

    const channelNames = ImageLayout[info.layout].match(/Lum|[RGBA]/g);
    const hasAlpha = channelNames.length > 1 && channelNames.includes('A');
    const { isFloat } = session.getImagePixelInfoFromLayoutAndType(info.layout, info.type);
    const [width, height] = [info.width, info.height].map((side) => Math.ceil(side / 2));

    // Through async, since files with Basis Universal data need it.
    const image = await timed('import', () => session.async.importImage(file));
    await timed(`pad UV islands by ${PADDING} pixels`, () => {
      const unused = hasAlpha ? 'transparent' : { r: 0, g: 0, b: 0, a: 0 };
      session.fillUnusedPixels(image, unused, PADDING, 0, true, { keepAlpha: hasAlpha });
    });
    await timed(`resize to ${width}x${height}`, () =>
      session.resizeImage(image, width, height, ResizeFilterMethod.DEFAULT, {
        edgeFilter: EdgeFilter.Repeat,
      }),
    );
    await timed(`blur with wrap-around, radius ${BLUR_RADIUS}`, () =>
      session.blurImage(image, BLUR_RADIUS, BlurFilter.Gaussian, EdgeFilter.Repeat),
    );
    const channels = await timed('split channels', () => session.extractImageChannels(image));

    // PNG would clamp floats.
    const named = (suffix) =>
      path.join(outFolder, `${path.parse(file).name}_${suffix}.${isFloat ? 'tif' : 'png'}`);
    const outputs = [
      [image, named('processed')],
      ...channels.map((channel, i) => [channel, named(channelNames[i].toLowerCase())]),
    ];
    fs.mkdirSync(outFolder, { recursive: true });
    await timed(`export ${outputs.length} files`, () =>
      outputs.forEach((each) => session.exportImage(...each)),
    );
    for (const [, output] of outputs)
      console.log(`wrote ${output} (${Math.ceil(fs.statSync(output).size / 1024)} KiB)`);
  } finally {
    session.dispose();
  }
}

module.exports = { processTexture };
