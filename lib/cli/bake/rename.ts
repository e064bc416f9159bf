import { rename } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { statOf } from './patterns';

const REFUSALS = new Set(['EPERM', 'EACCES', 'EBUSY']);

const isReadOnly = (file: string): boolean => (Number(statOf(file)?.mode ?? 0o200) & 0o200) === 0;

/**
 * A virus scanner, an indexer or a viewer may hold either file for a moment, on Windows and on its shares. This
 * tries for two seconds, as the addon does.
 */
export async function renamePatiently(from: string, to: string): Promise<void> {
  for (let pause = 10; ; pause += 10) {
    try {
      return await rename(from, to);
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (pause > 200 || !REFUSALS.has(code) || isReadOnly(to)) throw error;
    }
    await sleep(pause);
  }
}
