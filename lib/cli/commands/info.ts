import { ImageComponentType, ImageLayout, material } from '../../index';
import { readInput, shown } from '../bake/files';
import { findArguments } from '../bake/find';
import { statOf } from '../bake/patterns';
import { withSession } from '../bake/session';
import { count, ExitCode, formatBytes, print, printError, printJson, toProblem } from '../messages';
import { describedRows } from '../model-rows';
import { describeModel, isModel, type ModelAccess } from '../models';
import { STREAM } from '../names';

export interface InfoOptions extends ModelAccess {
  json?: boolean;
}

interface Description {
  facts: object;
  summary: (string | false | undefined)[];
  rows?: string[];
}

async function describeImage(file: string): Promise<Description> {
  const source = file === STREAM ? await readInput(file) : file;
  const { layout, type, ...info } = await material.async.readImageInfo(source);
  const bytes = typeof source === 'string' ? (statOf(file)?.size ?? 0) : source.length;
  const hasAlpha = /.A|A./.test(ImageLayout[layout]);
  const named = (method?: string): string | false => method !== undefined && method !== 'none' && method;
  const summary = [
    info.format,
    `${info.width}x${info.height}`,
    `${ImageLayout[layout]} ${ImageComponentType[type]}`,
    info.shape !== '2d' && info.shape,
    info.pages > 1 && count(info.pages, 'page'),
    info.levels > 1 && count(info.levels, 'mip level'),
    named(info.compression),
    named(info.supercompression),
    info.colorSpace && { srgb: 'sRGB', linear: 'linear' }[info.colorSpace],
    hasAlpha && `${info.premultiplied ? 'premultiplied' : 'straight'} alpha`,
    info.orientation !== 1 && `EXIF orientation ${info.orientation}`,
    formatBytes(bytes),
  ];
  return { facts: { ...info, layout: ImageLayout[layout], type: ImageComponentType[type], bytes }, summary };
}

async function describeModelFile(file: string, access: ModelAccess): Promise<Description> {
  const model = await withSession({}, (session) => describeModel(session, file, access));
  const bytes = statOf(file)?.size ?? 0;
  const summary = [
    model.format,
    count(model.textures.length, 'texture'),
    ...model.extensions,
    formatBytes(bytes),
  ];
  return { facts: { ...model, bytes }, summary, rows: describedRows(model.textures) };
}

/** The library's messages mostly name the file already. */
function failureLine(path: string, message: string): string {
  if (message.includes(path) && path !== STREAM)
    return `failed: ${message.replaceAll(path, () => shown(path))}`;
  return message.includes(shown(path)) && path !== STREAM
    ? `failed: ${message}`
    : `failed ${shown(path)}: ${message}`;
}

export async function info(names: string[], options: InfoOptions): Promise<number> {
  const entries: object[] = [];
  let exitCode: number = ExitCode.success;
  for (const { file: path } of findArguments(names).matches) {
    const file = shown(path);
    try {
      const {
        facts,
        summary,
        rows = [],
      } = await (isModel(path) ? describeModelFile(path, options) : describeImage(path));
      entries.push({ file, ...facts });
      if (!options.json)
        for (const line of [`${file}: ${summary.filter(Boolean).join(', ')}`, ...rows]) print(line);
    } catch (thrown) {
      const error = toProblem(thrown);
      exitCode = ExitCode.failure;
      entries.push({ file, error });
      if (!options.json) printError(failureLine(path, error.message));
    }
  }
  if (options.json) printJson(entries);
  return exitCode;
}
