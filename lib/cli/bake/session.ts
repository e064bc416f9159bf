import { ImageSession } from '../../index';

export interface SessionSettings {
  maxPixels?: number;
  signal?: AbortSignal;
}

/** Disposing the session frees all that the action made, and stops its calls. */
export async function withSession<T>(
  { maxPixels, signal }: SessionSettings,
  action: (session: ImageSession) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const session = new ImageSession({ maxPixels });
  const dispose = (): void => session.dispose();
  signal?.addEventListener('abort', dispose);
  try {
    return await action(session);
  } finally {
    signal?.removeEventListener('abort', dispose);
    dispose();
  }
}
