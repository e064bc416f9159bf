// Draws docs/images/speed.svg from the operations table in docs/performance.md.
const fs = require('node:fs');
const path = require('node:path');

const DOCS = path.join(__dirname, '../../docs');
const [WIDTH, LABELS, ROW, TOP] = [820, 350, 22, 44];

/** The rows whose peer is a library, as { name, peer, speedUp }. */
function readRows() {
  const lines = fs.readFileSync(path.join(DOCS, 'performance.md'), 'utf8').split('\n');
  const table = lines.slice(lines.findIndex((line) => /^\| Operation .*\| Speed-up/.test(line)));
  const [header, , ...rows] = table
    .slice(
      0,
      table.findIndex((line) => !line.startsWith('|')),
    )
    .map((line) => line.split('|').map((cell) => cell.trim()));
  return rows
    .map((cells) => ({
      name: cells[1],
      peer: cells[header.indexOf('Peer')],
      speedUp: parseFloat(cells[header.indexOf('Speed-up')]),
    }))
    .filter(({ peer }) => peer !== 'memory copy');
}

const rows = readRows();
const unit = (WIDTH - LABELS - 60) / Math.max(...rows.map(({ speedUp }) => speedUp));
const height = TOP + rows.length * ROW + 12;
const bars = rows.map(({ name, peer, speedUp }, i) => {
  const y = TOP + i * ROW;
  const length = Math.round(speedUp * unit);
  return `<text x="${LABELS - 8}" y="${y + 13}" text-anchor="end">${name} <tspan fill="#666">(${peer})</tspan></text>
<rect x="${LABELS}" y="${y}" width="${length}" height="${ROW - 5}" fill="#2a7ab9"/>
<text x="${LABELS + length + 6}" y="${y + 13}">${speedUp.toFixed(1)}×</text>`;
});
const peerLine = Math.round(LABELS + unit);

fs.writeFileSync(
  path.join(DOCS, 'images/speed.svg'),
  `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${LABELS}" y="18" font-weight="bold">Times as fast as the peer, on 4096² with two threads</text>
${bars.join('\n')}
<path d="M${peerLine} ${TOP - 6}V${height - 12}" stroke="#c44"/>
<text x="${peerLine}" y="${TOP - 10}" text-anchor="middle" fill="#c44">peer</text>
</svg>
`,
);
