/// <reference lib="esnext.disposable" preserve="true" />
import { availableParallelism } from 'node:os';
import { addon, adopt } from './addon';
import { createAsyncSession, type AsyncImageSession } from './async-session';
import { call } from './call';
import * as check from './check';
import { Core } from './core';
import { checkDefinitionFormat } from './definition';
import { ImageComponentType, ImageLayout } from './enums';
import { failure, namingErrors, toImageError } from './errors';
import { pixelInfo } from './pixel-info';
import { Scheduler } from './scheduler';
import { defineTwins, type SyncOperations } from './twins';
import type { Format, Image, ImageDefinitionInput, PixelInfo } from './types';

/** The limits of a session. */
export interface ImageSessionOptions {
  /** How many threads a call may use. Default: the cores available to the process. */
  threads?: number;
  /** The most pixels in one image. Default: 2^28, which is 16384². */
  maxPixels?: number;
  /** The most bytes of pixels in all of the session's images. Default: no limit. */
  maxBytes?: number;
}

/** What a session holds. */
export interface MemoryUsage {
  images: number;
  /** The sum of the images' sizes. A copy counts in full, even while it shares its pixels. */
  bytes: number;
}

const limit =
  (min: number): check.Check<number> =>
  (value, name) =>
    value === Infinity ? Number.MAX_SAFE_INTEGER : check.integer(value, name, min);

const sessionOptions = { threads: check.integerIn(1, 1024), maxPixels: limit(1), maxBytes: limit(0) };

// The static block below defines these methods.
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type
export interface ImageSession extends SyncOperations {}

/**
 * Holds images behind handles, and works on them. Its pixels are freed by `dispose()`, or when it is collected.
 *
 * @example
 * const session = new ImageSession();
 * const albedo = session.importImage('albedo.png');
 * session.resizeImage(albedo, 1024, 1024);
 * session.exportImage(albedo, 'albedo_1k.webp', { quality: 90 });
 * session.dispose();
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class ImageSession {
  /** A promise-returning twin of every function that takes or makes an image. */
  readonly async: AsyncImageSession;
  readonly #core: Core;
  readonly #scheduler: Scheduler;

  constructor(options?: ImageSessionOptions) {
    const {
      threads = availableParallelism(),
      maxPixels = 2 ** 28,
      maxBytes = Number.MAX_SAFE_INTEGER,
    } = namingErrors('ImageSession', () => check.options(options, sessionOptions));
    this.#core = new Core(threads, maxPixels, maxBytes);
    this.#scheduler = new Scheduler(this.#core, threads);
    this.async = createAsyncSession(this.#core, this.#scheduler);
  }

  static {
    defineTwins(
      ImageSession.prototype,
      (name, declare) =>
        function (...args) {
          try {
            this.#core.requireOpen();
            const declared = declare(...args);
            this.#scheduler.requireIdle(declared.images);
            return this.#core.run(declared);
          } catch (thrown) {
            throw toImageError(name, thrown);
          }
        },
    );
  }

  /** The session's images, oldest first. */
  getAllImages(): Image[] {
    return this.#whileOpen('getAllImages', () => adopt(addon.listImages(this.#core.native)));
  }

  /** How many images the session holds, and how many bytes of pixels. */
  getMemoryUsage(): MemoryUsage {
    return this.#whileOpen('getMemoryUsage', () => adopt(addon.memoryUsage(this.#core.native)));
  }

  /** The name of a component type, such as `'UInt8_Norm'`. */
  getImageComponentTypeName(type: ImageComponentType): string {
    return this.#whileOpen(
      'getImageComponentTypeName',
      () => ImageComponentType[check.typeOrUndefined(type, 'type')],
    );
  }

  /** The name of a pixel format, such as `'RGBA_UInt8_Norm'`. */
  getImageFormatName(layout: ImageLayout, type: ImageComponentType): string {
    return this.#whileOpen('getImageFormatName', () => {
      const layoutName = ImageLayout[check.layoutOrUndefined(layout, 'layout')];
      return `${layoutName}_${ImageComponentType[check.typeOrUndefined(type, 'type')]}`;
    });
  }

  /** The facts of a definition's pixel format. */
  getImagePixelInfoFromDefinition(definition: Partial<ImageDefinitionInput>): PixelInfo {
    return this.#whileOpen('getImagePixelInfoFromDefinition', () => {
      const { layout, type } = checkDefinitionFormat(definition, 'definition');
      return pixelInfo(layout, type);
    });
  }

  /** The facts of a pixel format. */
  getImagePixelInfoFromLayoutAndType(layout: ImageLayout, type: ImageComponentType): PixelInfo {
    return this.#whileOpen('getImagePixelInfoFromLayoutAndType', () =>
      pixelInfo(check.layout(layout, 'layout'), check.type(type, 'type')),
    );
  }

  /** The file formats that this installation reads. */
  getImportImageFormats(): Format[] {
    return this.#whileOpen('getImportImageFormats', () =>
      this.#core.run(call('formats', [], { writable: false })),
    );
  }

  /** The file formats that this installation writes. */
  getExportImageFormats(): Format[] {
    return this.#whileOpen('getExportImageFormats', () =>
      this.#core.run(call('formats', [], { writable: true })),
    );
  }

  /** Frees every image. Unfinished and later calls fail with `SESSION_DISPOSED`. Disposing twice is harmless. */
  dispose(): void {
    this.#scheduler.cancelAll(
      failure('SESSION_DISPOSED', 'the session was disposed before the call finished'),
    );
    this.#core.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #whileOpen<T>(functionName: string, action: () => T): T {
    return namingErrors(functionName, () => {
      this.#core.requireOpen();
      return action();
    });
  }
}

/** A ready-made session with the default limits, like `pxz.material`. */
export const material: ImageSession = new ImageSession();
