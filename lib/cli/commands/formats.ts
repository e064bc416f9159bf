import { material } from '../../index';
import { ExitCode, print, printJson } from '../messages';

export function formats({ json }: { json?: boolean }): number {
  const writable = new Set(material.getExportImageFormats().map(({ name }) => name));
  const all = material
    .getImportImageFormats()
    .map(({ name, extensions }) => ({ name, extensions, read: true, write: writable.has(name) }));
  if (json) {
    printJson(all);
  } else {
    const width = Math.max(...all.map(({ name }) => name.length));
    for (const { name, extensions, write } of all) {
      print(`${name.padEnd(width)}  ${write ? 'read, write' : 'read       '}  .${extensions.join(' .')}`);
    }
  }
  return ExitCode.success;
}
