// What runs in a worker thread. It gets there as text, since a bundler would leave a file behind. So these
// functions may use nothing but their arguments and globals, and hold no named inner function, which
// bundlers wrap in helpers of their own.
import type { MessagePort } from 'node:worker_threads';
import type { BasisModule, Encoded, EncodeRequest, Request, Transcoded, TranscodeRequest } from './codec';

/* istanbul ignore next */
function encode(basis: BasisModule, request: EncodeRequest): Encoded {
  const { images, compression, quality, effort, srgb, alpha } = request;
  const formats = basis.basis_tex_format;
  const format = compression === 'etc1s' ? formats.cETC1S : formats.cUASTC_LDR_4x4;
  const encoder = new basis.BasisEncoder();
  encoder.setFormatModeAndQualityEffort(format.value, quality, effort, true);
  encoder.setSRGBOptions(srgb);
  // These trade errors that the eye misses for size, which does not hold for normals and other data.
  encoder.setNoEndpointRDO(!srgb);
  encoder.setNoSelectorRDO(!srgb);
  encoder.setCheckForAlpha(false);
  encoder.setForceAlpha(alpha);
  encoder.setStatusOutput(false);
  // The encoder takes no ready mip levels, but a .basis file may hold unrelated images of any sizes.
  encoder.setCreateKTX2File(false);
  encoder.setTexType(basis.basis_texture_type.cBASISTexType2D.value);
  encoder.setMipGen(false);

  // Room for the codebooks, and twice the size of a UASTC block for each block.
  let capacity = 1 << 20;
  for (const [i, { data, width, height }] of images.entries()) {
    if (!encoder.setSliceSourceImage(i, data, width, height, basis.ldr_image_type.cRGBA32.value))
      throw new Error('the pixels were refused');
    capacity += 32 * Math.ceil(width / 4) * Math.ceil(height / 4);
  }
  const out = new Uint8Array(capacity);
  const length = encoder.encode(out);
  encoder.delete();
  if (!length) throw new Error('no file came out');

  const file = new basis.BasisFile(out.subarray(0, length));
  const at = file.getFileDesc();
  const slices = images.map((_, i) => file.getImageLevelDesc(i, 0));
  file.delete();
  return {
    images: slices.map(({ rgbFileOfs, rgbFileLen, alphaFileOfs, alphaFileLen }) => ({
      color: out.slice(rgbFileOfs, rgbFileOfs + rgbFileLen),
      alpha: out.slice(alphaFileOfs, alphaFileOfs + alphaFileLen),
    })),
    endpointCount: at.numEndpoints,
    selectorCount: at.numSelectors,
    endpoints: out.slice(at.endpointPaletteOfs, at.endpointPaletteOfs + at.endpointPaletteLen),
    selectors: out.slice(at.selectorPaletteOfs, at.selectorPaletteOfs + at.selectorPaletteLen),
    tables: out.slice(at.tablesOfs, at.tablesOfs + at.tablesLen),
  };
}

/** Returns what is wrong with a file that the transcoder turns down. */
/* istanbul ignore next */
function transcode(basis: BasisModule, { file, level, page }: TranscodeRequest): Transcoded | string {
  const ktx2 = new basis.KTX2File(file);
  try {
    if (!ktx2.isValid()) return 'its header is invalid';
    if (!ktx2.startTranscoding()) return 'its codebooks are invalid';

    const half = ktx2.isHDR();
    const format = basis.transcoder_texture_format[half ? 'cTFRGBA_HALF' : 'cTFRGBA32'].value;
    const width = Math.max(1, ktx2.getWidth() >> level);
    const height = Math.max(1, ktx2.getHeight() >> level);
    const data = new Uint8Array(width * height * (half ? 8 : 4));
    const faces = ktx2.getFaces();
    // A video's frames build on those before them.
    for (let i = ktx2.isVideo() ? 0 : page; i <= page; i++) {
      if (!ktx2.transcodeImageWithFlags(data, level, Math.floor(i / faces), i % faces, format, 0, -1, -1))
        return 'its blocks are invalid';
    }
    return { width, height, data, half };
  } finally {
    ktx2.delete();
  }
}

/* istanbul ignore next */
function serve(
  port: MessagePort,
  importing: Promise<{ default(settings: object): Promise<BasisModule> }>,
  runEncode: typeof encode,
  runTranscode: typeof transcode,
): void {
  let loaded = false;
  const loading = importing.then(async (module) => {
    const basis = await module.default({ print() {}, printErr() {} });
    basis.initializeBasis();
    loaded = true;
    return basis;
  });
  // The first request reports it.
  loading.catch(() => {});

  port.on('message', async (request: Request) => {
    try {
      const basis = await loading;
      const result = request.kind === 'encode' ? runEncode(basis, request) : runTranscode(basis, request);
      if (typeof result === 'string') return port.postMessage({ problem: result, state: 'sound' });
      port.postMessage({ result }, 'data' in result ? [result.data.buffer as ArrayBuffer] : []);
    } catch (error) {
      port.postMessage({
        problem: (error as Error | undefined)?.message ?? String(error),
        state: loaded ? 'broken' : 'unloaded',
      });
    }
  });
}

/** A script for a worker whose `workerData` is the URL of the codec's module. */
export const workerScript = `
const { parentPort, workerData } = require('node:worker_threads');
(${serve})(parentPort, import(workerData), ${encode}, ${transcode});
`;
