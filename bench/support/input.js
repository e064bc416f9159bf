// The benchmark's input: RGBA 8-bit pixels with real detail.
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { flags } = require('./common');

const TILE = 1024;

/** The files of the `--textures` folder, or none. */
function textureFiles() {
  if (!flags.textures) return [];
  const names = fs.readdirSync(flags.textures).filter((name) => /\.(png|jpe?g|webp|tga|tiff?)$/i.test(name));
  if (names.length === 0) throw new Error(`${flags.textures} holds no textures`);
  return names.sort().map((name) => path.join(flags.textures, name));
}

function mosaic(size, files) {
  const session = new ImageSession();
  const canvas = session.createImageFromDefinition({ width: size, height: size });
  const across = Math.ceil(size / TILE);
  for (let i = 0; i < across * across; i++) {
    const tile = session.importImage(files[i % files.length]);
    session.convertImage(tile, ImageLayout.RGBA, ImageComponentType.UInt8_Norm, true);
    const { width, height } = session.getImageSize(tile);
    for (let y = 0; y < TILE; y += height) {
      for (let x = 0; x < TILE; x += width) {
        session.setSubImage(canvas, tile, (i % across) * TILE + x, Math.floor(i / across) * TILE + y);
      }
    }
    session.deleteImage(tile);
  }
  const { data } = session.getImageDefinition(canvas);
  session.dispose();
  return data;
}

/** Waves, hard edges, grain and cut-out alpha. */
function generated(size) {
  const data = new Uint8Array(size * size * 4);
  const wave = Array.from({ length: 2 * size }, (_, i) => 40 * Math.sin(i / 37) + 15 * Math.sin(i / 5.3));
  let state = 1;
  for (let y = 0, i = 0; y < size; y++) {
    for (let x = 0; x < size; x++, i += 4) {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      const base = 110 + (state >>> 29) + (((x >> 6) ^ (y >> 5)) & 1) * 25;
      data[i] = base + wave[x];
      data[i + 1] = base + wave[y];
      data[i + 2] = base + wave[x + y];
      data[i + 3] = Math.max(0, Math.min(255, 500 + 12 * (wave[x] + wave[y])));
    }
  }
  return data;
}

/** A definition of size × size: a mosaic of the `--textures` folder, or generated. */
function inputDefinition(size) {
  const files = textureFiles();
  return { width: size, height: size, data: files.length > 0 ? mosaic(size, files) : generated(size) };
}

module.exports = { textureFiles, inputDefinition };
