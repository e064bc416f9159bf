export type { AsyncImageSession } from './async-session';
export { BlurFilter, EdgeFilter, ImageComponentType, ImageLayout, ResizeFilterMethod } from './enums';
export { ImageError, type ImageErrorCode } from './errors';
export type { ImageComparison } from './operations/statistics';
export type { DilationOptions } from './operations/dilate';
export type { ExportOptions, ImageFileInfo, ImportOptions } from './operations/file-options';
export type {
  ConvertTextureOptions,
  CreateTextureOptions,
  TextureData,
  TextureExportOptions,
  TextureExportResult,
  TextureFilterOptions,
  TextureImportOptions,
  TextureResizeOptions,
  TextureTarget,
} from './operations/texture-options';
export type { BlurOptions, ResizeOptions } from './operations/filters';
export type { MipmapOptions } from './operations/mipmaps';
export type { HeightMapOptions } from './operations/normal-maps';
export type { ChannelSource, PackedChannels, PackOptions } from './operations/channels';
export type { Matrix3 } from './operations/transforms';
export { getRuntimeInfo, type RuntimeInfo } from './runtime';
export type { AsyncOptions } from './scheduler';
export { ImageSession, material, type ImageSessionOptions, type MemoryUsage } from './session';
export type {
  ColorSpace,
  Texture,
  TextureRole,
  TextureShape,
  TextureWarning,
  TextureWarningCode,
} from './texture';
export type * from './environment-types';
export type * from './types';
