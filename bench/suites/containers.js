// Moving blocks between containers, beside copying the file.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { seeded } = require('../../test/support/common');
const { ddsFile } = require('../../test/support/gpu-files');
const { THREADS, measure, printTable, wanted } = require('../support/common');

const BC7_SRGB = 99;

function chainOf(side, faces) {
  const levels = Math.log2(side) + 1;
  let bytes = 0;
  for (let level = 0; level < levels; level++) bytes += faces * 16 * Math.ceil((side >> level) / 4) ** 2;
  const blocks = Buffer.alloc(bytes, seeded(1).bytes(65537));
  return ddsFile({ dxgi: BC7_SRGB, width: side, height: side, levels, cube: faces > 1 }, blocks);
}

async function main() {
  const session = new ImageSession({ threads: THREADS });
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'texelkit-bench-'));
  const [source, copy, converted] = ['source.dds', 'copy.dds', 'converted.ktx2'].map((name) =>
    path.join(folder, name),
  );
  const rows = [];
  for (const [name, side, faces] of [
    ['4096²', 4096, 1],
    ['8192²', 8192, 1],
    ['2048² cube', 2048, 6],
  ]) {
    if (!wanted(name)) continue;
    fs.writeFileSync(source, chainOf(side, faces));
    const peer = await measure(() => fs.copyFileSync(source, copy), { finish: () => fs.rmSync(copy) });
    const own = await measure(() => session.convertTexture(source, converted), {
      finish: () => fs.rmSync(converted),
    });
    rows.push({ 'BC7 with mips': name, 'texelkit, ms': own, 'File copy, ms': peer, Copies: own / peer });
  }
  printTable('DDS to KTX2', rows);
  fs.rmSync(folder, { recursive: true });
}

main();
