// Reads a job's inputs, and remembers the hashes of what it read.
import type {
  Image,
  ImageSession,
  ImportOptions,
  Texture,
  TextureImportOptions,
  TextureRole,
} from '../../index';
import { problemError, toProblem } from '../messages';
import type { Treatment } from '../recipe/schema';
import { channelSource, toColor } from '../steps/values';
import { invalid, isColorRole, pagesOf } from '../steps/workbench';
import { readInput, shown } from './files';
import { hashFile, hashOf, jobKey } from './hashes';
import { inputFiles, type Job } from './job';
import { hasStep } from './role';

/** The key comes from the very bytes that are decoded, so an input that changes meanwhile is baked again. */
export class Reader {
  readonly #hashes = new Map<string, string>();

  constructor(private readonly job: Job) {}

  readonly read = async (file: string): Promise<Uint8Array> => {
    if (!inputFiles(this.job).includes(file)) {
      throw problemError({
        code: 'IO_ERROR',
        message: `${shown(file)} was no input when the work was planned`,
      });
    }
    const bytes = await readInput(file);
    this.#hashes.set(file, hashOf(bytes));
    return bytes;
  };

  get key(): string {
    return jobKey(this.job, (file) => this.#hashes.get(file) ?? hashFile(file));
  }
}

/** The library sees only bytes, so its messages lack the file's name. */
export async function naming<T>(file: string, call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    const { code, message } = toProblem(error);
    throw problemError({ code, message: message.replace(/^the data/, () => `"${shown(file)}"`) });
  }
}

/** Which image of a file to read. */
export function decoding({ import: given = {} }: Treatment): ImportOptions {
  const { page, level, channels, autoOrient } = given;
  return { page, level, channels, autoOrient };
}

export function importOptions(treatment: Treatment, role?: TextureRole): TextureImportOptions {
  // `srgb: false` says that the colour is not encoded, so its values stay.
  const usual = treatment.srgb === false && isColorRole(role) ? 'linear' : undefined;
  return { colorSpace: usual, ...treatment.import, role };
}

/** Heights, masks and opacity are data, whatever the output is, so no profile may touch them. */
function roleOfInput({ treatment, inputs }: Job, name: string, role?: TextureRole): TextureRole | undefined {
  if (role && hasStep(treatment, 'heightToNormal')) return 'data';
  const isShown = treatment.steps.some(({ use, paste, pack }) => {
    const colors = [pack?.r, pack?.g, pack?.b].map((source) => channelSource(source ?? 0));
    return [use, paste?.image, ...colors.map((each) => typeof each === 'object' && each.image)].includes(
      name,
    );
  });
  return !role || isShown || name === inputs[0]?.name ? role : 'data';
}

/** One texture from files of one page each, or from cubes. */
function assemble(session: ImageSession, job: Job, parts: Texture[]): Texture {
  const [shape, files] = [job.treatment.shape ?? 'array', inputFiles(job)];
  const describe = (part: Texture): string => {
    const image = pagesOf(part)[0] as Image;
    const [{ width, height }, { layout, type }] = [
      session.getImageSize(image),
      session.getImagePixelInfo(image),
    ];
    const meaning = isColorRole(part.role)
      ? ` ${part.colorSpace}${part.premultiplied ? ' premultiplied' : ''}`
      : '';
    return `${width}x${height} ${session.getImageFormatName(layout, type)}${meaning}`;
  };
  const [first] = parts as [Texture];
  const odd = parts.findIndex((part) => describe(part) !== describe(first));
  if (odd >= 0) {
    const [usual, other] = [0, odd].map(
      (i) => `${shown(files[i] ?? '')} is ${describe(parts[i] as Texture)}`,
    );
    throw invalid(`expected the pages of a ${shape} to have one size and format, but ${usual} and ${other}`);
  }
  const { levels } = session.createTexture(parts.flatMap(pagesOf), { shape });
  const hasLostLevels = parts.some((part) => part.levels.length > 1);
  return Object.assign(
    { ...first, shape, levels, warnings: parts.flatMap(({ warnings = [] }) => warnings) },
    { hasLostLevels },
  );
}

async function standIn(
  session: ImageSession,
  like: Texture,
  color: Parameters<typeof toColor>[0],
): Promise<Texture> {
  const original = pagesOf(like)[0] as Image;
  const { type } = session.getImagePixelInfo(original);
  const image = await session.async.createImageFromDefinition({ ...session.getImageSize(original), type });
  await session.async.fillImageWithColor(image, toColor(color));
  const { role, colorSpace, colorSpaceIsHint } = like;
  return { shape: '2d', levels: [[image]], role, colorSpace, colorSpaceIsHint };
}

export interface Sources {
  /** By their names in the rule, in its order. */
  named: Map<string, Texture>;
  /** Those that are files. */
  originals: Texture[];
}

export async function importSources(
  session: ImageSession,
  job: Job,
  role: TextureRole | undefined,
  read: (file: string) => Promise<Uint8Array>,
): Promise<Sources> {
  const imported: (Texture | undefined)[] = [];
  for (const { name, file } of job.inputs) {
    const options = importOptions(job.treatment, roleOfInput(job, name, role));
    imported.push(
      file ? await naming(file, session.async.importTexture(await read(file), options)) : undefined,
    );
  }
  const originals = imported.filter((texture) => texture !== undefined);
  if (job.treatment.shape) {
    const whole = assemble(session, job, originals);
    return { named: new Map([[job.inputs[0]?.name ?? '', whole]]), originals: [whole] };
  }
  const named = new Map<string, Texture>();
  for (const [i, { name, fallback = 0 }] of job.inputs.entries()) {
    named.set(name, imported[i] ?? (await standIn(session, originals[0] as Texture, fallback)));
  }
  return { named, originals };
}
