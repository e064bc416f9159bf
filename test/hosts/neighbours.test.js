// Sharing a process with sharp, and with the libraries that Electron on Linux has loaded.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { noise } = require('../async/support/work');
const { ROOT, expectOk, isPlainLinux, testIf } = require('./support/child');

describe('beside sharp', () => {
  async function useBoth({ assert, work }, order) {
    const settings = (sharp) => {
      const { memory, files, items } = sharp.cache();
      return [sharp.concurrency(), sharp.simd(), memory.max, files.max, items.max];
    };
    const start = {
      sharp() {
        const sharp = require('sharp');
        sharp.concurrency(3);
        sharp.cache({ memory: 31, files: 7, items: 13 });
        return { sharp, before: settings(sharp) };
      },
      texelkit() {
        const { material } = require('texelkit');
        material.exportImageToData(work.noise(material, 8), 'png');
        return { material };
      },
    };
    const { sharp, before, material } = Object.assign(...order.map((name) => start[name]()));

    const image = work.noise(material, 200);
    const { data } = material.getImageDefinition(image);
    const thereAndBack = async (extension) => {
      const ours = await material.async.exportImageToData(image, extension, { lossless: true });
      const theirs = await sharp(ours).png().toBuffer();
      const decoded = await material.async.createImageFromData(theirs);
      assert.deepEqual(material.getImageDefinition(decoded).data, data);
    };
    await Promise.all(['png', 'webp', 'png', 'webp'].map(thereAndBack));
    material.dispose();

    assert.deepEqual(settings(sharp), before);
    const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="3" height="2"/>');
    assert.equal((await sharp(svg).raw().toBuffer()).length, 3 * 2 * 4);
    console.log('ok');
  }

  const orders = [
    ['sharp', 'texelkit'],
    ['texelkit', 'sharp'],
  ];
  test.each(orders)('%s first, then %s', (...input) => expectOk(useBoth, { input }));

  // As when both depend on the same version, and the package manager keeps one copy.
  testIf(process.platform !== 'win32', 'a libvips package of sharp').each(orders)(
    '%s first, then %s, on one libvips',
    (...input) => {
      const { familySync } = require('detect-libc');
      const target = `${process.platform}${familySync() === 'musl' ? 'musl' : ''}-${process.arch}`;
      const paths = [path.dirname(require.resolve('sharp'))];
      const TEXELKIT_LIBVIPS = require.resolve(`@img/sharp-libvips-${target}/binary`, { paths });
      return expectOk(useBoth, { input, env: { TEXELKIT_LIBVIPS } });
    },
  );
});

describe('as in Electron', () => {
  const canPreload = (libraries) =>
    isPlainLinux &&
    spawnSync(process.execPath, ['-e', ''], { env: { LD_PRELOAD: libraries }, encoding: 'utf8' }).stderr ===
      '';

  for (const LD_PRELOAD of ['libgobject-2.0.so.0', 'libgobject-2.0.so.0 libjemalloc.so.2']) {
    testIf(canPreload(LD_PRELOAD), `to preload ${LD_PRELOAD}`)(
      `nothing is printed with ${LD_PRELOAD} loaded`,
      () =>
        expectOk(
          async ({ texelkit: { material }, work, assert }) => {
            const image = work.noise(material, 48);
            const svg =
              '<svg xmlns="http://www.w3.org/2000/svg" width="48" height="48"><circle r="9"/></svg>';
            const files = [Buffer.from(svg)];
            for (const { extensions } of material.getExportImageFormats())
              files.push(await material.async.exportImageToData(image, extensions[0]));
            assert.ok(files.length > 10);
            for (const file of files) {
              assert.equal(material.getImageSize(material.createImageFromData(file)).width, 48);
              await assert.rejects(material.async.createImageFromData(file.subarray(0, 40)));
            }
            console.log('ok');
          },
          { env: { LD_PRELOAD } },
        ),
    );
  }

  test('bytes come in ordinary array buffers, which can be transferred', async () => {
    const session = new ImageSession();
    const image = noise(session, 512);
    const arrays = [
      session.getImageDefinition(image).data,
      session.exportImageToData(image, 'tga'),
      (await session.async.getImageDefinition(image)).data,
      await session.async.exportImageToData(image, 'tga'),
    ];
    for (const { buffer, length } of arrays) {
      expect(structuredClone(buffer, { transfer: [buffer] }).byteLength).toBe(length);
      expect(buffer.byteLength).toBe(0);
    }
    session.dispose();
  });

  const addon = path.join(ROOT, 'build', 'Release', 'texelkit.node');
  const withNm = testIf(
    process.platform === 'linux' && fs.existsSync(addon) && !spawnSync('nm', ['--version']).error,
    'nm on Linux',
  );
  const symbols = (kind) =>
    execFileSync('nm', ['--dynamic', '--format=posix', kind, addon], { encoding: 'utf8' })
      .trim()
      .split('\n')
      .map((line) => line.split(' ')[0]);

  withNm('the addon exports only its entry points', () => {
    expect(symbols('--defined-only')).toEqual([
      'napi_register_module_v1',
      'node_api_module_get_api_version_v1',
    ]);
  });

  withNm(
    'the addon imports nothing of GLib, libvips, zlib, zstd, V8 or libuv, and no external buffers',
    () => {
      const foreign =
        /^(g_|vips_|z_|inflate|deflate|crc32|adler32|(un)?compress|ZSTD_|uv_|_ZN2v8|_ZN4node)|texelkit|external_(array)?buffer/;
      const imports = symbols('--undefined-only');
      expect(imports).toContain('napi_create_function');
      expect(imports.filter((name) => foreign.test(name))).toEqual([]);
    },
  );
});
