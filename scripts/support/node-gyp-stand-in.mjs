// prebuildify drives only node-gyp. This takes its arguments and leaves the addon where node-gyp would.
import { copyFileSync, mkdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { buildAddonFor } from './addon.mjs';

const { arch } = parseArgs({ strict: false }).values;
const addon = buildAddonFor(arch);
mkdirSync('build/Release', { recursive: true });
copyFileSync(addon, 'build/Release/texelkit.node');
