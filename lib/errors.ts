import { constants } from 'node:os';

/** Why a call failed. The codes are stable; the messages are for people. */
export type ImageErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_HANDLE'
  | 'SESSION_DISPOSED'
  | 'UNSUPPORTED_FORMAT'
  | 'DECODE_FAILED'
  | 'ENCODE_FAILED'
  | 'IO_ERROR'
  | 'LIMIT_EXCEEDED'
  | 'OUT_OF_MEMORY'
  | 'ABORTED'
  | 'IMAGE_BUSY'
  | 'MEANING_LOST';

/** Every failure of texelkit. The call has left every image and every existing file as it was. */
export class ImageError extends Error {
  override readonly name = 'ImageError';

  constructor(
    readonly code: ImageErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

/**
 * What the addon and the argument checks throw: an error that does not know its function yet.
 * @internal
 */
export interface Failure extends Error {
  code: ImageErrorCode;
  hint?: string;
  errno?: number;
  syscall?: string;
  path?: string;
}

/** @internal */
export function failure(code: ImageErrorCode, message: string, cause?: unknown): Failure {
  return Object.assign(new Error(message, cause === undefined ? undefined : { cause }), { code });
}

const CODES: Record<ImageErrorCode, true> = {
  INVALID_ARGUMENT: true,
  INVALID_HANDLE: true,
  SESSION_DISPOSED: true,
  UNSUPPORTED_FORMAT: true,
  DECODE_FAILED: true,
  ENCODE_FAILED: true,
  IO_ERROR: true,
  LIMIT_EXCEEDED: true,
  OUT_OF_MEMORY: true,
  ABORTED: true,
  IMAGE_BUSY: true,
  MEANING_LOST: true,
};

/**
 * Goes by shape, since the addon's errors may come from another realm.
 * @internal
 */
export function isFailure(thrown: unknown): thrown is Failure {
  return typeof thrown === 'object' && thrown !== null && Object.hasOwn(CODES, (thrown as Failure).code);
}

/** The error that node:fs would have given. */
function systemError({ message, errno = 0, syscall, path }: Failure): Error {
  const code = Object.entries(constants.errno).find(([, number]) => number === errno)?.[0] ?? 'UNKNOWN';
  return Object.assign(new Error(`${code}: ${message}`), { code, errno: -errno, syscall, path });
}

/** @internal */
export function toImageError(functionName: string, thrown: unknown): ImageError {
  if (!isFailure(thrown)) {
    // Only reading an argument runs foreign code, such as a getter.
    const reason = (thrown as Error | undefined)?.message ?? 'an argument could not be read';
    return new ImageError('INVALID_ARGUMENT', `${functionName}: ${reason}`, { cause: thrown });
  }
  const cause = thrown.errno === undefined ? thrown.cause : systemError(thrown);
  return new ImageError(
    thrown.code,
    `${functionName}: ${thrown.message}`,
    cause === undefined ? {} : { cause },
  );
}

/** @internal */
export function namingErrors<T>(functionName: string, action: () => T): T {
  try {
    return action();
  } catch (thrown) {
    throw toImageError(functionName, thrown);
  }
}
