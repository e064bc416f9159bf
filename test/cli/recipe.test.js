const Ajv = require('ajv');
const { recipeJsonSchema } = require('../../dist/cli/recipe/schema');
const published = require('texelkit/recipe.schema.json');
const { projects, noise, pixels, contents } = require('./support/project');

const project = projects();

describe('a recipe as people save it', () => {
  const YAML = `# Größe
version: 1
rules:
  - input: in/täst/*.png
    preset: color
    steps:
      - resize: { width: 8, filter: LANCZOS3, edgeFilter: Mirror }
      - flipY
      - convert: { layout: RGB, type: UInt8_Norm }
    output: out/new/{name}.ktx2
    export: { compression: bc1 }
`;
  const JSON_TEXT = JSON.stringify(require('yaml').parse(YAML), null, '\t');
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const quoted = YAML.replace(/(input|output): (.*)/g, '$1: "$2"');
  const names = /color|LANCZOS3|Mirror|flipY|RGB|UInt8_Norm|bc1/g;
  let folder;

  beforeAll(async () => {
    folder = project({ 'in/täst/a.png': noise(1), 'texelkit.yaml': YAML });
    expect((await folder.bake()).made).toEqual(['out/new/a.ktx2']);
  });

  test.each([
    ['with a BOM', `\uFEFF${YAML}`],
    ['with CRLF', YAML.replaceAll('\n', '\r\n')],
    ['with CR', YAML.replaceAll('\n', '\r')],
    ['in UTF-16 LE', utf16(`\uFEFF${YAML}`)],
    ['in UTF-16 BE', utf16(`\uFEFF${YAML}`).swap16()],
    ['in UTF-16 without a BOM', utf16(YAML)],
    ['with backslashes', YAML.replaceAll('/', '\\')],
    ['with backslashes in double quotes', quoted.replaceAll('/', '\\')],
    ['in lower case', YAML.toLowerCase()],
    ['with names in upper case', YAML.replace(names, (name) => name.toUpperCase())],
    [
      'with keys in another order',
      YAML.replace('layout: RGB, type: UInt8_Norm', 'type: UInt8_Norm, layout: RGB'),
    ],
    ['with quoted numbers', YAML.replace(/: (\d)/g, ': "$1"')],
    ['with a colon after a bare step', YAML.replace('flipY', 'flipY:')],
    ['as JSON', JSON_TEXT],
    ['as JSON from PowerShell', utf16(`\uFEFF${JSON_TEXT.replaceAll('\n', '\r\n').replace('ä', '\\u00e4')}`)],
    ['as JSON with escaped backslashes', JSON_TEXT.replaceAll('/', '\\\\')],
    ['as JSON with lone backslashes', JSON_TEXT.replaceAll('/', '\\')],
  ])('%s is the same recipe', async (_, text) => {
    folder.write({ 'texelkit.yaml': text });
    expect(await folder.bake()).toMatchObject({ code: 0, baked: 0, upToDate: 1 });
  });

  test('in a legacy code page is refused, not guessed', async () => {
    folder.write({ 'texelkit.yaml': Buffer.from(YAML, 'latin1') });
    expect(await folder.refused('bake')).toContain('texelkit.yaml:1: expected text in UTF-8 or UTF-16');
  });
});

