import { ImageComponentType, ImageLayout, material } from '../../index';
import { shown } from '../bake/files';
import { expandArgument, statOf, uniqueFiles } from '../bake/patterns';
import { count, ExitCode, formatBytes, print, printError, printJson, toProblem } from '../messages';

async function describe(path: string) {
  const { layout, type, ...info } = await material.async.readImageInfo(path);
  return {
    ...info,
    layout: ImageLayout[layout],
    type: ImageComponentType[type],
    bytes: statOf(path)?.size ?? 0,
  };
}

function summary(info: Awaited<ReturnType<typeof describe>>): string {
  return [
    info.format,
    `${info.width}x${info.height}`,
    `${info.layout} ${info.type}`,
    ...(info.pages > 1 ? [count(info.pages, 'page')] : []),
    ...(info.levels > 1 ? [count(info.levels, 'mip level')] : []),
    formatBytes(info.bytes),
  ].join(', ');
}

export async function info(files: string[], { json }: { json?: boolean }): Promise<number> {
  const entries: object[] = [];
  let exitCode: number = ExitCode.success;
  for (const { file: path } of uniqueFiles(files.flatMap(expandArgument))) {
    const file = shown(path);
    try {
      const found = await describe(path);
      entries.push({ file, ...found });
      if (!json) print(`${file}: ${summary(found)}`);
    } catch (thrown) {
      const error = toProblem(thrown);
      exitCode = ExitCode.failure;
      entries.push({ file, error });
      if (!json) printError(`failed ${file}: ${error.message}`);
    }
  }
  if (json) printJson(entries);
  return exitCode;
}
