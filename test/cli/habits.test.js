// What people expect of a command: folders, pipes, other tools' names, and plain errors.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const sharp = require('sharp');
const { material, ImageComponentType } = require('texelkit');
const { COMMAND, projects, noise, painted, contents, posixTest } = require('./support/project');

const project = projects();

describe('a folder', () => {
  const files = () => ({
    'in/a.png': noise(1),
    'in/deep/b.TGA': noise(2),
    'in/a.png.import': '',
    'in/scene.glb': '',
    'in/.hidden.png': noise(3),
  });

  test('is read recursively, each file keeps its format, and what is no image is skipped', async () => {
    const folder = project(files());
    expect(await folder.ok('convert', 'in/', '--out-dir', 'out', '--resize', '50%')).toContain(
      'skipped 2 files',
    );
    expect(folder.list('out').map((name) => [name, folder.info(`out/${name}`)])).toMatchObject([
      ['a.png', { format: 'PNG', width: 8, height: 6 }],
      ['deep/b.TGA', { format: 'TGA', width: 8, height: 6 }],
    ]);
    expect(JSON.parse(await folder.ok('info', 'in', '--json')).map(({ file }) => file)).toEqual([
      'in/a.png',
      'in/deep/b.TGA',
    ]);
  });

  test('may hold the outputs', async () => {
    const folder = project(files());
    for (let run = 0; run < 2; run++)
      expect(await folder.ok('convert', 'in', '--out-dir', 'in/out', '--format', 'dds')).toContain('2 baked');
  });

  test('without an image is refused, and a format that cannot be kept fails its file alone', async () => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>';
    const folder = project({ 'text/a.txt': '', 'in/a.svg': svg, 'in/b.png': noise(1) });
    expect(await folder.refused('convert', 'text', '--out-dir', 'out')).toContain('found no image in text');
    const result = await folder.run('convert', 'in', '--out-dir', 'out');
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/svg can be read, but not written.*--format/),
    });
    expect(folder.list('out')).toEqual(['b.png']);
  });
});

describe('stdin and stdout', () => {
  const image = noise(1);
  const input = material.exportImageToData(image, 'tga');
  const pipe = (line, cwd = project().folder) =>
    spawnSync(process.execPath, [COMMAND, ...line.split(' ')], { cwd, input });

  test.each([
    ['convert - -o - --format png', 'PNG'],
    ['convert -', 'TGA'],
  ])('"%s" prints the image and nothing else', (line, format) => {
    const { status, stdout, stderr } = pipe(line);
    expect([status, material.readImageInfo(stdout).format, String(stderr)]).toEqual([
      0,
      format,
      expect.stringContaining('1 baked'),
    ]);
    expect(stdout).toEqual(Buffer.from(material.exportImageToData(image, format)));
  });

  test('convert, info and diff read stdin', () => {
    const folder = project();
    expect(pipe('convert - -o b.png', folder.folder).status).toBe(0);
    expect(contents(folder.image('b.png'))).toEqual(contents(image));
    expect(String(pipe('info -').stdout)).toMatch(/^-: TGA, 16x12/);
    expect(String(pipe('diff - b.png', folder.folder).stdout)).toContain('every pixel is equal');
  });
});

describe('--in-place', () => {
  test('replaces each file whole, and leaves one that fails as it was', async () => {
    const frames = await sharp({
      create: { width: 4, height: 8, pageHeight: 4, channels: 3, background: 'red' },
    })
      .tiff()
      .toBuffer();
    const cut = material.exportImageToData(noise(2), 'png').slice(0, 300);
    const folder = project({ 'in/a.png': noise(1), 'in/cut.png': cut, 'in/pages.tif': frames });
    const before = folder.snapshot('in');
    expect((await folder.run('convert', 'in', '--in-place', '--resize', '25%')).code).toBe(1);
    expect(folder.info('in/a.png')).toMatchObject({ width: 4, height: 3 });
    expect(folder.snapshot('in')).toEqual({ ...before, 'a.png': expect.any(String) });
  });

  test('keeps a GPU compression, and a lossless WebP lossless', async () => {
    const [folder, image] = [project(), noise(1, { layout: 'RGB' })];
    material.exportImage(image, folder.path('a.dds'), { compression: 'bc1' });
    material.exportImage(image, folder.path('b.webp'), { lossless: true });
    await folder.ok('convert', '.', '--in-place', '--flip-y');
    material.flipImageY(image);
    expect([folder.info('a.dds').compression, contents(folder.image('b.webp'))]).toEqual([
      'bc1',
      contents(image),
    ]);
  });

  posixTest('keeps the permissions', async () => {
    const folder = project({ 'a.png': noise(1) });
    fs.chmodSync(folder.path('a.png'), 0o600);
    await folder.ok('convert', 'a.png', '--in-place', '--flip-y');
    expect(fs.statSync(folder.path('a.png')).mode & 0o777).toBe(0o600);
  });
});

test('convert --dry-run writes nothing', async () => {
  const folder = project({ 'a.png': noise(1) });
  expect(await folder.ok('convert', '.', '--out-dir', 'out', '--target', 'web', '--dry-run')).toContain(
    'would bake out/a.ktx2',
  );
  expect(folder.list()).toEqual(['a.png']);
});

