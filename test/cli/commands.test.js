const fs = require('node:fs');
const { material, EdgeFilter, ImageComponentType, ImageLayout, ResizeFilterMethod } = require('texelkit');
const { ROOT, projects, noise, pixels, contents, posixTest } = require('./support/project');

const project = projects();

describe('the program', () => {
  test('prints its version and its commands', async () => {
    const { code, stdout } = await project().start(['--version']).ended;
    expect({ code, stdout }).toEqual({ code: 0, stdout: `${require('texelkit/package.json').version}\n` });
    const help = await project().ok('--help');
    for (const name of ['info', 'formats', 'convert', 'diff', 'bake', 'init', 'worker']) {
      expect(help).toContain(`\n  ${name} `);
    }
  });

  test.each([
    ['bakke', 'Did you mean bake?'],
    ['info', 'missing required argument'],
    ['bake --chek', 'Did you mean --check?'],
    ['bake', 'could not read the recipe texelkit.yaml'],
    ['bake --shard 0/2', 'i from 1 to n'],
    ['bake --shard 3/2', 'i from 1 to n'],
    ['bake --memory 512', 'with its unit'],
    ['bake --jobs 0', 'from 1 to 1024'],
    ['bake --check --force', 'cannot be used with'],
    ['worker', '--queue'],
    ['worker --queue nowhere', 'expected --queue to be a URL'],
    ['diff a.png a.png --max-error lots', 'such as 0.01 or 2/255'],
    ['diff a.png a.png -o a.png', 'would overwrite the input a.png'],
    ['diff a.png none.png', 'none.png'],
    ['convert a.png', 'either -o FILE, or --out-dir DIR with --format EXT'],
    ['convert a.png -o x.png --out-dir d', 'cannot be used with'],
    ['convert *.png -o x.png', 'expected one input with -o, but got 2'],
    ['convert a.png -o x.pgn', 'did you mean "png"?'],
    ['convert a.png -o x.png --mipmaps', 'expected dds or ktx2'],
    ['convert a.png -o x.dds --compression bc77', 'did you mean "bc7"?'],
    ['convert a.png -o x.dds --compression uastc', 'compression'],
    ['convert a.png -o x.png --layout RBGA', 'did you mean "RGBA"?'],
    ['convert a.png -o x.png --resize 10', 'such as 1024x512'],
    ['convert a.png -o x.png --quality 101', 'from 1 to 100'],
    ['convert a.png -o ./a.png', 'would overwrite the input a.png'],
    [
      'convert a.png sub/a.png --out-dir d --format png',
      'a.png and sub/a.png would both be written to d/a.png',
    ],
  ])('refuses "%s" with exit code 2', async (line, message) => {
    const files = { 'a.png': noise(1), 'b.png': noise(2), 'sub/a.png': noise(3) };
    expect(await project(files).refused(...line.split(' '))).toContain(message);
  });

  test("the library loads none of the command's packages, and a command only its own", async () => {
    const folder = project({
      'list.js': "process.on('exit', () => console.error(Object.keys(require.cache).join()))",
      'a.png': noise(1),
    }).rules({ input: 'a.png', output: 'b.png' });
    const packages = ['commander', 'fastest-levenshtein', 'tinyglobby', 'picomatch', 'yaml', 'zod'];
    const loadedBy = async (args, command) => {
      const { stderr } = await folder.start(args, { nodeArgs: ['-r', './list.js'], command }).ended;
      const path = stderr.replaceAll('\\', '/');
      return [...packages, 'cli-progress', 'bullmq', 'ioredis'].filter((name) =>
        path.includes(`node_modules/${name}/`),
      );
    };
    expect(await loadedBy([], ROOT)).toEqual([]);
    expect(await loadedBy(['convert', 'a.png', '-o', 'c.png'])).toEqual(packages.slice(0, 4));
    expect(await loadedBy(['bake'])).toEqual(packages);
  });
});

describe('info and formats', () => {
  test('info describes each file, and names those that it cannot read', async () => {
    const folder = project({ 'a.png': noise(1, { layout: 'LumA' }), 'bad.png': 'not an image' });
    material.exportImage(noise(2), folder.path('m.ktx2'), { mipmaps: true });
    expect(await folder.ok('info', '*.ktx2')).toMatch(
      /^m.ktx2: KTX2, 16x12, RGBA UInt8_Norm, 5 mip levels, .*B\n$/,
    );

    const { code, stdout } = await folder.run('info', '--json', '*.png', 'none*.png');
    expect(code).toBe(1);
    const bytes = folder.read('a.png').length;
    expect(JSON.parse(stdout)).toMatchObject([
      {
        file: 'a.png',
        format: 'PNG',
        width: 16,
        height: 12,
        layout: 'LumA',
        type: 'UInt8_Norm',
        levels: 1,
        bytes,
      },
      { file: 'bad.png', error: { code: 'UNSUPPORTED_FORMAT' } },
      { file: 'none*.png', error: { code: 'IO_ERROR' } },
    ]);
  });

  test("formats lists the library's formats", async () => {
    const listed = JSON.parse(await project().ok('formats', '--json'));
    const having = (key) =>
      listed.filter((each) => each[key]).map(({ name, extensions }) => ({ name, extensions }));
    expect(having('read')).toEqual(material.getImportImageFormats());
    expect(having('write')).toEqual(material.getExportImageFormats());
    expect(await project().ok('formats')).toMatch(/^PNG +read, write +\.png/m);
  });
});

