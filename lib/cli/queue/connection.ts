// Reaches Redis, through the optional dependencies.
import type { Redis } from 'ioredis';
import { toProblem, UsageError } from '../messages';
import { answered } from './patience';

export interface Connection {
  bullmq: typeof import('bullmq');
  redis: Redis;
  /** For BullMQ's queue and worker. */
  options: { connection: Redis; skipVersionCheck: boolean };
  /** Without the password. */
  address: string;
}

function loadLibraries(): [typeof import('bullmq'), typeof import('ioredis')] {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return [require('bullmq'), require('ioredis')];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    throw new UsageError('--queue needs two optional packages; run "npm install bullmq ioredis"');
  }
}

function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.hostname && /^rediss?:$/.test(parsed.protocol)) return `${parsed.protocol}//${parsed.host}`;
  throw new UsageError(
    'expected --queue to be a URL such as redis://host:6379 or rediss://user:password@host',
  );
}

/** Fails at once if Redis is not there. A connection that breaks later is tried again for `patience` seconds. */
export async function connect(url: string, patience: number, signal: AbortSignal): Promise<Connection> {
  const address = addressOf(url);
  const [bullmq, { Redis }] = loadLibraries();
  let wasReady = false;
  let reason: unknown;
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    // A silent server never closes its side.
    disconnectTimeout: 200,
    retryStrategy: (attempt) => (wasReady && attempt <= patience ? 1000 : null),
  });
  redis.on('error', (error) => (reason = error));

  let skipVersionCheck = false;
  try {
    await answered(redis.connect(), signal);
    await answered(redis.ping(), signal);
    // Managed services may deny INFO, which BullMQ needs only for the version.
    await answered(
      redis.info('server').catch(() => (skipVersionCheck = true)),
      signal,
    );
  } catch (error) {
    if (redis.status !== 'end') redis.disconnect();
    const { code, message } = toProblem(reason ?? error);
    throw new UsageError(`could not connect to ${address}: ${message || code}`);
  }
  wasReady = true;
  return { bullmq, redis, options: { connection: redis, skipVersionCheck }, address };
}
