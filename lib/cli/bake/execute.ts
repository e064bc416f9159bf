// Makes one job's output in memory.
import type { ImageSession, Texture, TextureData, TextureRole, TextureWarning } from '../../index';
import { problemError } from '../messages';
import { convertModel, isModel } from '../models';
import { CONVENTION_NAMES } from '../roles/normals';
import { runSteps } from '../steps';
import { flipGreen } from '../steps/channels';
import { Workbench } from '../steps/workbench';
import { holdsBlocks } from './encodings';
import { divideSteps, exportOptions, textureToExport } from './export-options';
import { hashOf } from './hashes';
import { extensionOf, sourceFiles, strictProblem, type Findings, type Job, type Stamp } from './job';
import { decideRole, nameClues } from './role';
import { withSession, type SessionSettings } from './session';
import { decoding, importOptions, importSources, naming, Reader } from './sources';

interface Product {
  bytes: Uint8Array;
  /** By their paths from the output's folder. */
  companions?: { path: string; bytes: Uint8Array }[];
}

export type Made = Product & { stamp: Stamp };

/** What is known of a job before any pixel is changed. */
interface Start {
  file: string;
  bytes: Uint8Array;
  role?: TextureRole;
  flipsGreen: boolean;
  notes: string[];
}

async function begin(session: ImageSession, job: Job, reader: Reader): Promise<Start> {
  const file = sourceFiles(job)[0] as string;
  const bytes = await reader.read(file);
  const { role, note } = await decideRole(session, job, bytes, decoding(job.treatment));
  const [from, to] = [nameClues(job)?.convention, job.treatment.normalConvention];
  const flipsGreen = from !== undefined && to !== undefined && from !== to && (role ?? 'normal') === 'normal';
  const flipNote =
    flipsGreen && `green was flipped, from ${CONVENTION_NAMES[from]} to ${CONVENTION_NAMES[to]}`;
  return {
    file,
    bytes,
    role,
    flipsGreen,
    notes: [note, flipNote].filter((each) => typeof each === 'string'),
  };
}

async function work(session: ImageSession, job: Job, reader: Reader, start: Start): Promise<Prepared> {
  const read = async (file: string): Promise<Uint8Array> =>
    file === start.file ? start.bytes : reader.read(file);
  const { named, originals } = await importSources(session, job, start.role, read);
  const bench = new Workbench(session, job.treatment, start.role, named);
  if (start.flipsGreen) await flipGreen(bench);
  await runSteps(bench, divideSteps(job.treatment).steps);
  return { bench, originals };
}

export interface Prepared {
  bench: Workbench;
  /** The inputs that are files, as they were read. */
  originals: Texture[];
}

/** All but the export. */
export async function prepare(session: ImageSession, job: Job): Promise<Prepared> {
  const reader = new Reader(job);
  return work(session, job, reader, await begin(session, job, reader));
}

/** In one call of the library, which copies the blocks that need no change. */
function convertDirectly(
  session: ImageSession,
  job: Job,
  { file, bytes, role }: Start,
): Promise<TextureData> {
  const { colorSpace, premultiplied, ...reading } = importOptions(job.treatment, role);
  const options = {
    ...reading,
    inputColorSpace: colorSpace,
    inputPremultiplied: premultiplied,
    ...exportOptions(job.treatment, extensionOf(job), role),
  };
  return naming(file, session.async.convertTextureToData(bytes, extensionOf(job), options));
}

async function exportResult(job: Job, bench: Workbench): Promise<TextureData> {
  if (bench.text) return { data: Buffer.from(bench.text), compression: 'none', warnings: bench.warnings };
  const extension = extensionOf(job);
  const options = exportOptions(job.treatment, extension, bench.texture.role, bench);
  const result = await naming(
    job.output,
    bench.run.exportTextureToData(textureToExport(bench, extension), extension, options),
  );
  const isSettled = ({ code }: TextureWarning): boolean =>
    code === 'COLOR_SPACE_UNKNOWN' && Boolean(bench.texture.isEncodedByHand);
  return { ...result, warnings: [...bench.warnings, ...result.warnings.filter((each) => !isSettled(each))] };
}

async function makeTexture(session: ImageSession, job: Job, reader: Reader): Promise<Product & Findings> {
  const start = await begin(session, job, reader);
  const { shape, export: { mipmaps } = {} } = job.treatment;
  const needsBench =
    job.inputs.length > 1 ||
    shape ||
    start.flipsGreen ||
    divideSteps(job.treatment).steps.length > 0 ||
    (typeof mipmaps === 'object' && mipmaps.mask);
  const bench = needsBench ? (await work(session, job, reader, start)).bench : undefined;
  const { data, compression, warnings } = await (bench
    ? exportResult(job, bench)
    : convertDirectly(session, job, start));
  return {
    bytes: data,
    role: bench ? bench.texture.role : start.role,
    compression: holdsBlocks(extensionOf(job)) ? compression : undefined,
    warnings,
    notes: start.notes,
  };
}

async function makeModel(session: ImageSession, job: Job, { read }: Reader): Promise<Product & Findings> {
  const [file, extension] = [sourceFiles(job)[0] as string, extensionOf(job).toLowerCase()];
  const { output, treatment } = job;
  return convertModel(session, { file, bytes: await read(file), output, extension, treatment, read });
}

const unlessEmpty = <T>(items?: T[]): T[] | undefined => (items?.length ? items : undefined);

export async function execute(job: Job, settings: SessionSettings): Promise<Made> {
  if (job.problem) throw problemError(job.problem);
  const reader = new Reader(job);
  const make = isModel(extensionOf(job)) ? makeModel : makeTexture;
  const { bytes, companions, ...found } = await withSession(settings, (session) =>
    make(session, job, reader),
  );
  const refusal = strictProblem(job, found);
  if (refusal) throw problemError(refusal);

  // Every page and input may give the same warning.
  const warnings = new Map(found.warnings?.map((each) => [each.code + each.message, each]));
  const hashes = unlessEmpty(companions)?.map((each) => [each.path, hashOf(each.bytes)]);
  const stamp: Stamp = {
    key: reader.key,
    hash: hashOf(bytes),
    role: found.role,
    compression: found.compression,
    warnings: unlessEmpty([...warnings.values()]),
    notes: unlessEmpty(found.notes),
    textures: unlessEmpty(found.textures),
    companions: hashes && Object.fromEntries(hashes),
  };
  return { bytes, companions, stamp };
}
