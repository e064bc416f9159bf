// Has the reference encoder write KTX2 files of its own into a folder. Every page is one colour.
// usage: node basis-reference.mjs FOLDER COLOURS_AS_JSON [ONLY_THIS_NAME]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const { default: load } = await import(
  new URL('../basis/basis_encoder.js', import.meta.resolve('ktx2-encoder'))
);
const basis = await load({ print() {} });
basis.initializeBasis();

const [folder, colors] = [process.argv[2], JSON.parse(process.argv[3])];
const SIDE = 12;

function write(name, format, type, pages) {
  if (name !== (process.argv[4] ?? name)) return;
  const encoder = new basis.BasisEncoder();
  encoder.setFormatModeAndQualityEffort(basis.basis_tex_format[format].value, 100, 0, true);
  encoder.setCreateKTX2File(true);
  encoder.setKTX2UASTCSupercompression(false);
  encoder.setTexType(basis.basis_texture_type[`cBASISTexType${type}`].value);
  encoder.setMipGen(true);
  for (const [i, color] of colors.slice(0, pages).entries()) {
    const pixels = Uint8Array.from({ length: 4 * SIDE * SIDE }, (_, at) => color[at % 4]);
    if (format.includes('HDR')) {
      // The values as they are, times 4.
      encoder.setSliceSourceImageHDR(
        i,
        pixels,
        SIDE,
        SIDE,
        basis.hdr_image_type.cHITRGBA8Image.value,
        false,
        4,
      );
    } else {
      encoder.setSliceSourceImage(i, pixels, SIDE, SIDE, 0);
    }
  }
  const out = new Uint8Array(1 << 16);
  writeFileSync(join(folder, `${name}.ktx2`), out.subarray(0, encoder.encode(out)));
  encoder.delete();
}

for (const [name, format] of Object.entries({ etc1s: 'cETC1S', uastc: 'cUASTC_LDR_4x4' })) {
  write(`${name}-array`, format, '2DArray', 3);
  write(`${name}-cubes`, format, 'CubemapArray', 12);
}
write('etc1s-video', 'cETC1S', 'VideoFrames', 4);
write('hdr-4x4', 'cUASTC_HDR_4x4', '2D', 1);
write('hdr-6x6', 'cASTC_HDR_6x6', '2D', 1);
write('hdr-6x6-intermediate', 'cUASTC_HDR_6x6', '2D', 1);
