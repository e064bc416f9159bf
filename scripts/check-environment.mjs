// Has three.js load what `texelkit environment` writes, with the lines from docs/environments.md, and compares
// the sky box with the panorama, and the harmonics with the irradiance.
// usage: node scripts/check-environment.mjs
// Chromium is taken from CHROMIUM, or else from the PATH.
import { mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ImageSession } from 'texelkit';
import model from '../test/support/environments.js';
import { withPage } from './support/browser.mjs';
import { outputOf, readManifest, root } from './support/commands.mjs';

// Of the mean light. Radiance files and RGB9E5 each round by up to about 1%.
const ALIKE = 0.03;
// A mirror image must differ by this much, or the check could not fail.
const UNLIKE = 0.3;

/** No turn or mirror leaves it alike, and nine harmonics hold all of it. */
const light = ([x, y, z]) => [
  2 + x + x * y + z * z,
  2 + y - x * z + (x * x - y * y) / 2,
  2 + z + y * z - x / 2,
];

/** The files of two bakes, by their paths on the server. */
function bake(folder) {
  const session = new ImageSession();
  const source = join(folder, 'studio.hdr');
  session.exportImage(model.toImage(session, model.paintPanorama(512, light)), source);
  const command = [join(root, readManifest(root).bin.texelkit), 'environment', source, '--out-dir'];
  outputOf(process.execPath, [...command, folder]);
  outputOf(process.execPath, [...command, join(folder, 'mirrored'), '--mirror']);
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('studio'))
    .map((name) => [`/${name.replaceAll('\\', '/')}`, readFileSync(join(folder, name))]);
}

function documentedLines() {
  const page = readFileSync(join(root, 'docs', 'environments.md'), 'utf8');
  return `${/^```javascript\r?\n(.*?)^```/ms.exec(page)[1]}\nexport { loader, toCube };`;
}

function compare(what, found, expected, shouldMatch = true) {
  const mean = expected.reduce((sum, value) => sum + value) / expected.length;
  const error = found.reduce((most, value, i) => Math.max(most, Math.abs(value - expected[i])), 0) / mean;
  const passed = shouldMatch ? error <= ALIKE : error >= UNLIKE;
  const limit = shouldMatch ? `at most ${100 * ALIKE}%` : `at least ${100 * UNLIKE}%`;
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${what}: ${(100 * error).toFixed(1)}% apart, ${limit}`);
  if (!passed) process.exitCode = 1;
}

const folder = mkdtempSync(join(tmpdir(), 'texelkit-'));
try {
  await withPage(new URL('check-environment.html', import.meta.url), async (page, files) => {
    for (const [path, bytes] of bake(folder)) files.set(path, bytes);
    files.set('/documented.js', documentedLines());
    const { skies, spheres } = await page.evaluate(() => globalThis.draw());
    compare('the sky box and the panorama', skies.web, skies.panorama);
    compare('the sky box in a mirror, and the panorama', skies.mirrored, skies.panorama, false);
    compare('the light probe and the irradiance', spheres.probe, spheres.irradiance);
    compare('the light probe and the roughest specular level', spheres.probe, spheres.roughest);
    compare('the light probe and the irradiance in a mirror', spheres.probe, spheres.mirrored, false);
  });
} finally {
  rmSync(folder, { recursive: true });
}
