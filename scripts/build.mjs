// Builds the addon into build/Release and the TypeScript layer into dist/.
// It also works in an installed package, which has dist/ already.
import { chmodSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './support/addon.mjs';
import { readManifest, root, runNode, scriptOf } from './support/commands.mjs';

buildAddon();

if (existsSync(join(root, 'lib'))) {
  runNode([scriptOf('typescript', 'tsc')]);
  const command = join(root, readManifest(root).bin.texelkit);
  if (existsSync(command)) chmodSync(command, 0o755);
}
