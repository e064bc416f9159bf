/** Which components a pixel has, in the order in which they are stored. */
export enum ImageLayout {
  Undefined = 0,
  R,
  G,
  B,
  A,
  RG,
  RGB,
  RGBA,
  BGR,
  BGRA,
  ABGR,
  Lum,
  LumA,
}

/** How a component is stored. `_Norm` codes stand for 0 to 1, or −1 to 1; the others stand for themselves. */
export enum ImageComponentType {
  Undefined = 0,
  UInt8_Norm,
  UInt8_Int,
  SInt8_Norm,
  SInt8_Int,
  UInt16_Norm,
  UInt16_Int,
  SInt16_Norm,
  SInt16_Int,
  Float16,
  UInt32_Norm,
  UInt32_Int,
  SInt32_Norm,
  SInt32_Int,
  Float32,
  UInt64_Norm,
  UInt64_Int,
  SInt64_Norm,
  SInt64_Int,
  Float64,
}

/** What a filter sees beyond the image. */
export enum EdgeFilter {
  /** Opaque black. This is not what GPUs call clamp; that is `Extend`. */
  Clamp = 0,
  /** The nearest edge pixel. */
  Extend,
  /** The opposite side, as in a tiling texture. */
  Repeat,
  /** The image reflected, with the edge pixel doubled. */
  Mirror,
}

/** The kernel of `blurImage`. */
export enum BlurFilter {
  Box = 0,
  Gaussian,
}

/** The kernel of `resizeImage`. */
export enum ResizeFilterMethod {
  /** Per axis: Mitchell when shrinking, Catmull-Rom when enlarging, a copy at the same size. */
  DEFAULT = 0,
  /** Exact area coverage. */
  BOX,
  TRIANGLE,
  CUBICBSPLINE,
  CATMULLROM,
  /** B = C = 1/3. */
  MITCHELL,
  LANCZOS3,
  /** Moves pixels without mixing them, as ID maps need. */
  NEAREST,
}