test.each([
  ['a.png --in-place -o b.png', 'cannot be used with'],
  ['a.png --in-place --target web', '--target needs KTX2'],
  ['a.png -o b.png --format webp', 'cannot be used with'],
  ['a.png --out-dir .', 'would overwrite the input a.png'],
  ['a.png --out-dir out --shape array', 'expected -o FILE with --shape'],
  ['a.png -o b.png --resize 0%', 'such as 1024x512 or 50%'],
  ['a.png -o b.ktx2 --target webb', 'did you mean "web"?'],
  ['- --out-dir out', 'stdin, which has no name'],
  ['a.png -o b.png --report a.png', 'would overwrite the input a.png'],
])('convert refuses "%s"', async (line, message) => {
  expect(await project({ 'a.png': noise(1) }).refused('convert', ...line.split(' '))).toContain(message);
});

test.each([
  ['dxt1', { compression: 'bc1' }],
  ['DXT5', { compression: 'bc3' }],
  ['ati1', { compression: 'bc4' }],
  ['ati2', { compression: 'bc5' }],
  ['BC7_UNORM', { compression: 'bc7' }],
  ['BC7_UNORM_SRGB', { compression: 'bc7', colorSpace: 'srgb' }],
  ['DXGI_FORMAT_BC4_SNORM', { compression: 'bc4', type: ImageComponentType.SInt8_Norm }],
  ['VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK', { compression: 'etc2', colorSpace: 'srgb' }],
  ['ASTC_8x8_SRGB', { compression: 'astc-8x8', colorSpace: 'srgb' }],
  ['basis-lz', { compression: 'etc1s' }],
])('the compression %s is %j, as a flag and in a recipe', async (name, expected) => {
  const folder = project({ 'a.png': painted([1, 2, 3]) }).rules({
    input: 'a.png',
    output: 'c.ktx2',
    export: { compression: name },
  });
  await folder.ok('convert', 'a.png', '-o', 'b.ktx2', '--compression', name);
  await folder.ok('bake');
  const { colorSpace, ...info } = folder.info('b.ktx2');
  expect({ ...info, isSrgb: colorSpace === 'srgb' }).toMatchObject({
    compression: expected.compression,
    isSrgb: 'colorSpace' in expected,
    type: expected.type ?? ImageComponentType.UInt8_Norm,
  });
  expect(folder.read('c.ktx2')).toEqual(folder.read('b.ktx2'));
});

test.each([
  'b.fbx',
  'b.obj',
  'b.dds --compression pvrtc',
  'b.dds --compression dxt3',
  'b.png --preset albedo',
])('nothing is suggested for %s', async (line) => {
  const message = await project({ 'a.png': noise(1) }).refused('convert', 'a.png', '-o', ...line.split(' '));
  expect(message).toMatch(/unknown .*; expected one of/i);
  expect(message).not.toContain('did you mean');
});

describe('comments in a JSON recipe', () => {
  const RECIPE = `// The whole project.
{
  "version": 1, /* "version": 2,
  */ "rules": [
    { "input": "in/**/*.png", "output": "out//{name}.png" }, // don't
  ]
}`;

  test.each(['texelkit.json', 'texelkit.yaml'])('are skipped in %s, and globs are none', async (name) => {
    expect((await project({ 'in/x/a.png': noise(1), [name]: RECIPE }).bake(name)).made).toEqual([
      'out/a.png',
    ]);
  });

  test('leave the lines and columns of errors as they are', async () => {
    const folder = project({ 'r.json': RECIPE.replace('*/ "rules"', '*/ "ruls"') });
    expect(await folder.refused('bake', 'r.json')).toContain('r.json:4:6: ruls: unknown key');
  });

  test('are not looked for in YAML with braces', async () => {
    const recipe = "{ version: 1, rules: [{ input: 'in/*.png', output: 'out/{name}.png' }] }";
    expect((await project({ 'in/a.png': noise(1), 'texelkit.yaml': recipe }).bake()).made).toEqual([
      'out/a.png',
    ]);
  });
});

test.each(['none.png', 'bad.png', 'none.glb'])('an error of info names %s once', async (name) => {
  const { code, stderr } = await project({ 'bad.png': 'x' }).run('info', name);
  expect([code, stderr.split(name).length - 1]).toEqual([1, 1]);
});

test('when libvips cannot load, the error says that', async () => {
  const hide = 'process.env.TEXELKIT_LIBVIPS = __filename';
  const folder = project({ 'hide.js': hide, 'a.png': noise(1), 'in/b.jpg': noise(1) });
  for (const args of [
    ['a.png', '-o', 'b.jpg'],
    ['in', '--out-dir', 'out', '--format', 'png'],
  ]) {
    const { stderr } = await folder.start(['convert', ...args], { nodeArgs: ['-r', './hide.js'] }).ended;
    expect(stderr).toContain('cannot open libvips');
    expect(stderr).not.toContain('unknown');
  }
});
