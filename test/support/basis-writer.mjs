// Has the reference encoder write .basis files, each with what its own transcoder makes of every image.
// usage: node basis-writer.mjs FOLDER
// FOLDER/jobs.json lists them, and the source of an image is the RGBA file NAME-IMAGE.source.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const { default: load } = await import(
  new URL('../basis/basis_encoder.js', import.meta.resolve('ktx2-encoder'))
);
const basis = await load({ print() {} });
basis.initializeBasis();
const folder = process.argv[2];

function encode({ name, format, type, sizes, mips, flip, srgb }) {
  const encoder = new basis.BasisEncoder();
  encoder.setFormatModeAndQualityEffort(basis.basis_tex_format[format].value, 100, 0, true);
  encoder.setCreateKTX2File(false);
  encoder.setTexType(basis.basis_texture_type[`cBASISTexType${type}`].value);
  encoder.setMipGen(mips);
  encoder.setYFlip(flip);
  encoder.setSRGBOptions(srgb);
  for (const [i, [width, height]] of sizes.entries()) {
    const pixels = new Uint8Array(readFileSync(join(folder, `${name}-${i}.source`)));
    const bytes = basis.hdr_image_type.cHITRGBA8Image.value;
    if (format.includes('HDR')) encoder.setSliceSourceImageHDR(i, pixels, width, height, bytes, false, 4);
    else encoder.setSliceSourceImage(i, pixels, width, height, 0);
  }
  const out = new Uint8Array(1 << 20);
  const length = encoder.encode(out);
  encoder.delete();
  return out.subarray(0, length);
}

function transcodeAll({ name, format }, bytes) {
  const file = new basis.BasisFile(bytes);
  const target = basis.transcoder_texture_format[format.includes('HDR') ? 'cTFRGBA_HALF' : 'cTFRGBA32'].value;
  file.startTranscoding();
  for (let image = 0; image < file.getNumImages(); image++) {
    for (let level = 0; level < file.getNumLevels(image); level++) {
      const out = new Uint8Array(file.getImageTranscodedSizeInBytes(image, level, target));
      if (!file.transcodeImage(out, image, level, target, 0, 0)) throw new Error(`${name} was refused`);
      writeFileSync(join(folder, `${name}-${image}-${level}.raw`), out);
    }
  }
  file.delete();
}

for (const job of JSON.parse(readFileSync(join(folder, 'jobs.json'), 'utf8'))) {
  const bytes = encode(job);
  writeFileSync(join(folder, `${job.name}.basis`), bytes);
  if (!job.isRefused) transcodeAll(job, bytes);
}
