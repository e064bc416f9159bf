// Draws docs/images/quality-<family>.svg from each table under a heading "<family>: quality against time".
// usage: node scripts/docs/quality-charts.js [PAGE [FOLDER]]
const fs = require('node:fs');
const path = require('node:path');

const DOCS = path.join(__dirname, '../../docs');
const [page = path.join(DOCS, 'performance.md'), folder = path.join(DOCS, 'images')] = process.argv.slice(2);
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [820, 400, 60, 610, 40, 350];
const OUR_COLORS = ['#2a7ab9', '#2a9d8f', '#6a4fb3', '#1d3f72'];
const PEER_COLORS = ['#c44', '#d9822b', '#8a5a44', '#b5478f'];

/** Each as { family, points }. */
function readTables() {
  const sections = fs.readFileSync(page, 'utf8').split(/^#+ /m);
  return sections.flatMap((section) => {
    const family = /^(.+): quality against time\n/.exec(section)?.[1];
    if (!family) return [];
    const table = /(^\|.*\n?)+/m.exec(section)?.[0] ?? '';
    const [header, , ...rows] = table
      .trim()
      .split('\n')
      .map((line) => line.split('|').map((cell) => cell.trim().replaceAll('`', '')));
    const points = rows.map((cells) => {
      const [encoder, setting, seconds, dB] = ['Encoder', 'Setting', 's/MP', 'dB'].map(
        (name) => cells[header.indexOf(name)],
      );
      return { encoder, setting, time: Math.log10(Number(seconds)), dB: Number(dB) };
    });
    if (points.length === 0 || !points.every(({ time, dB }) => Number.isFinite(time + dB)))
      throw new Error(`The table of ${family} needs the columns Encoder, Setting, s/MP and dB, with numbers`);
    return [{ family, points }];
  });
}

/** Multiples of `step` that enclose the values, and where a value lies between `from` and `to`. */
function axis(values, step, from, to) {
  const [first, last] = [
    Math.ceil(Math.min(...values) / step - 1.1),
    Math.floor(Math.max(...values) / step + 1.1),
  ];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step),
    place: (value) => Math.round(from + ((to - from) * (value / step - first)) / (last - first)),
  };
}

const escape = (words) => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, words, more = '') => `<text x="${x}" y="${y}" ${more}>${escape(String(words))}</text>`;
const rounded = (value) => Number(value.toPrecision(4));

function grid(x, y) {
  return [
    ...x.ticks.flatMap((tick) => [
      `<path d="M${x.place(tick)} ${TOP}V${BOTTOM}" stroke="#ddd"/>`,
      text(x.place(tick), BOTTOM + 16, rounded(10 ** tick), 'text-anchor="middle"'),
    ]),
    ...y.ticks.flatMap((tick) => [
      `<path d="M${LEFT} ${y.place(tick)}H${RIGHT}" stroke="#ddd"/>`,
      text(LEFT - 6, y.place(tick) + 4, `${rounded(tick)} dB`, 'text-anchor="end"'),
    ]),
    text((LEFT + RIGHT) / 2, BOTTOM + 36, 'Seconds per megapixel, on one thread', 'text-anchor="middle"'),
  ];
}

/** A line and an entry in the legend for each encoder. Our labels stand above their points, the peers' below. */
function curves(points, x, y) {
  const drawn = { ours: 0, peers: 0 };
  return [...new Set(points.map(({ encoder }) => encoder))].flatMap((encoder, i) => {
    const isOurs = encoder.startsWith('texelkit');
    const color = isOurs ? OUR_COLORS[drawn.ours++ % 4] : PEER_COLORS[drawn.peers++ % 4];
    const own = points
      .filter((point) => point.encoder === encoder)
      .map(({ setting, time, dB }) => [x.place(time), y.place(dB), setting.replace('effort ', '')]);
    return [
      `<path d="M${own.map(([px, py]) => `${px} ${py}`).join('L')}" fill="none" stroke="${color}" stroke-width="2"/>`,
      ...own.flatMap(([px, py, setting]) => [
        `<circle cx="${px}" cy="${py}" r="3.5" fill="${color}"/>`,
        text(px, py + (isOurs ? -8 : 16), setting, `text-anchor="middle" font-size="10" fill="${color}"`),
      ]),
      `<circle cx="${RIGHT + 24}" cy="${TOP + 6 + 20 * i}" r="5" fill="${color}"/>`,
      text(RIGHT + 34, TOP + 10 + 20 * i, isOurs ? `${encoder}, by effort` : encoder),
    ];
  });
}

for (const { family, points } of readTables()) {
  const qualities = points.map(({ dB }) => dB);
  const span = Math.max(...qualities) - Math.min(...qualities);
  const x = axis(
    points.map(({ time }) => time),
    1,
    LEFT,
    RIGHT,
  );
  const y = axis(qualities, [0.2, 0.5, 1, 2, 5].find((step) => span < 7 * step) ?? 10, BOTTOM, TOP);
  const name = family
    .toLowerCase()
    .replaceAll('×', 'x')
    .replace(/[^a-z0-9]+/g, '-');
  fs.writeFileSync(
    path.join(folder, `quality-${name}.svg`),
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
${[text(LEFT, 22, `${family}: quality against time`, 'font-weight="bold"'), ...grid(x, y), ...curves(points, x, y)].join('\n')}
</svg>
`,
  );
}
