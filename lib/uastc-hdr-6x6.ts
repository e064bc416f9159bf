// The intermediate format of UASTC HDR 6×6 is a whole codec of its own, and rare. The addon refuses it, and an
// asynchronous call then has the reference transcoder, as WebAssembly in a worker, unpack it to the ASTC that it is.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { Call, Job } from './call';
import { failure, isFailure } from './errors';
import { dependencyFolders } from './loader';

interface Source {
  path?: string;
  data?: Uint8Array;
}

const PACKAGE = 'ktx2-encoder';
const VERSION = '0.6.0';
const MODEL = 168;
const ASTC_6X6_SFLOAT = 1000066004;
/** Byte offsets in a KTX2 file, and in its descriptor. */
const At = { format: 12, scheme: 44, descriptor: 48, levels: 80, model: 12 };

// It is text, since a bundler would leave a file behind. It answers with each level's blocks.
const WORKER = `
const { parentPort, workerData: { url, file } } = require('node:worker_threads');
import(url).then(async ({ default: load }) => {
  const basis = await load({ print() {}, printErr() {} });
  basis.initializeBasis();
  const ktx2 = new basis.KTX2File(file);
  if (!ktx2.isValid() || !ktx2.startTranscoding()) throw new Error('its header is invalid');
  const format = basis.transcoder_texture_format.cTFASTC_HDR_6x6_RGBA.value;
  const faces = ktx2.getFaces();
  parentPort.postMessage(Array.from({ length: ktx2.getLevels() }, (_, level) =>
    Buffer.concat(Array.from({ length: Math.max(1, ktx2.getLayers()) * faces }, (_, page) => {
      const place = [level, Math.floor(page / faces), page % faces, format];
      const blocks = new Uint8Array(ktx2.getImageTranscodedSizeInBytes(...place));
      if (!ktx2.transcodeImageWithFlags(blocks, ...place, 0, -1, -1)) throw new Error('its blocks are invalid');
      return blocks;
    }))));
});`;

const viewOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function transcoding(file: Uint8Array, origin: string): Job<Uint8Array[]> {
  // The package does not export its module, so its folder is searched for.
  const module = dependencyFolders(PACKAGE)
    .map((folder) => join(folder, 'dist', 'basis', 'basis_encoder.js'))
    .find((candidate) => existsSync(candidate));
  if (!module) {
    const advice = `UASTC HDR 6x6 needs an optional dependency; run "npm install ${PACKAGE}@${VERSION}"`;
    throw failure('UNSUPPORTED_FORMAT', `${origin}: ${advice}`);
  }
  let worker: Worker | undefined;
  return {
    abort: () => void worker?.terminate(),
    start: () =>
      new Promise((resolve, reject) => {
        worker = new Worker(WORKER, { eval: true, workerData: { url: pathToFileURL(module).href, file } })
          .once('message', resolve)
          .once('error', (error) =>
            reject(failure('DECODE_FAILED', `${origin}: the data is damaged: ${error.message}`)),
          )
          .once('exit', () => reject(failure('ABORTED', 'the call was aborted')));
      }),
  };
}

/** The same file, with these levels after its own and in their place. */
function withPlainLevels(original: Uint8Array, levels: readonly Uint8Array[]): Uint8Array {
  const file = Buffer.concat([original, ...levels]);
  file.writeUInt32LE(ASTC_6X6_SFLOAT, At.format);
  file.writeUInt32LE(0, At.scheme);
  let offset = original.length;
  for (const [level, { length }] of levels.entries()) {
    [offset, length, length].forEach((value, i) =>
      file.writeBigUInt64LE(BigInt(value), At.levels + 8 * (3 * level + i)),
    );
    offset += length;
  }
  return file;
}

const hasModel = (file: Buffer): boolean =>
  file.length > At.levels &&
  file.toString('latin1', 1, 7) === 'KTX 20' &&
  file[file.readUInt32LE(At.descriptor) + At.model] === MODEL;

/**
 * The call that `callFor` makes of a file, with an asynchronous twin that reads this format too.
 * @internal
 */
export function readingAnyFile<T>(given: Source, callFor: (source: Source) => Call<T>): Call<T> {
  if (given.data && !hasModel(viewOf(given.data))) return callFor(given);
  // Steps run later, when the caller may have reused the bytes.
  const { path, data } = { ...given, data: given.data?.slice() };
  const native = callFor({ path, data });
  return {
    ...native,
    inSteps: (steps) =>
      steps.run(native).catch(async (thrown: unknown) => {
        if (!isFailure(thrown) || thrown.hint !== 'uastc-hdr-6x6') throw thrown;
        const file = data ?? (await readFile(path!));
        const levels = await steps.run(transcoding(file, path === undefined ? 'the data' : `"${path}"`));
        return steps.run(callFor({ data: withPlainLevels(file, levels) }));
      }),
  };
}
