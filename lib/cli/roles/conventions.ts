// How the common tools and libraries name their texture files.
import type { TextureRole } from '../../index';

/** The maps that `init` packs into one texture, and gloss, which is roughness upside down. */
export type MaterialPart = 'ao' | 'roughness' | 'metallic' | 'gloss' | 'orm';

export type NormalConvention = 'opengl' | 'directx';

export interface MapKind {
  role: TextureRole;
  part?: MaterialPart;
  /** The words in lower case, without separators. A name may write `basecolor` as `BaseColor` or `Base_Color`. */
  endings: string;
  /** Endings that also mean other things, as in `arrow_r` and `brushed_metal`. They count for grey images. */
  ifGrey?: string;
  /** Single letters that count after Unreal's prefix `T_`, and for grey images. */
  unreal?: string;
  /** Alpha holds another map, so it makes no cut-out. */
  alphaIsData?: boolean;
}

// Substance   Gate_BaseColor, _Base_Color, _Normal_OpenGL, _Mixed_AO, _OcclusionRoughnessMetallic, .1001
// Unreal      T_Wall_D, _BC, _N, _R, _M, _H, _O, _ORM
// Unity       Gate_BaseMap, _AlbedoTransparency, _MetallicSmoothness, _SpecularSmoothness, _MaskMap
// Godot       rock_albedo, _normal, _orm, _depth, _emission, water_flow
// Quixel      x_4K_Albedo, _NormalBump, _Cavity, _Fuzz, _Normal_LOD0, T_x_4K_ORDp
// Poly Haven  rock_diff_1k, _nor_gl_1k, _nor_dx_1k, _arm_1k, _rough_1k, _disp_1k
// ambientCG   Metal014_4K-PNG_Color, _NormalGL, _NormalDX, _AmbientOcclusion, _Metalness
export const MAP_KINDS: readonly MapKind[] = [
  {
    role: 'color',
    endings: `basecolor basecolour basemap albedo alb albedotransparency diffuse diff color colour col bc
      emissive emission emit translucency specularcolor sheencolor`,
    unreal: 'd e',
  },
  { role: 'color', endings: 'specularsmoothness specularglossiness specgloss', alphaIsData: true },
  { role: 'normal', endings: 'normal normals normalmap normalbump norm nor nrm nml n' },
  { role: 'data', part: 'ao', endings: 'ao mixedao occlusion ambientocclusion occ', unreal: 'o' },
  { role: 'data', part: 'roughness', endings: 'roughness rough rgh', unreal: 'r' },
  { role: 'data', part: 'metallic', endings: 'metallic metalness', ifGrey: 'metal mt', unreal: 'm' },
  { role: 'data', part: 'gloss', endings: 'gloss glossiness smoothness' },
  {
    role: 'data',
    part: 'orm',
    endings: `orm arm occlusionroughnessmetallic occlusionroughnessmetalness occlusionroughmetal
      metallicroughness roughnessmetallic`,
  },
  {
    role: 'data',
    endings: `ord ordp dpr rma mra rmao mrao mr maskmap metallicsmoothness metallicgloss mask opacity alpha
      cavity curvature thickness transmission fuzz flow flowmap anisotropy specularlevel`,
    ifGrey: 'specular spec a s',
  },
  {
    role: 'exact',
    endings: 'height heightmap displacement disp displace depth bump lut id idmap',
    ifGrey: 'dp',
    unreal: 'h',
  },
];

/** Packed only when written as one word: `rusty_metal_rough` is the roughness of rusty metal. */
export const JOINED_ENDINGS: Readonly<Record<string, string>> = {
  metalrough: 'orm',
  metalroughness: 'orm',
  roughmetal: 'orm',
};

export const CONVENTION_WORDS: Readonly<Record<NormalConvention, RegExp>> = {
  opengl: /^(gl|ogl|opengl)$/,
  directx: /^(dx|directx)$/,
};

/** What may follow the map's word: sizes, UDIM tiles, levels of detail, versions, depths and colour spaces. */
export const QUALIFIER =
  /^(\d+k?|\d+x\d+|\d+bits?|u\d+v\d+|lod|var|v|map|tex|texture|png|jpg|raw|srgb|linear|acescg)$/;

export const UDIM_NUMBER = /(?<!\d)1\d{3}(?![\dxk])/;

/** Things that are usually cut out of their texture. */
export const CUTOUT_WORDS = /foliage|leaf|leaves|grass|fence|cutout|masked/i;
