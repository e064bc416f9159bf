// The examples in docs/cli.md and docs/recipes.md, and npm start.
const fs = require('node:fs');
const path = require('node:path');
const Ajv = require('ajv');
const { parse } = require('yaml');
const { getRuntimeInfo } = require('texelkit');
const { STEP_NAMES } = require('../../dist/cli/recipe/step-schemas');
const { ROOT, projects, noise, contents } = require('./support/project');

const project = projects();
const isValid = new Ajv().compile(require('texelkit/recipe.schema.json'));

describe('the pages on the command and on recipes', () => {
  const read = (name) => fs.readFileSync(path.join(ROOT, 'docs', name), 'utf8').replaceAll('\r', '');
  const page = read('cli.md') + read('recipes.md');
  const blocks = (language) =>
    [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);
  const recipes = blocks('yaml').map((text) =>
    text.includes('version: 1') ? text : `version: 1\nrules:\n${text}`,
  );
  const maps = ['albedo', 'normal', 'ao', 'roughness', 'metallic', 'height'].map((map) => `rock_${map}`);
  const faces = ['px', 'nx', 'py', 'ny', 'pz', 'nz'].map((face) => `sky/day_${face}`);
  const withTextures = () =>
    project({
      ...Object.fromEntries([...maps, 'leaves', 'logo'].map((name) => [`textures/${name}.png`, noise(1)])),
      ...Object.fromEntries(faces.map((name) => [`${name}.png`, noise(1, { width: 4, height: 4 })])),
      'studio.hdr': noise(1, { height: 8, layout: 'RGB' }),
    });

  test.each(recipes)('bakes %j', async (recipe) => {
    expect(isValid(parse(recipe)) || isValid.errors).toBe(true);
    const { code, baked } = await withTextures().write({ 'texelkit.yaml': recipe }).bake();
    expect({ code, hasBaked: baked > 0 }).toEqual({ code: 0, hasBaked: true });
  });

  test('runs its commands, in order', async () => {
    const lines = blocks('sh').flatMap((block) => block.trim().split('\n'));
    // Other tests have these, which need a server, a shell or a model, or never end.
    const local = lines.filter((line) => !/--queue|--watch|\.glb|[|<>]/.test(line));
    expect(local.length).toBeGreaterThan(8);
    const folder = withTextures();
    for (const line of local) {
      const [, ...args] = line
        .replace(/^npx | +#.*/g, '')
        .replaceAll("'", '')
        .split(' ');
      await folder.warnings(...args);
    }
  });

  test('shows every step, and each example of one bakes', async () => {
    const section = /## Steps\n(.*)/s.exec(page)[1];
    const examples = [...section.matchAll(/^- `(.*?)`[:.] /gm)]
      .flatMap(([, item]) => item.split('`, `'))
      .map((text) => parse(text));
    const nameOf = (step) => (typeof step === 'string' ? step : Object.keys(step)[0]);
    expect(examples.map(nameOf).sort()).toEqual(STEP_NAMES.toSorted());

    const inputs = Object.fromEntries(['albedo', 'ao', 'gloss', 'logo'].map((name) => [name, 'a.png']));
    const NEEDS = [
      [/mapRange/, [{ convert: { type: 'Float32' } }]],
      [/^(toCube|panoramaToCube)/, [{ resize: '16x8' }]],
      [/sheetToCube/, [{ resize: '16x12' }]],
      [/^(cubeTo|prefilter|irradiance|sphericalHarmonics|page)/, [{ resize: '16x8' }, 'toCube']],
    ];
    const outputs = examples.map((step, i) => ({
      path: `${i}.${step === 'sphericalHarmonics' ? 'json' : 'ktx2'}`,
      steps: [...(NEEDS.find(([names]) => names.test(nameOf(step)))?.[1] ?? []), step],
    }));
    await project({ 'a.png': noise(1, { width: 64, height: 64 }) })
      .rules({ inputs, outputs })
      .warnings('bake');
  });

  test('names every key of a rule', () => {
    const { definitions, properties } = require('texelkit/recipe.schema.json');
    const rule = properties.rules.items.properties;
    const keys = [rule, rule.import.properties, definitions.export.properties].flatMap(Object.keys);
    expect(keys.filter((key) => !read('recipes.md').includes(`\`${key}\``))).toEqual([]);
  });

  test.each(['info', 'convert', 'environment', 'diff', 'init', 'bake', 'worker'])(
    'names every option of %s',
    async (command) => {
      const options = (await project().ok(command, '--help')).match(/(?<= )--[a-z-]+/g);
      expect(options.filter((option) => option !== '--help' && !page.includes(option))).toEqual([]);
    },
  );
});

describe('npm start', () => {
  const start = (folder, ...args) =>
    folder.start(args, { command: path.join(ROOT, 'examples', 'start.js') }).ended;

  test('runs the library, bakes the sample material, and ends in its conversion for the web', async () => {
    const folder = project();
    expect(await start(folder)).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringMatching(
        /5 baked, 0 up to date.*--target web.*rock_normal.ktx2 \(normal, uastc.*7 baked/s,
      ),
    });
    expect(folder.list('out')).toEqual(
      expect.arrayContaining(['leaves_processed.png', 'sample/baked/rock_orm.ktx2']),
    );
    expect(String(folder.read('out/report.html')).match(/alt="after"/g)).toHaveLength(7);
    expect(isValid(parse(String(folder.read('out/sample/texelkit.yaml'))))).toBe(true);
  });

  test('takes a file, and tells what it did', async () => {
    const folder = project({ 'my map.png': noise(1, { layout: 'LumA' }) });
    const { code, stdout } = await start(folder, folder.path('my map.png'));
    expect(code).toBe(0);
    expect(stdout).toContain(`on ${getRuntimeInfo().simd}`);
    expect(stdout.match(/^ {2}\w+(?=.* ms$)/gm).join('')).toBe('  import  pad  resize  blur  split  export');
    expect(folder.list('out')).toEqual(['my map_a.png', 'my map_lum.png', 'my map_processed.png']);
    expect(contents(folder.image('out/my map_a.png'))).toMatchObject({ width: 8, height: 6 });
    expect(await start(folder, 'none.png')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^.*none.png.*\n$/),
    });
  });
});