describe('a recipe error gives the line, the path and the nearest name', () => {
  const rule = (...lines) =>
    `version: 1\nrules:\n  - input: a.png\n    output: b.ktx2\n    ${lines.join('\n    ')}\n`;
  const step = (text) => rule('steps:', '  - flipX', `  - ${text}`);
  const paths = (input, output) => `version: 1\nrules:\n  - input: ${input}\n    output: ${output}\n`;

  test.each([
    [step('resise: 4x4'), '7:9: rules[0].steps[1].resise: unknown step "resise"; did you mean "resize"?'],
    [step('invrt'), '7:9: rules[0].steps[1]: unknown step "invrt"; did you mean "invert"?'],
    [
      step('blur: { radus: 2 }'),
      '7:17: rules[0].steps[1].blur.radus: unknown key "radus"; did you mean "radius"?',
    ],
    [step('resize: { max: 2 }'), 'did you mean "maxSize"?'],
    [
      step('resize: { width: 2, filter: lanczos }'),
      'resize.filter: unknown name "lanczos"; did you mean "LANCZOS3"?',
    ],
    [step('resize: big'), 'expected a size such as 1024x512, but got "big"'],
    [step('resize'), 'resize: expected one of width, height, scale'],
    [step('resize: { width: 0 }'), 'resize.width: expected at least 1, but got 0'],
    [step('blur: 1.5'), 'blur: expected a whole number, but got 1.5'],
    [step('blur: much'), 'blur: expected a number, or keys with values, but got "much"'],
    [step('crop: { x: 0, y: 0, w: 1 }'), 'crop.h: expected a number, but got nothing'],
    [step('multiply: [1, 2]'), 'expected a list of at least 3, but got a list of 2'],
    [step('{ flipX: {}, flipY: {} }'), 'expected one step'],
    [step('7'), 'expected a step, but got 7'],
    [step('pack: { r: inptu.g }'), '7:9: rules[0].steps[1]: unknown image "inptu"; did you mean "input"?'],
    [rule('preset: colour'), '5:5: rules[0].preset: unknown name "colour"; did you mean "color"?'],
    [rule('wrap: yes'), 'wrap: expected true or false, but got "yes"'],
    [
      rule('export: { compression: uastx }'),
      '5:15: rules[0].export.compression: unknown ktx2 compression "uastx"; did you mean "uastc"?',
    ],
    [rule('fallback: { inpt: 1 }'), 'did you mean "input"?'],
    [rule('inputs: { x: a.png }'), '3:5: rules[0]: expected either "input" or "inputs"'],
    [rule('output: c.png'), '5:5: Map keys must be unique'],
    [rule('Output: c.png'), 'unknown key "Output"'],
    [rule().replace('output', 'ouput'), '4:5: rules[0].ouput: unknown key "ouput"; did you mean "output"?'],
    [
      paths('a.png', 'b/{nmae}.png'),
      '4:5: rules[0].output: unknown placeholder "{nmae}"; did you mean "{name}"?',
    ],
    [paths('a.png', 'b.ktx3'), 'unknown output format "ktx3"; did you mean "ktx2"?'],
    [paths('a.png', 'out/'), 'expected a file name with one of the extensions'],
    [paths('none/*.png', 'b.png'), '3:5: rules[0].input: no file matches "none/*.png"'],
    [paths('*.png', 'b.png'), /:3:12: .*put quotes around a pattern/],
    [paths('a.png', '{name}.png'), /:4:\d+: .*put quotes around a pattern/],
    [paths('[a.png, !b.png]', 'b.png'), /:3:\d+: .*put quotes around a pattern/],
    ['version: 2\nnew: 1', '1:1: version: this texelkit reads recipes up to version 1, but got 2'],
    [rule().replace('version: 1\n', ''), 'version: expected 1, but got nothing'],
    ['', 'expected keys with values, but got nothing'],
    [
      '{\n "version": 1,\n "rules": [{ "input": "a.png",\n "output": 5 }]\n}',
      '4:2: rules[0].output: expected text, but got 5',
    ],
    ['{\n "version": 1\n "rules": []\n}', /texelkit.yaml:\d:\d+: /],
    ['version: 1\nrules: &all\n  - steps: *all\n    input: a.png\n    output: b.png', 'rules[0].steps[0]'],
  ])('%j', async (text, message) => {
    const stderr = await project({ 'a.png': noise(1), 'texelkit.yaml': text }).refused('bake');
    expect(stderr).toMatch(message);
    expect(stderr).toMatch(/^(error: texelkit.yaml:\d+:\d+: .*\n)+$/);
  });

  test('once for each fault, also for --json', async () => {
    const text = rule('preset: x', 'steps: [blur: { radus: 1 }]').replace('output', 'ouput');
    expect(
      await project({ 'texelkit.yaml': text })
        .run('bake', '--json')
        .then(({ stdout }) => JSON.parse(stdout)),
    ).toEqual({
      errors: ['preset', 'radus', 'ouput'].map((word) => expect.stringContaining(word)),
    });
  });
});

