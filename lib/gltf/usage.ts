// What the slots of glTF materials do with a texture. This decides its role; the library decides what that means.
import { EdgeFilter, type TextureRole } from '../index';

export type Role = Extract<TextureRole, 'color' | 'normal' | 'data'>;

/** What one slot reads of a texture. */
export interface Use {
  slot: string;
  /** Undefined if only alpha is read, which is plain data in every role. */
  role?: Role;
  /** What alpha means to this slot. */
  alpha: 'unread' | 'opacity' | 'data';
  /** The texture's alpha from which a pixel passes the material's alpha test. */
  cutoff?: number;
  edges: [x: EdgeFilter, y: EdgeFilter];
  /** Its colour is multiplied by more than 1, and so are its errors. */
  isAmplified: boolean;
}

/** A slot, as a document describes it. */
export interface Slot {
  name: string;
  readsColor: boolean;
  readsAlpha: boolean;
  isColor?: boolean;
  /** The sampler's modes, by their numbers in WebGL. */
  wrap: [s: number | undefined, t: number | undefined];
  /** The materials that have the slot. `factor` is what they multiply its alpha by. */
  materials(): { alphaMode: string; alphaCutoff: number; factor: number; emissiveStrength: number }[];
}

/** How to filter a texture for all of its slots. */
export interface Treatment {
  role: Role;
  needsAlpha: boolean;
  /** No slot shows the colour under alpha 0. */
  weighted: boolean;
  isAmplified: boolean;
  cutoff?: number;
  edges: [x: EdgeFilter, y: EdgeFilter];
}

const WRAP_MODES: Record<number, EdgeFilter> = {
  10497: EdgeFilter.Repeat,
  33071: EdgeFilter.Extend,
  33648: EdgeFilter.Mirror,
};

const COLOR_SLOT = /color|^emissive|^diffuseTexture|^specularGlossiness/i;
const NORMAL_SLOT = /normal/i;

function agreed<T>(values: readonly T[]): T | undefined {
  return values.every((value) => value === values[0]) ? values[0] : undefined;
}

function opacityOf(materials: ReturnType<Slot['materials']>): Pick<Use, 'alpha' | 'cutoff'> {
  const modes = materials.map(({ alphaMode }) => alphaMode);
  if (modes.every((mode) => mode === 'OPAQUE')) return { alpha: 'unread' };
  if (modes.includes('OPAQUE')) return { alpha: 'data' };
  if (modes.includes('BLEND')) return { alpha: 'opacity' };
  const cutoff = agreed(materials.map(({ alphaCutoff, factor }) => alphaCutoff / factor));
  // Otherwise all pixels pass, or none.
  return { alpha: 'opacity', cutoff: cutoff !== undefined && cutoff > 0 && cutoff <= 1 ? cutoff : undefined };
}

export function useOf({ name, readsColor, readsAlpha, isColor, wrap, materials }: Slot): Use {
  const edgeOf = (mode = 0): EdgeFilter => WRAP_MODES[mode] ?? EdgeFilter.Extend;
  const role = isColor || COLOR_SLOT.test(name) ? 'color' : NORMAL_SLOT.test(name) ? 'normal' : 'data';
  const isOpacity = name === 'baseColorTexture' || name === 'diffuseTexture';
  return {
    slot: name,
    role: readsColor ? role : undefined,
    isAmplified:
      name === 'emissiveTexture' && materials().some(({ emissiveStrength }) => emissiveStrength > 1),
    edges: [edgeOf(wrap[0]), edgeOf(wrap[1])],
    ...(isOpacity ? opacityOf(materials()) : { alpha: readsAlpha ? 'data' : 'unread' }),
  };
}

/** Where slots disagree, it takes the choice that harms none of them. */
export function treatmentOf(uses: readonly Use[]): Treatment {
  const alphaUses = uses.filter(({ alpha }) => alpha !== 'unread');
  const colorUses = uses.filter(({ role }) => role !== undefined);
  const edge = (axis: 0 | 1): EdgeFilter => agreed(uses.map(({ edges }) => edges[axis])) ?? EdgeFilter.Extend;
  return {
    role: agreed(colorUses.map(({ role }) => role)) ?? 'data',
    needsAlpha: uses.length === 0 || alphaUses.length > 0,
    weighted: colorUses.length > 0 && colorUses.every(({ alpha }) => alpha === 'opacity'),
    isAmplified: uses.some(({ isAmplified }) => isAmplified),
    cutoff: agreed(alphaUses.map(({ cutoff }) => cutoff)),
    edges: [edge(0), edge(1)],
  };
}

/** One image cannot be filtered as both colour and data, so each role gets a group, and an image, of its own. */
export function groupByRole<U extends Use>(uses: readonly U[]): U[][] {
  const roles = [...new Set(uses.flatMap(({ role }) => role ?? []))];
  if (roles.length < 2) return [[...uses]];
  return roles.map((each) => uses.filter(({ role = roles[0] }) => role === each));
}
