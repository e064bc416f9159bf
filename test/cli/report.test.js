const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { material } = require('texelkit');
const { projects, noise, contents, testWith } = require('./support/project');

const project = projects();
const chromium = (process.env.PATH ?? '')
  .split(path.delimiter)
  .map((folder) => path.join(folder, 'chromium'))
  .find((file) => fs.existsSync(file));

/** The cells of a row of the page's first table. */
const row = (folder, name) =>
  new RegExp(`<th>${name}<td>([^<]*)<td>([^<]*)`).exec(folder.read('report.html')).slice(1);

async function reportOn(image, rule) {
  const folder = project({ 'a.png': image }).rules({ input: 'a.png', ...rule });
  await folder.warnings('bake', '--report', 'report.html');
  return folder;
}

test('the figures are those of the files, also when they were up to date', async () => {
  const image = noise(1, { width: 16, height: 8, layout: 'RGB' });
  const folder = await reportOn(image, { preset: 'normal', output: 'b.ktx2' });
  const first = String(folder.read('report.html'));

  // BC5 holds red and green.
  const [source, stored] = [image, folder.image('b.ktx2')].map(
    (each) => contents(material.convertImage(each, 5, 1)).data,
  );
  const meanSquare = source.reduce((sum, code, i) => sum + (code - stored[i]) ** 2, 0) / source.length;
  expect(row(folder, 'PSNR')).toEqual(['', `${(10 * Math.log10(255 ** 2 / meanSquare)).toFixed(1)} dB`]);
  expect(row(folder, 'Size')).toEqual(['16 × 8', '16 × 8']);
  expect(row(folder, 'Compression')).toEqual(['', 'bc5, 5 mip levels']);
  expect(row(folder, 'GPU memory')).toEqual([`${16 * 8 * 4} B`, `${(8 + 2 + 1 + 1 + 1) * 16} B`]);
  expect(row(folder, 'File')).toEqual(['a.png', 'b.ktx2'].map((name) => `${folder.read(name).length} B`));

  expect(await folder.ok('bake', '--report', 'report.html')).toContain('0 baked, 1 up to date');
  const details = (page) => /<div class="body">.*<\/table>/s.exec(page)[0];
  expect(details(String(folder.read('report.html')))).toBe(details(first));
});

test.each([
  ['b.png', [{ resize: '5x5' }]],
  ['b.png', [{ convert: { layout: 'G' } }]],
  ['b.png', [{ reinterpret: { type: 'UInt8_Int' } }]],
  ['b.dds', [{ convert: { layout: 'RGB' } }]],
  ['b.ktx2', [{ convert: { type: 'Float16' } }]],
  ['b.ktx2', [{ channel: 'a' }]],
])('%s after %j counts as lossless', async (output, steps) => {
  expect(row(await reportOn(noise(1), { steps, output }), 'PSNR')).toEqual(['', 'lossless']);
});

test('the totals count an input with two outputs once', async () => {
  const folder = await reportOn(noise(1), { outputs: [{ path: 'b.dds' }, { path: 'c.dds' }] });
  expect(String(folder.read('report.html'))).toContain(`<b>${16 * 12 * 4} B → 1.5 KiB</b>in GPU memory`);
});

test('a report that cannot be written fails the run', async () => {
  const folder = project({ 'a.png': noise(1) }).rules({ input: 'a.png', output: 'b.png' });
  const result = await folder.run('bake', '--report', 'a.png/report.html');
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('could not write the report') });
});

testWith(chromium, 'chromium')('in a browser the page stands alone, and file names stay text', async () => {
  const [good, bad] = ['<img src=x onerror=alert(1)> &amp; "a"', "<script>document.title='b'<!--"];
  const folder = project({ [`${good}.png`]: noise(1), [`${bad}.png`]: 'broken' });
  await folder.rules({ input: '*.png', output: 'out/{name}.dds' }).run('bake', '--report', 'report.html');

  // Chromium does not start with a sanitizer's runtime loaded.
  const env = { ...process.env, LD_PRELOAD: '' };
  const browser = await require('playwright-core').chromium.launch({ executablePath: chromium, env });
  try {
    const page = await browser.newPage();
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(folder.path('report.html')).href);
    expect(await page.locator('h2').allTextContents()).toEqual([`out/${bad}.dds`, `out/${good}.dds`]);
    expect(await page.locator('.failed').textContent()).toContain(`"${bad}.png" is in no known image format`);
    expect(await page.locator('script').count()).toBe(0);
    const images = await page
      .locator('img')
      .evaluateAll((all) => all.map((img) => `${img.alt} ${img.naturalWidth}`));
    expect(images).toEqual(['before', 'after', 'R', 'G', 'B', 'A'].map((name) => `${name} 16`));
    expect(requests.filter((url) => !url.startsWith('data:'))).toHaveLength(1);
  } finally {
    await browser.close();
  }
});
