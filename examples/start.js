// npm start            makes a sample material, runs the library on it, bakes a recipe, and converts it for the web
// npm start -- FILE    runs the library on that file
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageError } = require('texelkit');
const { processTexture } = require('./start/process-texture');
const { writeSampleMaterial } = require('./start/sample-material');

const OUT = 'out';

function texelkit(...args) {
  console.log(`\n$ texelkit ${args.join(' ')}`);
  const manifest = require.resolve('texelkit/package.json');
  const command = path.join(path.dirname(manifest), require(manifest).bin.texelkit);
  return spawnSync(process.execPath, [command, ...args], { stdio: 'inherit' }).status ?? 1;
}

function bakeSample(folder) {
  const recipe = path.join(folder, 'texelkit.yaml');
  fs.copyFileSync(path.join(__dirname, 'start', 'texelkit.yaml'), recipe);
  return texelkit('bake', recipe);
}

function convertForTheWeb(textures) {
  const [web, report] = [path.join(OUT, 'web'), path.join(OUT, 'report.html')];
  return texelkit('convert', textures, '--target', 'web', '--out-dir', web, '--report', report);
}

async function main(files) {
  if (files.length > 1) {
    console.error(`expected at most one file, but got ${files.length}; usage: npm start [-- FILE]`);
    return 2;
  }
  if (files.length === 1) {
    // npm runs scripts in the package's folder, wherever the user stands.
    const folder = (process.env.npm_lifecycle_event === 'start' && process.env.INIT_CWD) || '.';
    await processTexture(path.resolve(folder, files[0]), OUT);
    return 0;
  }
  const sample = path.join(OUT, 'sample');
  const textures = path.join(sample, 'textures');
  writeSampleMaterial(textures);
  await processTexture(path.join(textures, 'leaves.png'), OUT);
  return bakeSample(sample) || convertForTheWeb(textures);
}

main(process.argv.slice(2)).then(
  (exitCode) => (process.exitCode = exitCode),
  (error) => {
    console.error(error instanceof ImageError ? error.message : error);
    process.exitCode = 1;
  },
);
