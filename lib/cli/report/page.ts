// The report: one page, with no script and nothing to fetch.
import { shown } from '../bake/files';
import { notesOf, sourceFiles, type Outcome } from '../bake/job';
import { countStatuses, STATUS_WORDS } from '../bake/log';
import { count, formatBytes, printable } from '../messages';
import { MODEL_COLUMNS } from '../model-rows';
import type { ConvertedTexture } from '../models';
import { VERSION } from '../version';
import type { Measurement, Picture } from './measure';

export interface Entry {
  outcome: Outcome;
  measurement?: Measurement;
  note?: string;
}

/** Text that is HTML already. */
class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  return printable(String(content ?? '')).replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}

/** Escapes every value that is not itself markup. */
const markup = (parts: TemplateStringsArray, ...values: Content[]): Markup =>
  new Markup(parts.map((part, i) => part + render(values[i])).join(''));

const STYLE = new Markup(`
:root { color-scheme: light dark; --line: #8884; --faint: #8881; --bad: #e0443e; --good: #2e9e55; --warn: #c77d0a; }
body { font: 14px/1.45 system-ui, sans-serif; max-width: 1080px; margin: 24px auto; padding: 0 16px; }
h1 { font-size: 22px; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 15px; margin: 0; overflow-wrap: anywhere; }
p { margin: 2px 0 0; overflow-wrap: anywhere; }
small, figcaption, dt, .from { opacity: .72; }
.totals { display: flex; flex-wrap: wrap; gap: 8px; margin: 16px 0; }
.totals div { background: var(--faint); border-radius: 8px; padding: 8px 14px; }
.totals b { display: block; font-size: 18px; }
article { border: 1px solid var(--line); border-radius: 8px; margin: 12px 0; padding: 12px 16px; }
.status { float: right; margin-left: 12px; font-weight: 600; color: var(--good); }
.failed, .stale { border-color: var(--bad); }
.failed .status, .stale .status { color: var(--bad); }
.warning b { color: var(--warn); }
.pages { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 10px; }
.body { display: flex; flex-wrap: wrap; gap: 16px 20px; margin-top: 10px; align-items: flex-start; }
.channels { display: grid; grid-template-columns: 72px 72px; gap: 0 8px; }
figure { margin: 0; text-align: center; font-size: 12px; }
img { display: block; width: 160px; height: 160px; object-fit: contain; image-rendering: pixelated;
  outline: 1px solid var(--line);
  background: repeating-conic-gradient(#aaa 0 25%, #ddd 0 50%) 0 0 / 16px 16px; }
.channels img, .pages img { width: 72px; height: 72px; background: var(--faint); }
table { flex: 1; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 3px 12px 3px 0; border-bottom: 1px solid var(--line); }
th { font-weight: 500; }
`);

const figure = (thumbnail: string, caption: string): Markup =>
  markup`<figure><img src="${thumbnail}" alt="${caption}"><figcaption>${caption}</figcaption></figure>`;

const decibels = (psnr: number): string => (psnr === Infinity ? 'lossless' : `${psnr.toFixed(1)} dB`);

function details(
  { before, after, channels, pages, compression, levels, psnr }: Measurement,
  role?: string,
): Markup {
  const row = (name: string, cell: (picture: Picture) => string): Markup =>
    markup`<tr><th>${name}<td>${cell(before)}<td>${cell(after)}`;
  const ofOutput = (text: string) => (picture: Picture) => (picture === after ? text : '');
  const hasPages = before.pages > 1 || after.pages > 1;
  const rows = [
    role && row('Role', ofOutput(role)),
    row('Size', ({ width, height }) => `${width} × ${height}`),
    hasPages ? row('Shape', (picture) => `${picture.shape}, ${count(picture.pages, 'page')}`) : undefined,
    row('Pixels', ({ format }) => format),
    compression && row('Compression', ofOutput(`${compression}, ${count(levels, 'mip level')}`)),
    row('File', ({ fileBytes }) => formatBytes(fileBytes)),
    row('GPU memory', ({ gpuBytes }) => formatBytes(gpuBytes)),
    row('PSNR', ofOutput(decibels(psnr))),
  ];
  const strip = pages.map((page) => figure(page.thumbnail, `${page.name}: ${decibels(page.psnr)}`));
  return markup`<div class="body">${figure(before.thumbnail, 'before')}${figure(after.thumbnail, 'after')}
<div class="channels">${channels.map(({ thumbnail, name }) => figure(thumbnail, name))}</div>
<table><tr><td><th>Before<th>After${rows}</table></div>${strip.length > 0 ? markup`<div class="pages">${strip}</div>` : undefined}`;
}

