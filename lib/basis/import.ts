// Reads Basis Universal KTX2: the addon checks the file, a worker transcodes it, the addon makes the image.
import { call, creation, type Steps } from '../call';
import { failure, isFailure } from '../errors';
import type { Image } from '../types';
import { describeFile, type ImportParams } from './calls';
import { requireCodec } from './locate';
import { codecJob } from './pool';
import { transcodeRequest } from './transcodable';

export async function importBasis(steps: Steps, params: ImportParams): Promise<Image> {
  const origin = describeFile(params.path);
  requireCodec(origin);
  const file = await steps.run(call<Uint8Array>('admitBasis', [], params), 0, 0);
  const request = await transcodeRequest(file, params.level, params.page).catch((thrown: Error) => {
    const code = isFailure(thrown) ? thrown.code : 'DECODE_FAILED';
    throw failure(code, `${origin}: ${thrown.message}`);
  });
  const [transcoded] = await steps.run(codecJob([() => request], 1, origin), 0, 0.9);
  return steps.run(
    creation('finishBasis', [], { ...params, path: undefined, data: file, transcoded }),
    0.9,
    1,
  );
}
