// The slots of a document that hold a texture. Nothing here uses instanceof or loads glTF-Transform, since the
// document may come from either of its two builds.
import type { Document, Material, Property, Texture, TextureInfo } from '@gltf-transform/core';
import { useOf, type Slot, type Use } from '../gltf/usage';

export type OwnedUse = Use & { owner: Property };

interface Emissive {
  getEmissiveStrength(): number;
}

// glTF-Transform's TextureChannel.
const RGB = 0x1110;
const ALPHA = 0x0001;

function materialsOf(document: Document, owner: Property): ReturnType<Slot['materials']> {
  const { getDiffuseFactor } = owner as { getDiffuseFactor?: () => number[] };
  return [owner, ...document.getGraph().listParents(owner)]
    .filter((each): each is Material => each.propertyType === 'Material')
    .map((material) => ({
      alphaMode: material.getAlphaMode(),
      alphaCutoff: material.getAlphaCutoff(),
      emissiveStrength:
        (
          material.getExtension('KHR_materials_emissive_strength') as Emissive | null
        )?.getEmissiveStrength() ?? 1,
      factor: (getDiffuseFactor?.call(owner) ?? material.getBaseColorFactor())[3]!,
    }));
}

export function listUses(document: Document, texture: Texture): OwnedUse[] {
  const graph = document.getGraph();
  const edges = graph.listParentEdges(texture).filter((edge) => edge.getParent() !== document.getRoot());
  return edges.map((edge) => {
    const owner = edge.getParent();
    const name = edge.getName();
    const { channels = RGB | ALPHA, isColor } = edge.getAttributes() as {
      channels?: number;
      isColor?: boolean;
    };
    const info = graph
      .listChildEdges(owner)
      .find((child) => child.getName() === `${name}Info`)
      ?.getChild() as TextureInfo | undefined;
    const use = useOf({
      name,
      readsColor: (channels & RGB) !== 0,
      readsAlpha: (channels & ALPHA) !== 0,
      isColor,
      wrap: [info?.getWrapS(), info?.getWrapT()],
      materials: () => materialsOf(document, owner),
    });
    return { ...use, owner };
  });
}

function setterOf({ owner, slot }: OwnedUse): ((texture: Texture) => void) | undefined {
  const setter: unknown = Reflect.get(owner, `set${slot.charAt(0).toUpperCase()}${slot.slice(1)}`);
  return typeof setter === 'function' ? setter.bind(owner) : undefined;
}

export const canReassign = (uses: readonly OwnedUse[]): boolean => uses.every(setterOf);

export function reassign(uses: readonly OwnedUse[], texture: Texture): void {
  for (const use of uses) setterOf(use)?.(texture);
}