function modelTable(textures: ConvertedTexture[]): Markup {
  const rows = textures.map(({ name, slots, before, after }) => {
    const cells = Object.values(MODEL_COLUMNS).map(
      (column) => markup`<td>${column(before)} → ${column(after)}`,
    );
    return markup`<tr><td>${name}<td>${slots.join(', ')}${cells}`;
  });
  const heading = ['texture', 'slot', ...Object.keys(MODEL_COLUMNS)].map((title) => markup`<th>${title}`);
  return markup`<div class="body"><table><tr>${heading}${rows}</table></div>`;
}

function article({ outcome, measurement, note }: Entry): Markup {
  const { job, status, findings: { role, warnings = [], textures } = {} } = outcome;
  const remarks = [
    ...warnings.map(({ code, message }) => markup`<p class="warning"><b>${code}</b> ${message}</p>`),
    ...[note, ...notesOf(outcome)].map((text) => text && markup`<p>${text}</p>`),
  ];
  return markup`<article class="${status}"><span class="status">${STATUS_WORDS[status]}</span>
<h2>${shown(job.output)}</h2><p class="from">from ${sourceFiles(job).map(shown).join(', ')}</p>
${remarks}${measurement && details(measurement, role)}${textures && modelTable(textures)}</article>
`;
}

type Sizes = Record<'before' | 'after', Pick<Picture, 'fileBytes' | 'gpuBytes'>>;

/** Of the output, or of each of a model's textures. */
function sizesOf({ measurement, outcome }: Entry): Sizes[] {
  if (measurement) return [measurement];
  const side = ({ bytes, gpuBytes }: ConvertedTexture['before']) => ({ fileBytes: bytes, gpuBytes });
  return (outcome.findings?.textures ?? []).map(({ before, after }) => ({
    before: side(before),
    after: side(after),
  }));
}

const hasSizes = (entry: Entry): boolean => sizesOf(entry).length > 0;

function totals(entries: readonly Entry[]): Markup[] {
  const { stale, ...counts } = countStatuses(entries.map(({ outcome }) => outcome));
  // An input with several outputs counts once.
  const byInput = new Map(
    entries.filter(hasSizes).map((entry) => [sourceFiles(entry.outcome.job).join('\0'), entry]),
  );
  const sides = { before: [...byInput.values()].flatMap(sizesOf), after: entries.flatMap(sizesOf) };
  const sum = (side: 'before' | 'after', key: 'fileBytes' | 'gpuBytes'): string =>
    formatBytes(sides[side].reduce((total, each) => total + each[side][key], 0));
  const warnings = entries.reduce(
    (total, { outcome }) => total + (outcome.findings?.warnings?.length ?? 0),
    0,
  );
  const tiles = [
    [counts.baked, 'baked'],
    [counts.upToDate, 'up to date'],
    ...(stale > 0 ? [[stale, 'stale']] : []),
    [counts.failed, 'failed'],
    ...(warnings > 0 ? [[warnings, warnings === 1 ? 'warning' : 'warnings']] : []),
    [`${sum('before', 'fileBytes')} → ${sum('after', 'fileBytes')}`, 'in files'],
    [`${sum('before', 'gpuBytes')} → ${sum('after', 'gpuBytes')}`, 'in GPU memory'],
  ];
  return tiles.map(([value, name]) => markup`<div><b>${value}</b>${name}</div>`);
}

/** In pieces, since a large report would not fit one string. Failures come first, then warnings. */
export function renderPage(title: string, entries: readonly Entry[]): string[] {
  const head = markup`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title}: texelkit report</title><style>${STYLE}</style>
<h1>${title}</h1><div class="totals">${totals(entries)}</div>
`;
  const foot = markup`<small>PSNR compares each output with the image that the steps made, over the channels that
the file holds; for HDR its peak is the brightest value. HDR thumbnails are tone-mapped. GPU memory is that of each file as it is, mip levels included. texelkit ${VERSION}</small></html>
`;
  const urgency = ({ note, outcome }: Entry): number => (note ? 2 : outcome.findings?.warnings ? 1 : 0);
  const ordered = entries.toSorted((a, b) => urgency(b) - urgency(a));
  return [head, ...ordered.map(article), foot].map(render);
}
