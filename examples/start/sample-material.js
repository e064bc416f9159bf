// Draws the sample: the maps of a tiling stone floor, and a sheet of cut-out leaves.
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession, ImageLayout } = require('texelkit');

const SIZE = 512;
const STONES_ACROSS = 6;

const clamp = (value) => Math.min(1, Math.max(0, value));
const wrap = (cell, period) => ((cell % period) + period) % period;

/** From 0 to 1, and the same for the same whole numbers. */
function hash(x, y, seed) {
  let bits = Math.imul(x + 1, 374761393) ^ Math.imul(y + 1, 668265263) ^ Math.imul(seed + 1, 2246822519);
  bits = Math.imul(bits ^ (bits >>> 13), 1274126177);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** The stone nearest to a point, and how far the point is from the stone's edge. */
function stoneAt(u, v) {
  const [x, y] = [u * STONES_ACROSS, v * STONES_ACROSS];
  let [nearest, second, tint] = [Infinity, Infinity, 0];
  for (let j = Math.floor(y) - 1; j <= y + 1; j++) {
    for (let i = Math.floor(x) - 1; i <= x + 1; i++) {
      const [column, row] = [wrap(i, STONES_ACROSS), wrap(j, STONES_ACROSS)];
      const distance = Math.hypot(
        i + 0.2 + 0.6 * hash(column, row, 1) - x,
        j + 0.2 + 0.6 * hash(column, row, 2) - y,
      );
      second = Math.min(second, Math.max(nearest, distance));
      if (distance < nearest) [nearest, tint] = [distance, hash(column, row, 3)];
    }
  }
  const grain = hash(Math.floor(u * SIZE) >> 1, Math.floor(v * SIZE) >> 1, 4);
  return { rise: Math.sin((clamp((second - nearest) * 4) * Math.PI) / 2), tint, grain, isOre: tint > 0.85 };
}

/** The floor's normal, with green up, as a colour. */
function normalAt(u, v) {
  const slope = (du, dv) => 5 * (stoneAt(u + du, v + dv).rise - stoneAt(u - du, v - dv).rise);
  const vector = [-slope(1 / SIZE, 0), slope(0, 1 / SIZE), 1];
  return vector.map((each) => 0.5 + (0.5 * each) / Math.hypot(...vector));
}

/** Four leaves, on transparent black. */
function leafAt(u, v) {
  const [column, row] = [Math.floor(u * 2), Math.floor(v * 2)];
  const [x, y] = [u * 4 - column * 2 - 1, v * 4 - row * 2 - 1];
  const angle = 0.5 + 2 * hash(column, row, 5);
  const along = (x * Math.cos(angle) + y * Math.sin(angle)) / 0.9;
  const across = Math.abs(y * Math.cos(angle) - x * Math.sin(angle));
  const alpha = clamp((0.42 * (1 - along * along) - across) * 100);
  if (alpha === 0) return [0, 0, 0, 0];
  const vein = Math.max(clamp(1 - across * 40), clamp(Math.cos((along - across) * 30) * 8 - 7) / 2);
  return [
    0.15 + 0.5 * hash(column, row, 6) + 0.2 * vein,
    0.5 + 0.3 * vein - 0.2 * across,
    0.12 + 0.2 * vein,
    alpha,
  ];
}

function writeSampleMaterial(folder) {
  const session = new ImageSession();
  const sample = (at) =>
    Array.from({ length: SIZE * SIZE }, (_, i) =>
      at(((i % SIZE) + 0.5) / SIZE, (Math.floor(i / SIZE) + 0.5) / SIZE),
    );
  const write = (name, layout, points, paint) => {
    const channels = paint(points[0]).length;
    const data = new Uint8ClampedArray(points.length * channels);
    points.forEach((point, i) => paint(point).forEach((value, c) => (data[i * channels + c] = 255 * value)));
    const image = session.createImageFromDefinition({ width: SIZE, height: SIZE, layout, data });
    session.exportImage(image, path.join(folder, `${name}.png`));
  };

  fs.mkdirSync(folder, { recursive: true });
  const stones = sample(stoneAt);
  write('rock_albedo', ImageLayout.RGB, stones, ({ rise, tint, grain, isOre }) =>
    (isOre ? [0.85, 0.6, 0.35] : [0.5 + 0.2 * tint, 0.5 + 0.12 * tint, 0.5]).map(
      (base) => base * (0.35 + 0.6 * rise + 0.08 * grain),
    ),
  );
  write('rock_height', ImageLayout.Lum, stones, ({ rise, grain }) => [0.95 * rise + 0.03 * grain]);
  write('rock_normal', ImageLayout.RGB, sample(normalAt), (color) => color);
  write('rock_ao', ImageLayout.Lum, stones, ({ rise }) => [0.3 + 0.7 * rise]);
  write('rock_roughness', ImageLayout.Lum, stones, ({ rise, tint }) => [0.95 - 0.6 * rise * tint]);
  write('rock_metallic', ImageLayout.Lum, stones, ({ rise, isOre }) => [isOre && rise > 0.3 ? 1 : 0]);
  write('leaves', ImageLayout.RGBA, sample(leafAt), (color) => color);
  session.dispose();
}

module.exports = { writeSampleMaterial };
