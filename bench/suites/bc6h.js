// BC6H against astcenc's HDR 4×4, which has the same bit rate: mean error in stops, and time on one thread.
const fs = require('node:fs');
const path = require('node:path');
const { ImageLayout, ImageComponentType } = require('texelkit');
const { flags, wanted, figure, printTable } = require('../support/common');
const codecs = require('../support/block-codecs');
const { inputDefinition } = require('../support/input');

const { session } = codecs;
const GENERATED_SIZE = 512;
// The smallest normal half. Anything darker counts as this, since 0 has no logarithm.
const DARKEST = 2 ** -14;

/** Those of `--textures`, or else of the folder `environments` beside it. */
function hdrFiles() {
  const folders = flags.textures ? [flags.textures, path.join(flags.textures, '../environments')] : [];
  const filesOf = (folder) =>
    fs.readdirSync(folder).flatMap((name) => (name.endsWith('.hdr') ? [path.resolve(folder, name)] : []));
  return (
    folders
      .filter(fs.existsSync)
      .map(filesOf)
      .find((files) => files.length > 0)
      ?.sort() ?? []
  );
}

/** The usual generated picture, spread over ten stops. */
function generatedFile() {
  const { width, height, data } = inputDefinition(GENERATED_SIZE);
  const light = Float32Array.from(data, (code, i) => (i % 4 === 3 ? 1 : 2 ** (code / 25 - 5)));
  const type = ImageComponentType.Float32;
  const file = codecs.temporary('generated.hdr');
  session.exportImage(
    session.createImageFromDefinition({ width, height, type, data: new Uint8Array(light.buffer) }),
    file,
  );
  return file;
}

const floatsOf = (image) =>
  new Float32Array(
    session.convertImageToDefinition(image, ImageLayout.RGB, ImageComponentType.Float32).data.buffer,
  );

function load(file) {
  const image = session.importImage(file);
  const { width, height } = session.getImageSize(image);
  return {
    name: path.parse(file).name,
    file,
    image,
    width,
    height,
    values: floatsOf(image),
    megapixels: (width * height) / 1e6,
  };
}

function floatsOfFile(file) {
  const image = session.createImageFromData(file);
  const floats = floatsOf(image);
  session.deleteImage(image);
  return floats;
}

const decodeBc6h = (file, size) =>
  codecs.hasMesa ? codecs.mesaDecodeDds(file, 'bc6h', size).filter((_, i) => i % 4 < 3) : floatsOfFile(file);

function judge({ values }, decoded, seconds) {
  const miss = (value, i) => Math.abs(Math.log2(Math.max(DARKEST, value) / Math.max(DARKEST, decoded[i])));
  const stops = values.reduce((sum, value, i) => sum + miss(value, i), 0) / values.length;
  return { seconds, stops, dB: -20 * Math.log10(stops) };
}

const files = hdrFiles();
const environments = (files.length > 0 ? files : [generatedFile()])
  .filter((file) => wanted(path.parse(file).name))
  .map(load);

const measureOurs = (effort) =>
  codecs.measureSetting('texelkit', `effort ${effort}`, environments, (environment) => {
    const { file, seconds } = codecs.encodeOurs(environment, { compression: 'bc6h', effort }, 'dds');
    return judge(environment, decodeBc6h(file, environment), seconds);
  });

const measurePeer = (preset) =>
  codecs.measureSetting('astcenc HDR 4×4', preset, environments, (environment) => {
    const decoded = codecs.temporary('peer.exr');
    const seconds = codecs.astcenc('-th', environment.file, decoded, '4x4', preset);
    return judge(environment, floatsOfFile(fs.readFileSync(decoded)), seconds);
  });

if (environments.length > 0) {
  const ours = [0, 2, 5, 7, 10].map(measureOurs);
  const peer = codecs.hasAstcenc ? ['-fastest', '-fast', '-medium', '-thorough'].map(measurePeer) : [];
  const [usual, medium] = [ours[2], peer[2]];
  printTable(
    'BC6H encoding: mean error in stops',
    environments.map(({ name }, i) => ({
      Environment: name,
      'astcenc -medium': medium?.results[i].stops,
      Default: usual.results[i].stops,
      Error: medium && `${figure(usual.results[i].stops / medium.results[i].stops)}×`,
      Speed: medium && `${figure(medium.results[i].seconds / usual.results[i].seconds)}×`,
    })),
  );
  codecs.printQualityTable('BC6H', [...ours, ...peer]);
  console.log('Here, dB is −20 log₁₀ of the mean error in stops.\n');
}
