// Writes docs/api.md from the doc comments in lib/. With --check, only tells whether that file is current.
const fs = require('node:fs');
const path = require('node:path');
const prettier = require('prettier');
const ts = require('typescript');

const ROOT = path.join(__dirname, '..', '..');
const OUTPUT = path.join(ROOT, 'docs', 'api.md');

/** Headings, with the source files whose functions go under them. */
const GROUPS = {
  Session: ['session'],
  Textures: ['textures'],
  Environments: ['environment'],
  Files: ['files'],
  'Creating and deleting': ['lifetime'],
  Reading: ['access', 'statistics'],
  Converting: ['convert'],
  Regions: ['regions'],
  'Filling and flipping': ['paint', 'dilate'],
  'Filters and transforms': ['filters', 'transforms'],
  Channels: ['channels'],
  Colour: ['color'],
  'Mipmaps and normal maps': ['mipmaps', 'normal-maps'],
};

const entry = path.join(ROOT, 'lib', 'index.ts');
const program = ts.createProgram([entry], { module: ts.ModuleKind.Node16, lib: ['lib.es5.d.ts'], types: [] });
const checker = program.getTypeChecker();

const original = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** A session's method is mapped from a function in lib/operations, perhaps through a re-export. */
function declarationOf(symbol) {
  const node = symbol.valueDeclaration ?? symbol.declarations[0];
  return ts.isExportSpecifier(node) ? declarationOf(original(checker.getSymbolAtLocation(node.name))) : node;
}

const exported = checker
  .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
  .map(original)
  .sort((a, b) => (a.name < b.name ? -1 : 1));
const isType = (symbol) => !symbol.valueDeclaration || ts.isEnumDeclaration(symbol.valueDeclaration);
const types = exported.filter(isType);

const link = (name) => `[\`${name}\`](#${name.toLowerCase()})`;
const code = (text) => `\`\`\`ts\n${text}\n\`\`\``;
const oneLine = (text) => text.replace(/\s+/g, ' ');
const prose = (comment) =>
  (ts.getTextOfJSDocComment(comment) ?? '').replace(/\{@link (\w+)\s*\}/g, (_, name) => link(name));
const docOf = (node) => ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
const summary = (node) => prose(docOf(node)?.comment);
const fileOf = (node) => path.parse(node.getSourceFile().fileName).name;

/** A list, since descriptions are too long for a table's cells. */
const list = (items) =>
  items.map(([name, meaning]) => `- ${oneLine(name)}${meaning && `. ${oneLine(meaning)}`}`).join('\n');

/** The summary, then the tags. */
function documentation(node) {
  const tags = (name) => (docOf(node)?.tags ?? []).filter((tag) => tag.tagName.text === name);
  const notes = [
    ...tags('param').map((tag) => `- \`${tag.name.getText()}\`: ${oneLine(prose(tag.comment))}`),
    ...tags('returns').map((tag) => `- Returns: ${oneLine(prose(tag.comment))}`),
  ];
  return [summary(node), notes.join('\n'), ...tags('example').map((tag) => code(prose(tag.comment)))];
}

/** An operation is declared as returning Call<T>; the session's method returns T. */
function signature(name, node) {
  const result = node.type ? `: ${node.type.getText().replace(/^Call<(.*)>$/s, '$1')}` : '';
  const parameters = node.parameters.map((each) => oneLine(each.getText()).replace(/^readonly /, ''));
  const short = `${name}(${parameters.join(', ')})${result}`;
  return short.length <= 100
    ? short
    : `${name}(\n${parameters.map((each) => `  ${each},\n`).join('')})${result}`;
}

