// The textures of one job. What a role means for their filtering is the library's to say.
import { EdgeFilter, ImageLayout, ResizeFilterMethod } from '../../index';
import type {
  AsyncImageSession,
  FilterOptions,
  Image,
  ImageSession,
  ImageSize,
  MipmapOptions,
} from '../../index';
import type { PixelInfo, Texture, TextureRole, TextureWarning } from '../../index';
import { problemError, unknownName } from '../messages';
import { CURRENT } from '../names';
import type { Treatment } from '../recipe/schema';

/** What a step may say about its filtering. */
export interface Mixing extends FilterOptions {
  edgeFilter?: keyof typeof EdgeFilter;
}

/** What the steps have done that the export must respect. */
export interface History {
  isEncodedByHand?: boolean;
  isPremultipliedByHand?: boolean;
  /** Its mip levels could not follow a step. */
  hasLostLevels?: boolean;
  /** Its levels are roughnesses, which ordinary mip levels must not replace. */
  isPrefiltered?: boolean;
}

export type Piece = Texture & History;

/** `top` drops the mip levels, for a step that would be wrong on them. */
type Reach = 'top' | 'all';

export const isColorRole = (role?: TextureRole): boolean => role === 'color' || role === 'cutout';
export const pagesOf = ({ levels }: Texture): Image[] => levels[0] as Image[];
export const invalid = (message: string): Error => problemError({ code: 'INVALID_ARGUMENT', message });

/** Of colour, `srgb: true` says nothing new: its texture knows whether it is encoded or linear. */
const srgbOverride = ({ srgb }: Treatment, role?: TextureRole): boolean | undefined =>
  srgb && isColorRole(role) ? undefined : srgb;

/** The recipe's own choices for new mip levels. */
export function mipmapChoices(treatment: Treatment, role?: TextureRole): MipmapOptions {
  const { wrap, export: encoding } = treatment;
  const given = typeof encoding?.mipmaps === 'object' ? encoding.mipmaps : {};
  const { filter, edgeFilter = wrap ? 'Repeat' : undefined, alpha, normalMap, alphaCutoff } = given;
  return {
    filter: filter && ResizeFilterMethod[filter],
    edgeFilter: edgeFilter && EdgeFilter[edgeFilter],
    srgb: given.srgb ?? ((normalMap ?? role === 'normal') ? false : srgbOverride(treatment, role)),
    alpha,
    normalMap,
    alphaCutoff,
  };
}

export class Workbench {
  readonly run: AsyncImageSession;
  /** Of the inputs and the steps. */
  readonly warnings: TextureWarning[] = [];
  /** The result, if it is no texture. */
  text?: string;
  readonly #named = new Map<string, Piece>();
  #piece: Piece;

  /**
   * Work starts on a copy of the first input.
   * @param role The output's, which a texture that a step makes from nothing or from heights gets.
   */
  constructor(
    readonly session: ImageSession,
    readonly treatment: Treatment,
    readonly role: TextureRole | undefined,
    inputs: Map<string, Texture>,
  ) {
    this.run = session.async;
    for (const [name, texture] of inputs) this.#named.set(name, this.#takeWarnings(texture));
    this.#piece = this.copy([...this.#named.values()][0] as Piece);
  }

  /** What the steps work on. */
  get texture(): Piece {
    return this.#piece;
  }

  /** Page 0 of level 0. */
  get image(): Image {
    return pagesOf(this.#piece)[0] as Image;
  }

  get size(): ImageSize {
    return this.session.getImageSize(this.image);
  }

  get pixel(): PixelInfo {
    return this.session.getImagePixelInfo(this.image);
  }

  get hasAlpha(): boolean {
    return ImageLayout[this.pixel.layout].includes('A') && this.pixel.componentCount > 1;
  }

  copy(piece: Piece): Piece {
    return {
      ...piece,
      levels: piece.levels.map((pages) => pages.map((page) => this.session.copyImage(page))),
    };
  }

  /** Goes on with other images. What `changes` does not say stays as it is. */
  update(changes: Partial<Piece>): void {
    const former = this.#piece;
    this.#piece = this.#takeWarnings({ ...former, ...changes });
    const kept = new Set(this.#piece.levels.flat());
    this.session.deleteImages(former.levels.flat().filter((image) => !kept.has(image)));
  }

  /** Goes on with another texture, and forgets what was known of this one. */
  replace(piece: Piece): void {
    this.#piece = { shape: piece.shape, levels: this.#piece.levels };
    this.update(piece);
  }

  dropLevels(): void {
    if (this.#piece.levels.length === 1) return;
    this.update({ levels: [pagesOf(this.#piece)], hasLostLevels: true, isPrefiltered: false });
  }

  /** Edits every page in place. */
  async edit(reach: Reach, action: (image: Image, page: number) => unknown): Promise<void> {
    if (reach === 'top') this.dropLevels();
    for (const pages of this.#piece.levels) {
      for (const [page, image] of pages.entries()) await action(image, page);
    }
  }

  /** Replaces every page by a new image. */
  async remake(reach: Reach, make: (image: Image, page: number) => Promise<Image>): Promise<void> {
    const made = new Map<Image, Image>();
    await this.edit(reach, async (image, page) => made.set(image, await make(image, page)));
    this.update({
      levels: this.#piece.levels.map((pages) => pages.map((image) => made.get(image) as Image)),
    });
  }

  find(name: string): Piece {
    const piece = name === CURRENT ? this.#piece : this.#named.get(name);
    if (piece) return piece;
    throw invalid(unknownName('image', name, [...this.#named.keys()]));
  }

  /** A single image serves every page. */
  findPage(name: string, page: number): Image {
    const [theirs, ours] = [pagesOf(this.find(name)), pagesOf(this.#piece)];
    if (theirs.length === 1 || theirs.length === ours.length) return theirs[page % theirs.length] as Image;
    throw invalid(`expected "${name}" to have one page or ${ours.length}, but it has ${theirs.length}`);
  }

  keep(name: string): void {
    const former = this.#named.get(name);
    if (former) this.session.deleteTexture(former);
    this.#named.set(name, this.copy(this.#piece));
  }

  /** Undefined leaves the choice to the library's function. */
  edge({ edgeFilter }: Mixing): EdgeFilter | undefined {
    if (edgeFilter) return EdgeFilter[edgeFilter];
    return this.treatment.wrap ? EdgeFilter.Repeat : undefined;
  }

  mixing({ alpha, srgb = srgbOverride(this.treatment, this.#piece.role) }: Mixing): Required<FilterOptions> {
    const usual = this.session.getTextureFilterOptions(this.#piece);
    return { alpha: alpha ?? usual.alpha, srgb: srgb ?? usual.srgb };
  }

  get mipmapOptions(): MipmapOptions {
    const { mipmaps } = this.treatment.export ?? {};
    const mask = typeof mipmaps === 'object' && mipmaps.mask ? this.findPage(mipmaps.mask, 0) : undefined;
    return { ...mipmapChoices(this.treatment, this.#piece.role), validityMask: mask };
  }

  /** Makes floats fit for filtering, or mends what filtering made of them. */
  async clean(): Promise<void> {
    if (!this.pixel.isFloat || !this.#piece.role) return;
    const { x, y, w, h } = this.session.getImageRoI(this.image);
    const { width, height } = this.size;
    this.update(await this.run.cleanTexture(this.#piece));
    if (w !== width || h !== height)
      await this.edit('top', (image) => this.session.setImageRoI(image, x, y, w, h));
  }

  #takeWarnings({ warnings = [], ...piece }: Piece): Piece {
    this.warnings.push(...warnings);
    return piece;
  }
}
