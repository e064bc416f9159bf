// What a document's materials do with a texture. Nothing here uses instanceof or loads glTF-Transform, since
// the document may come from either of its two builds.
import type { Document, Material, Property, Texture, TextureInfo } from '@gltf-transform/core';
import { EdgeFilter } from '../index';

export type Role = 'color' | 'normal' | 'data';

/** One slot that holds a texture. */
export interface Use {
  owner: Property;
  slot: string;
  /** Undefined if only alpha is read, which is plain data in every role. */
  role?: Role;
  /** What alpha means to this slot. */
  alpha: 'unread' | 'opacity' | 'data';
  /** The texture's alpha from which a pixel passes the material's alpha test. */
  cutoff?: number;
  edges: [x: EdgeFilter, y: EdgeFilter];
}

/** How to filter a texture for all of its slots. */
export interface Treatment {
  role: Role;
  needsAlpha: boolean;
  /** No slot shows the colour under alpha 0. */
  weighted: boolean;
  cutoff?: number;
  edges: [x: EdgeFilter, y: EdgeFilter];
}

// glTF-Transform's TextureChannel.
const RGB = 0x1110;
const ALPHA = 0x0001;

const WRAP_MODES: Record<number, EdgeFilter> = {
  10497: EdgeFilter.Repeat,
  33071: EdgeFilter.Extend,
  33648: EdgeFilter.Mirror,
};

// glTF-Transform does not flag every sRGB slot as colour.
const COLOR_SLOT = /color|^emissive|^diffuseTexture|^specularGlossiness/i;
const NORMAL_SLOT = /normal/i;

function opacityOf(document: Document, owner: Property, slot: string): Pick<Use, 'alpha' | 'cutoff'> {
  const isDiffuse = slot === 'diffuseTexture';
  const materials = (isDiffuse ? document.getGraph().listParents(owner) : [owner]).filter(
    (parent): parent is Material => parent.propertyType === 'Material',
  );
  const modes = materials.map((material) => material.getAlphaMode());
  if (modes.every((mode) => mode === 'OPAQUE')) return { alpha: 'unread' };
  if (modes.includes('OPAQUE')) return { alpha: 'data' };
  if (modes.includes('BLEND')) return { alpha: 'opacity' };

  const { getDiffuseFactor } = owner as { getDiffuseFactor?: () => number[] };
  const cutoff = agreed(
    materials.map((material) => {
      const factor = getDiffuseFactor?.call(owner) ?? material.getBaseColorFactor();
      return material.getAlphaCutoff() / factor[3]!;
    }),
  );
  // Otherwise all pixels pass, or none.
  return { alpha: 'opacity', cutoff: cutoff !== undefined && cutoff > 0 && cutoff <= 1 ? cutoff : undefined };
}

export function listUses(document: Document, texture: Texture): Use[] {
  const graph = document.getGraph();
  const edges = graph.listParentEdges(texture).filter((edge) => edge.getParent() !== document.getRoot());
  return edges.map((edge) => {
    const owner = edge.getParent();
    const slot = edge.getName();
    const { channels = RGB | ALPHA, isColor } = edge.getAttributes() as {
      channels?: number;
      isColor?: boolean;
    };
    const info = graph
      .listChildEdges(owner)
      .find((child) => child.getName() === `${slot}Info`)
      ?.getChild() as TextureInfo | undefined;
    const edgeOf = (mode = 0): EdgeFilter => WRAP_MODES[mode] ?? EdgeFilter.Extend;
    const role = isColor || COLOR_SLOT.test(slot) ? 'color' : NORMAL_SLOT.test(slot) ? 'normal' : 'data';
    return {
      owner,
      slot,
      role: channels & RGB ? role : undefined,
      edges: [edgeOf(info?.getWrapS()), edgeOf(info?.getWrapT())],
      ...(slot === 'baseColorTexture' || slot === 'diffuseTexture'
        ? opacityOf(document, owner, slot)
        : { alpha: channels & ALPHA ? 'data' : 'unread' }),
    };
  });
}

function agreed<T>(values: readonly T[]): T | undefined {
  return values.every((value) => value === values[0]) ? values[0] : undefined;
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
    cutoff: agreed(alphaUses.map(({ cutoff }) => cutoff)),
    edges: [edge(0), edge(1)],
  };
}

function setterOf({ owner, slot }: Use): ((texture: Texture) => void) | undefined {
  const setter: unknown = Reflect.get(owner, `set${slot.charAt(0).toUpperCase()}${slot.slice(1)}`);
  return typeof setter === 'function' ? setter.bind(owner) : undefined;
}

/** One image cannot be filtered as both colour and data, so each role gets a group, and an image, of its own. */
export function groupByRole(uses: readonly Use[]): Use[][] {
  const roles = [...new Set(uses.flatMap(({ role }) => role ?? []))];
  if (roles.length < 2 || !uses.every(setterOf)) return [[...uses]];
  return roles.map((each) => uses.filter(({ role = roles[0] }) => role === each));
}

export function reassign(uses: readonly Use[], texture: Texture): void {
  for (const use of uses) setterOf(use)?.(texture);
}