describe('the published JSON Schema', () => {
  test('is the one in the code; run scripts/write-recipe-schema.js after a change', () => {
    expect(published).toEqual(JSON.parse(JSON.stringify(recipeJsonSchema())));
  });

  const isValid = new Ajv().compile(published);
  test.each([
    [true, { preset: 'NORMAL', steps: ['flipy', { resize: '4x4' }, { convert: { layout: 'rgb' } }] }],
    [false, { preset: 'colour' }],
    [false, { steps: ['blur'] }],
    [false, { steps: [{ flipX: {}, flipY: {} }] }],
    [false, { steps: [{ blur: { radius: -1 } }] }],
    [false, { inputs: { a: 'a.png' } }],
    [false, { extra: 1 }],
  ])('agrees with the command that it is %s that %j is valid', async (expected, keys) => {
    const rule = { input: 'a.png', output: 'b.png', ...keys };
    expect(isValid({ version: 1, rules: [rule] })).toBe(expected);
    expect(
      (
        await project({ 'a.png': noise(1) })
          .rules(rule)
          .run('bake')
      ).code,
    ).toBe(expected ? 0 : 2);
  });
});

describe('patterns', () => {
  const NAMES = [
    't/a.png',
    't/b_n.png',
    't/x/c.v2.dds',
    't/x/wip/d.png',
    't/.hidden.png',
    'old [2k]/e (1).png',
  ];
  const files = () => Object.fromEntries(NAMES.map((name) => [name, noise(1)]));

  test.each([
    [{ input: 't/**/*' }, ['a.png', 'b_n.png', 'x/c.v2.dds', 'x/wip/d.png']],
    [{ input: ['t/**/*.{png,dds}', '!**/*_n.png'], exclude: 't/x/wip' }, ['a.png', 'x/c.v2.dds']],
    [{ input: ['t/?.png', './t/a.png'] }, ['a.png']],
    [{ input: '**/{name}_n.png' }, ['t/b.png']],
    [{ input: 't/**/{name}/d.png' }, ['x/wip.png']],
    [{ input: 'old [2k]/* (1).png' }, ['e (1).png']],
    [{ input: ['none/*', 'none.png'], allowEmpty: true }, []],
  ])('%j', async (rule, expected) => {
    const folder = project(files()).rules({ ...rule, output: 'out/{dir}/{name}.{ext}' });
    await folder.ok('bake');
    expect(folder.list('out')).toEqual(expected);
  });

  test('may be absolute, or lead out of the folder', async () => {
    const sources = project(files());
    const input = [sources.path('t/*.png'), `../${require('node:path').basename(sources.folder)}/old*/*`];
    const folder = project().rules({ input, exclude: '**/b_*', output: '{name}.png' });
    expect((await folder.bake()).made).toEqual(['a.png', 'e (1).png']);
  });
});

describe('several inputs', () => {
  const grey = (value, width = 1) => pixels('Lum', [Array(width).fill(value)]);
  const RULE = {
    inputs: {
      ao: '**/{name}_ao.png',
      roughness: '**/{name}_roughness.*',
      metallic: '**/{name}_metallic.png',
    },
    steps: [{ pack: { r: 'ao', g: 'roughness', b: 'metallic' } }],
    output: 'out/{dir}/{name}_orm.png',
  };
  const files = () => ({
    'rock_ao.png': grey(10),
    'rock_roughness.png': grey(20, 2),
    'rock_metallic.png': grey(30),
    'wet/rock_roughness.png': grey(40),
  });

  test('are matched by folder and name; a set that lacks one fails alone', async () => {
    const folder = project(files()).rules(RULE);
    const { code, files: results } = await folder.bake();
    expect(code).toBe(1);
    expect(results[1].error.message).toContain('the input "ao" is missing; add **/rock_ao.png');
    expect(contents(folder.image('out/rock_orm.png')).data).toEqual([10, 20, 30, 10, 20, 30]);
  });

  test('a fallback stands in', async () => {
    const folder = project(files()).rules({ ...RULE, fallback: { ao: 1, metallic: 0.2 } });
    await folder.ok('bake');
    expect(contents(folder.image('out/wet/rock_orm.png')).data).toEqual([255, 40, 51]);
  });

  test('two candidates for one input are refused', async () => {
    const folder = project({ ...files(), 'rock_roughness.dds': grey(1) }).rules(RULE);
    expect(await folder.refused('bake')).toContain('but got rock_roughness.dds and rock_roughness.png');
    folder.rules({ inputs: { a: 'rock_ao.png', b: 'rock_*' }, output: 'x.png' });
    expect(await folder.refused('bake')).toContain('inputs.b: expected one file, or a pattern with {name}');
  });
});
