// Converts models for the web. Each must get no new error from the Khronos validator, and three.js must draw it
// like its original. Two generated models are always among them.
// usage: node scripts/check-models.mjs [FOLDER_OF_GLB_FILES] [screenshot.png]
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { validateBytes } from 'gltf-validator';
import { MeshoptEncoder } from 'meshoptimizer';
import { material } from 'texelkit';
import { meshoptModel, squareModel } from '../test/support/models.js';
import { withPage } from './support/browser.mjs';
import { root, runNode } from './support/commands.mjs';

const MIN_PSNR = 34;
const scratch = mkdtempSync(join(tmpdir(), 'texelkit-models-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

function generate(name, { json, files }) {
  for (const [path, content] of Object.entries({ ...files, [`${name}.gltf`]: JSON.stringify(json) })) {
    mkdirSync(dirname(join(scratch, name, path)), { recursive: true });
    writeFileSync(join(scratch, name, path), content);
  }
  return { path: join(scratch, name, `${name}.gltf`), beside: Object.keys(files) };
}

// The validator takes the whole of a small Buffer's pool for its bytes.
const bytesOf = (path) => new Uint8Array(readFileSync(path));

async function errorsOf(path) {
  const externalResourceFunction = async (uri) => bytesOf(join(dirname(path), decodeURIComponent(uri)));
  const { issues } = await validateBytes(bytesOf(path), { externalResourceFunction, maxIssues: 0 });
  return issues.messages
    .filter(({ severity }) => severity === 0)
    .map(({ code, pointer }) => `${code} at ${pointer}`);
}

async function check(page, files, { path, beside = [] }) {
  const name = basename(path);
  const converted = join(scratch, `${name}.web.glb`);
  runNode(
    [
      join(root, 'dist/cli/main.js'),
      'convert',
      path,
      '-o',
      converted,
      '--target',
      'web',
      '--max-size',
      '2048',
    ],
    { stdio: ['ignore', 'ignore', 'inherit'] },
  );
  const known = await errorsOf(path);
  const errors = (await errorsOf(converted)).filter((error) => !known.includes(error));

  for (const each of [name, ...beside])
    files.set(encodeURI(`/before/${each}`), readFileSync(join(dirname(path), each)));
  files.set('/after.glb', readFileSync(converted));
  const draw = async (url, textured = true) =>
    material.createImageFromDefinition(
      await page.evaluate((given) => globalThis.draw(...given), [url, textured]),
    );
  const before = await draw(`/before/${name}`);
  const { psnr } = material.compareImages(before, await draw('/after.glb'));
  // The limit must be tight enough to catch a model that has lost its textures.
  const bare = material.compareImages(before, await draw('/after.glb', false)).psnr;

  const passed = errors.length === 0 && psnr >= MIN_PSNR && bare < MIN_PSNR;
  console.log(
    `${passed ? 'ok  ' : 'FAIL'} ${name}: ${psnr.toFixed(1)} dB, at least ${MIN_PSNR}; without textures ${bare.toFixed(1)}`,
    ...errors,
  );
  return passed;
}

const [folder, screenshot] = process.argv.slice(2);
await MeshoptEncoder.ready;
const models = [
  generate('external', squareModel()),
  generate('meshopt', meshoptModel(MeshoptEncoder)),
  ...(folder ? readdirSync(folder) : [])
    .filter((name) => name.endsWith('.glb'))
    .map((name) => ({ path: resolve(folder, name) })),
];
await withPage(new URL('check-models.html', import.meta.url), async (page, files) => {
  for (const model of models) if (!(await check(page, files, model))) process.exitCode = 1;
  if (screenshot) await page.screenshot({ path: screenshot, fullPage: true });
});
