// usage: node scripts/check-clang.mjs [JEST ARGUMENTS...]
// Builds the addon with Clang and libc++, which is the nearest that Linux comes to macOS. Checks that it gives
// the bytes of the usual build, and runs the tests on it.
// Needs a built checkout, and Debian's clang-16, libc++-16-dev and libc++abi-16-dev.
import { join } from 'node:path';
import { buildAddon } from './support/addon.mjs';
import { requireTools, root, runNode, scriptOf } from './support/commands.mjs';
import { expectSameFingerprints, fingerprintsOf, thisNode } from './support/hosts.mjs';

requireTools({ 'clang++-16': 'clang-16 libc++-16-dev libc++abi-16-dev' });
const addon = buildAddon('build-clang', { CMAKE_TOOLCHAIN_FILE: join(root, 'cmake', 'clang-libcxx.cmake') });
const env = { ...process.env, TEXELKIT_ADDON: addon };

expectSameFingerprints(fingerprintsOf(thisNode), fingerprintsOf(thisNode, { env }), 'Clang with libc++');
runNode([scriptOf('jest'), ...process.argv.slice(2)], { env });
