// Which material slots show each image of a model, and how to point them at another.
import { EXTENSION_NAMES } from '../../gltf/formats';
import { useOf, type Use } from '../../gltf/usage';
import { isObject, itemAt, walk, type Gltf, type Item } from './document';

/** The slots that Khronos defines, by the channels that they read. */
const KNOWN_SLOTS = new Map<string, string>(
  Object.entries({
    rgb: `metallicRoughness normal occlusion emissive anisotropy clearcoat clearcoatRoughness clearcoatNormal
      diffuseTransmissionColor iridescence iridescenceThickness sheenColor specularColor transmission thickness`,
    rgba: 'baseColor diffuse specularGlossiness',
    a: 'diffuseTransmission sheenRoughness specular',
  }).flatMap(([channels, names]) => names.split(/\s+/).map((name) => [`${name}Texture`, channels] as const)),
);
const REPEAT = 10497;
const SOURCE_EXTENSIONS = Object.values(EXTENSION_NAMES) as string[];

export interface SlotUse extends Use {
  /** The slot's object, whose `index` names a texture. */
  reference: { index: number };
  /** Otherwise nothing says what the image's numbers mean. */
  isKnown: boolean;
}

/** A texture's image, then those that it offers in other formats. */
export function sourcesOf({ source, extensions = {} }: Item<'textures'>): number[] {
  const others = SOURCE_EXTENSIONS.map((name) => extensions[name]).map((each) =>
    isObject(each) ? each.source : undefined,
  );
  return [source, ...others].filter((each) => typeof each === 'number');
}

function alphaFactorOf(owner: Record<string, unknown>): number {
  const factor = owner.diffuseFactor ?? owner.baseColorFactor;
  return Array.isArray(factor) && typeof factor[3] === 'number' ? factor[3] : 1;
}

function strengthOf({ extensions }: Record<string, unknown>): number {
  const given = isObject(extensions) && extensions.KHR_materials_emissive_strength;
  return isObject(given) && typeof given.emissiveStrength === 'number' ? given.emissiveStrength : 1;
}

/** For each image. A texture with several sources counts for its first. */
export function listUses(json: Gltf): SlotUse[][] {
  const uses = (json.images ?? []).map((): SlotUse[] => []);
  const collect = (
    root: unknown,
    { alphaMode = 'OPAQUE', alphaCutoff = 0.5 }: Item<'materials'>,
    isMaterial: boolean,
  ): void =>
    walk(root, (name, member, owner, extension) => {
      if (!/texture$/i.test(name) || !isObject(member) || typeof member.index !== 'number') return;
      const texture = itemAt(json.textures, member.index, 'texture');
      const [image] = sourcesOf(texture);
      if (image === undefined) return;
      const { wrapS = REPEAT, wrapT = REPEAT } =
        texture.sampler === undefined ? {} : itemAt(json.samplers, texture.sampler, 'sampler');
      const channels =
        isMaterial && (extension?.startsWith('KHR_') ?? true) ? KNOWN_SLOTS.get(name) : undefined;
      const use = useOf({
        name,
        readsColor: channels !== 'a',
        readsAlpha: channels !== 'rgb',
        wrap: [wrapS, wrapT],
        materials: () => [
          { alphaMode, alphaCutoff, factor: alphaFactorOf(owner), emissiveStrength: strengthOf(owner) },
        ],
      });
      itemAt(uses, image, 'image').push({
        ...use,
        reference: member as SlotUse['reference'],
        isKnown: channels !== undefined,
      });
    });
  for (const material of json.materials ?? []) collect(material, material, true);
  collect({ ...json, materials: undefined }, {}, false);
  return uses;
}

/** Makes `image` the texture's only source. */
export function setSource(texture: Item<'textures'>, image: number, format: string): void {
  const name = EXTENSION_NAMES[format];
  const kept = Object.entries(texture.extensions ?? {}).filter(([each]) => !SOURCE_EXTENSIONS.includes(each));
  if (name) kept.push([name, { source: image }]);
  texture.source = name ? undefined : image;
  texture.extensions = kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** An image format's extension is used where a texture has it, and required where that has no fallback. */
export function declareExtensions(json: Gltf): void {
  const listed = (
    list: string[] = [],
    wanted: (texture: Item<'textures'>) => boolean,
  ): string[] | undefined => {
    const needed = SOURCE_EXTENSIONS.filter((name) =>
      json.textures?.some((each) => each.extensions?.[name] && wanted(each)),
    );
    const names = new Set([
      ...list.filter((name) => needed.includes(name) || !SOURCE_EXTENSIONS.includes(name)),
      ...needed,
    ]);
    return names.size > 0 ? [...names] : undefined;
  };
  json.extensionsUsed = listed(json.extensionsUsed, () => true);
  json.extensionsRequired = listed(json.extensionsRequired, ({ source }) => source === undefined);
}