function describeValue(name, node, prefix = '') {
  if (!summary(node)) throw new Error(`${name} has no doc comment.`);
  const callable = ts.isClassDeclaration(node) ? node.members.find(ts.isConstructorDeclaration) : node;
  const text = callable.parameters
    ? signature(`${callable === node ? prefix : 'new '}${name}`, callable)
    : `${prefix}${name}: ${node.type.getText()}`;
  const used = types.filter((type) => new RegExp(`\\b${type.name}\\b`).test(text) && type.name !== 'Image');
  const see = used.length > 0 ? `See ${used.map((type) => link(type.name)).join(', ')}.` : '';
  return [`### ${name}`, code(text), ...documentation(node), see];
}

function describeType(symbol) {
  const node = declarationOf(symbol);
  const head = [`### ${symbol.name}`, ...documentation(node)];
  if (ts.isTypeAliasDeclaration(node)) return [...head, code(node.getText().replace(/^export /, ''))];
  if (ts.isEnumDeclaration(node)) {
    const rows = node.members.map((each) => [
      `\`${each.name.text}\` = ${checker.getConstantValue(each)}`,
      summary(each),
    ]);
    return [
      ...head,
      rows.some(([, meaning]) => meaning) ? list(rows) : rows.map(([name]) => name).join(', '),
    ];
  }
  // Inherited members count too, but not the twins of the operations.
  const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).map(declarationOf);
  const rows = members.filter(ts.isPropertySignature).map((each) => {
    const name = `${each.name.getText()}${each.questionToken ? '?' : ''}`;
    return [`\`${name}: ${each.type.getText()}\``, summary(each)];
  });
  const methods = members.filter(ts.isMethodSignature);
  return [
    ...head,
    list(rows),
    ...methods.flatMap((each) => [code(signature(each.name.getText(), each)), ...documentation(each)]),
  ];
}

function page() {
  const session = checker.getDeclaredTypeOfSymbol(exported.find(({ name }) => name === 'ImageSession'));
  const members = checker
    .getPropertiesOfType(session)
    .map(declarationOf)
    .filter((node) => ts.isIdentifier(node.name));
  const stray = members.find((node) => !Object.values(GROUPS).flat().includes(fileOf(node)));
  if (stray) throw new Error(`Add ${fileOf(stray)} to GROUPS in scripts/docs/api.js.`);

  const inFile = (file) => members.filter((node) => fileOf(node) === file).sort((a, b) => a.pos - b.pos);
  const sections = [
    ['Exports', exported.filter((symbol) => !isType(symbol)).map(declarationOf), ''],
    ...Object.entries(GROUPS).map(([title, files]) => [title, files.flatMap(inFile), 'session.']),
  ];
  const contents = [
    ...sections.map(([title, nodes]) => [title, nodes.map((node) => node.name.text)]),
    ['Types', types.map(({ name }) => name)],
  ];
  return [
    '<!-- Made by `node scripts/docs/api.js` from the doc comments in lib/. -->',
    '# API reference',
    'A function that returns `void` changes its image in place. Every failure is an ' +
      `${link('ImageError')}, and leaves every image as it was. Each function that takes or makes an image has a ` +
      'twin in `session.async` that returns a promise.',
    'The rules behind the functions are in [Textures](textures.md), [Conversion](conversion.md) and [Filtering](filtering.md).',
    contents.map(([title, names]) => `- **${title}:** ${names.map(link).join(', ')}`).join('\n'),
    ...sections.flatMap(([title, nodes, prefix]) => [
      `## ${title}`,
      ...nodes.flatMap((node) => describeValue(node.name.text, node, prefix)),
    ]),
    '## Types',
    ...types.flatMap(describeType),
  ].join('\n\n');
}

async function main() {
  const text = await prettier.format(page(), { ...(await prettier.resolveConfig(OUTPUT)), filepath: OUTPUT });
  if (!process.argv.includes('--check')) return fs.writeFileSync(OUTPUT, text);
  if (fs.readFileSync(OUTPUT, 'utf8').replaceAll('\r\n', '\n') === text) return;
  console.error('docs/api.md is out of date. Run: node scripts/docs/api.js');
  process.exitCode = 1;
}

main();
