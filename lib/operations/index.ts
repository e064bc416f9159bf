// Every function exported here becomes a method of ImageSession and of session.async.
export * from './lifetime';
export * from './access';
export * from './regions';
export * from './convert';
export * from './channels';
export * from './paint';
export * from './filters';
export * from './transforms';
export * from './dilate';
export * from './color';
export * from './normal-maps';
export { generateMipmaps } from './mipmaps';
export * from './statistics';
export * from './files';
export * from './textures';
export * from './environment';
