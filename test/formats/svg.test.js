const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { expectError, temporaryFolder } = require('../support/common');
const { assertSame } = require('../support/compare');
const { shape } = require('../support/pictures');
const { session, read, write, fromCodes } = require('./support/photo');

const folder = temporaryFolder();
const svg = (body, size = 'width="4" height="2"') =>
  `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xi="http://www.w3.org/2001/XInclude" ${size}>${body}</svg>`;
const LEFT_HALF = '<rect width="2" height="2" fill="#c86432"/>';

test.each([
  '',
  '\ufeff<?xml version="1.0"?>\n<!-- <html> -->\n',
  '<!DOCTYPE svg [<!ENTITY name "value">]>\n',
])('renders at its own size, after the prologue %j', (prologue) => {
  const wanted = fromCodes(shape(4, 2), (x, _, c) => (x < 2 ? [200, 100, 50, 255][c] : 0));
  assertSame(read(Buffer.from(prologue + svg(LEFT_HALF))), wanted);
});

test('follows data addresses, and no reference to a file', () => {
  const png = write(
    fromCodes(shape(4, 2), () => 255),
    'png',
  );
  fs.writeFileSync(path.join(folder, 'white.png'), png);
  fs.writeFileSync(path.join(folder, 'part.svg'), svg(LEFT_HALF.replace('<rect', '<rect id="part"')));
  const alphaOf = (body) => {
    const file = path.join(folder, 'main.svg');
    fs.writeFileSync(file, svg(body));
    return session.getImagePixelColor(session.importImage(file), 1, 1).a;
  };
  const image = (href) => `<image width="4" height="2" href="${href}"/>`;
  expect(alphaOf(image(`data:image/png;base64,${png.toString('base64')}`))).toBe(1);
  for (const address of [(name) => name, (name) => pathToFileURL(path.join(folder, name))]) {
    expect(alphaOf(image(address('white.png')))).toBe(0);
    expect(alphaOf(`<use href="${address('part.svg')}#part"/>`)).toBe(0);
    expect(alphaOf(`<xi:include href="${address('part.svg')}"><xi:fallback/></xi:include>`)).toBe(0);
  }
});

test('other markup, broken markup and huge sizes are refused', () => {
  expectError('UNSUPPORTED_FORMAT', () => read(Buffer.from(`<html>${svg('')}</html>`)));
  expectError('DECODE_FAILED', () => read(Buffer.from(svg(LEFT_HALF).slice(0, -9))));
  expectError('LIMIT_EXCEEDED', () => read(Buffer.from(svg('', 'width="30000" height="30000"'))));
});

test('an embedded image may have more than 10 MB', () => {
  const png = write(
    fromCodes(shape(4, 2), () => 255),
    'png',
  );
  const data = Buffer.concat([png], 9e6).toString('base64');
  const file = Buffer.from(svg(`<image width="4" height="2" href="data:image/png;base64,${data}"/>`));
  assertSame(read(file), read(png));
});

test('a large file may not expand entities or nest without bounds', () => {
  const padding = `<!--${' '.repeat(9e6)}-->`;
  const entities = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`);
  const laughs = `<!DOCTYPE svg [<!ENTITY e0 "${'ha'.repeat(500)}">${entities.join('')}]>${svg(`<text>&e12;</text>${padding}`)}`;
  expectError('DECODE_FAILED', () => read(Buffer.from(laughs)));
  expectError('DECODE_FAILED', () =>
    read(Buffer.from(svg(`${'<g>'.repeat(1e5)}${'</g>'.repeat(1e5)}${padding}`))),
  );
});

test('an error does not quote an earlier call', () => {
  const broken = Buffer.from(svg(LEFT_HALF).slice(0, -9));
  const message = () => expectError('DECODE_FAILED', () => read(broken)).message;
  const alone = message();
  read(
    write(
      fromCodes(shape(4, 2), () => 255),
      'avif',
    ),
  );
  expect(message()).toBe(alone);
  expect(alone).not.toContain('seek');
});
