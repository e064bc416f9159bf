// The images of one job, and the filtering that its preset asks for.
import { EdgeFilter, ImageLayout, ResizeFilterMethod } from '../../index';
import type {
  AsyncImageSession,
  FilterOptions,
  Image,
  ImageSession,
  MipmapOptions,
  PixelInfo,
} from '../../index';
import { problemError, unknownName } from '../messages';
import { CURRENT } from '../names';
import type { Treatment } from '../recipe/schema';

/** What a step may say about its filtering. */
export interface Mixing extends FilterOptions {
  edgeFilter?: keyof typeof EdgeFilter;
}

export class Workbench {
  readonly run: AsyncImageSession;
  readonly #named: Map<string, Image>;
  #image: Image;

  /** Work starts on a copy of `first`. */
  constructor(
    readonly session: ImageSession,
    readonly treatment: Treatment,
    named: Map<string, Image>,
    first: Image,
  ) {
    this.run = session.async;
    this.#named = named;
    this.#image = session.copyImage(first);
  }

  /** The image that the steps work on. */
  get image(): Image {
    return this.#image;
  }

  get pixel(): PixelInfo {
    return this.session.getImagePixelInfo(this.#image);
  }

  get hasAlpha(): boolean {
    return ImageLayout[this.pixel.layout].includes('A') && this.pixel.componentCount > 1;
  }

  /** Under a preset, float colour is taken to be linear already. */
  get isSrgb(): boolean {
    const { srgb, preset } = this.treatment;
    return srgb ?? ((preset === 'color' || preset === 'cutout') && !this.pixel.isFloat);
  }

  replace(image: Image): void {
    this.session.deleteImage(this.#image);
    this.#image = image;
  }

  find(name: string): Image {
    const image = name === CURRENT ? this.#image : this.#named.get(name);
    if (image) return image;
    throw problemError({
      code: 'INVALID_ARGUMENT',
      message: unknownName('image', name, [...this.#named.keys()]),
    });
  }

  keep(name: string): void {
    const former = this.#named.get(name);
    if (former) this.session.deleteImage(former);
    this.#named.set(name, this.session.copyImage(this.#image));
  }

  /** Undefined leaves the choice to the library's function. */
  edge({ edgeFilter }: Mixing): EdgeFilter | undefined {
    if (edgeFilter) return EdgeFilter[edgeFilter];
    return this.treatment.wrap ? EdgeFilter.Repeat : undefined;
  }

  mixing({ alpha, srgb }: Mixing): FilterOptions {
    const presetAlpha = this.treatment.preset === 'cutout' ? 'weighted' : undefined;
    return { alpha: alpha ?? presetAlpha, srgb: srgb ?? this.isSrgb };
  }

  /** Mixed normals are too short. */
  async restoreNormals(): Promise<void> {
    if (this.treatment.preset === 'normal' && this.pixel.componentCount > 2) {
      await this.run.normalizeNormalMap(this.#image);
    }
  }

  get mipmapOptions(): MipmapOptions {
    const { preset, export: { mipmaps } = {} } = this.treatment;
    const given = typeof mipmaps === 'object' ? mipmaps : {};
    const normalMap = given.normalMap ?? preset === 'normal';
    return {
      ...this.mixing({ ...given, srgb: given.srgb ?? (normalMap ? false : undefined) }),
      filter: given.filter && ResizeFilterMethod[given.filter],
      edgeFilter: this.edge(given),
      normalMap,
      alphaCutoff: given.alphaCutoff ?? (preset === 'cutout' && this.hasAlpha ? 0.5 : undefined),
      validityMask: given.mask ? this.find(given.mask) : undefined,
    };
  }
}