describe('convert', () => {
  test('pads, resizes, flips and converts as the library does, in that order', async () => {
    const image = noise(1);
    material.fillImageWithColor(image, { r: 0, g: 0, b: 0, a: 0 }, 0, 0, 6, 6);
    const folder = project({ 'a.png': image });
    const flags = '--flip-y --layout rgb --type uint16_norm --resize 10x7 --pad 2 --srgb --wrap'.split(' ');
    await folder.ok('convert', 'a.png', '-o', 'new/b.png', ...flags);

    const edgeFilter = EdgeFilter.Repeat;
    material.fillUnusedPixels(image, 'transparent', 2, 0, true, { keepAlpha: true, edgeFilter });
    material.resizeImage(image, 10, 7, ResizeFilterMethod.DEFAULT, { srgb: true, edgeFilter });
    material.flipImageY(image);
    material.convertImage(image, ImageLayout.RGB, ImageComponentType.UInt16_Norm, true);
    expect(contents(folder.image('new/b.png'))).toEqual(contents(image));
  });

  test('passes on the export options', async () => {
    const image = noise(1);
    const folder = project({ 'a.png': image });
    const flags = ['--mipmaps', '--srgb', '--compression', 'BC1'];
    expect(await folder.warnings('convert', 'a.png', '-o', 'b.KTX2', ...flags)).toEqual(['ALPHA_DROPPED']);
    expect(await folder.warnings('convert', 'a.png', '-o', 'b.jpg', '--quality', '30')).toEqual([
      'ALPHA_DROPPED',
    ]);
    const expected = (...args) => Buffer.from(material.exportImageToData(image, ...args));
    expect(folder.read('b.KTX2')).toEqual(
      expected('ktx2', { mipmaps: true, srgb: true, compression: 'bc1' }),
    );
    expect(folder.read('b.jpg')).toEqual(expected('jpg', { quality: 30 }));
  });

  test('expands globs, keeps folders, only shrinks, and goes on after a bad file', async () => {
    const folder = project({
      'in/a.png': noise(1),
      'in/bad.png': 'x',
      'in/deep/b.png': noise(2, { width: 3, height: 2 }),
    });
    const flags = '--out-dir out --format .dds --max-size 8'.split(' ');
    const { code, stderr } = await folder.run('convert', 'in/**/*.png', 'in/a.png', ...flags);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^\[\d\/3\] failed in\/bad.png -> out\/bad.dds: "in\/bad.png" is in no known/);
    expect(folder.list('out')).toEqual(['a.dds', 'deep/b.dds']);
    expect(contents(folder.image('out/a.dds'))).toMatchObject({ width: 8, height: 6 });
    expect(contents(folder.image('out/deep/b.dds'))).toMatchObject({ width: 3, height: 2 });
  });

  posixTest('file names are only names', async () => {
    const names = ['a[1]', 'a1', '-o', '{name} (2)', '!x', '$&', 'täst 图', 'b\\c', '*', 'red\x1b[31m\nline'];
    const folder = project(Object.fromEntries(names.map((name, i) => [`${name}.png`, noise(i)])));
    const stdout = await folder.ok(
      'convert',
      '--out-dir',
      'out',
      '--format',
      'png',
      '--',
      ...names.map((name) => `${name}.png`),
    );
    expect(stdout).toContain('red\\x1b[31m\\x0aline.png');
    expect(folder.list('out')).toHaveLength(names.length);
    for (const name of names) expect(folder.read(`out/${name}.png`)).toEqual(folder.read(`${name}.png`));
    expect(JSON.parse(await folder.ok('info', 'a[1].png', '--json'))).toMatchObject([{ file: 'a[1].png' }]);
  });

  posixTest('writes through a link, and never into a folder', async () => {
    const folder = project({ 'a.png': noise(1), 'real.png': noise(2), 'dir.png/keep': 'x' });
    fs.symlinkSync('real.png', folder.path('link.png'));
    await folder.ok('convert', 'a.png', '-o', 'link.png');
    expect(folder.read('real.png')).toEqual(folder.read('a.png'));
    expect((await folder.run('convert', 'a.png', '-o', 'dir.png')).code).toBe(1);
    expect(folder.list()).toEqual(['a.png', 'dir.png/keep', 'real.png']);
  });
});

describe('diff', () => {
  const files = () => ({
    'a.png': pixels('Lum', [[10, 100, 200]]),
    'same.dds': pixels('RGB', [[10, 100, 200].map((grey) => [grey, grey, grey])]),
    'b.png': pixels('Lum', [[10, 101, 203]]),
    'short.png': pixels('Lum', [[10, 100]]),
  });

  test.each([
    ['same.dds', 0, 'match: every pixel is equal'],
    ['b.png', 1, 'differ: 2 unequal pixels, largest error 0.01176 (3/255)'],
    ['b.png --max-error 3/255', 0, 'match: 2 unequal pixels'],
    ['b.png --max-error 0.0117', 1, 'differ'],
    ['short.png --max-error 1', 1, 'a.png is 3x1, but short.png is 2x1'],
  ])('a.png against %s exits %d', async (line, code, message) => {
    const result = await project(files()).run('diff', 'a.png', ...line.split(' '));
    expect(result).toMatchObject({ code, stdout: expect.stringContaining(message) });
  });

  test('the heat map tells equal, tolerated and wrong pixels apart', async () => {
    const folder = project(files());
    const { stdout } = await folder.run(
      'diff',
      'a.png',
      'b.png',
      '--max-error',
      '1/255',
      '-o',
      'map.png',
      '--json',
    );
    expect(JSON.parse(stdout)).toMatchObject({ match: false, differingPixels: 2 });
    expect(contents(folder.image('map.png')).data).toEqual([0, 0, 0, 0, 0, 160, 255, 255, 255]);
  });
});
