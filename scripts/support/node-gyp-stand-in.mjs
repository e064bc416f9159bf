// prebuildify drives only node-gyp. This takes its place, and leaves the addon where node-gyp would.
import { copyFileSync, mkdirSync } from 'node:fs';
import { buildAddonFor } from './addon.mjs';

const addon = buildAddonFor(`${process.env.PREBUILD_PLATFORM}-${process.env.PREBUILD_ARCH}`);
mkdirSync('build/Release', { recursive: true });
copyFileSync(addon, 'build/Release/texelkit.node');
