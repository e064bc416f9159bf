// The process ends while jobs run.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { temporaryFolder } = require('../support/common');
const { runChild, testIf, isPlainLinux } = require('../hosts/support/child');

const folder = temporaryFolder();

test.each(['png', 'webp', 'avif', 'exr', 'dds'])(
  'process.exit() during a %s export is clean',
  async (extension) => {
    const output = fs.mkdtempSync(path.join(folder, 'exit-'));
    const result = await runChild(
      ({ texelkit: { material }, work }, file) => {
        const options = file.endsWith('dds') ? { compression: 'bc7' } : {};
        material.exportImageToData(work.noise(material, 16), file.split('.').at(-1), options);
        material.async.exportImage(work.noise(material, 2048), file, options);
        material.async.blurImage(work.noise(material, 1024), 16);
        setTimeout(() => process.exit(7), 15);
      },
      { input: path.join(output, `out.${extension}`) },
    );
    expect(result).toEqual({ status: 7, stdout: '', stderr: '' });
    // Elsewhere the temporary file has a name from the start, and stays.
    if (process.platform === 'linux')
      expect(fs.readdirSync(output).filter((name) => name !== `out.${extension}`)).toEqual([]);
  },
);

describe('when the system is slow to end the process', () => {
  const hasGlibc = Boolean(process.report.getReport().header.glibcVersionRuntime);
  const hasCompiler = spawnSync('cc', ['--version']).status === 0;
  const testSlowly = testIf(isPlainLinux && hasGlibc && hasCompiler, 'glibc and cc, without a sanitizer');
  const env = { LD_PRELOAD: path.join(folder, 'slow-exit.so') };

  // A destructor that comes after libvips's gives any thread that still runs the time to crash.
  function buildSlowExit() {
    if (fs.existsSync(env.LD_PRELOAD)) return;
    const input = `#include <unistd.h>
      __attribute__((destructor)) static void linger(void) { usleep(200000); write(1, "destroyed", 9); }`;
    expect(
      spawnSync('cc', ['-shared', '-fPIC', '-w', '-xc', '-', '-o', env.LD_PRELOAD], { input }).status,
    ).toBe(0);
  }

  testSlowly.each([
    ['process.exit()', 'write', 7],
    ['process.exit()', 'read', 7],
    ['an uncaught exception', 'write', 1],
    ['an uncaught exception', 'read', 1],
  ])('%s is clean while jobs %s AVIF', async (ending, job, status) => {
    buildSlowExit();
    const result = await runChild(
      ({ texelkit, work }, { job, throws }) => {
        const session = new texelkit.ImageSession({ threads: 8 });
        const side = job === 'read' ? 256 : 32;
        const file = session.exportImageToData(work.noise(session, side), 'avif', { effort: 0 });
        for (let i = 0; i < 16; i++) {
          if (job === 'read') session.async.createImageFromData(file);
          else session.async.exportImageToData(work.noise(session, side), 'avif');
        }
        setImmediate(() => {
          if (throws) throw new Error('the end');
          process.exit(7);
        });
      },
      { env, input: { job, throws: ending !== 'process.exit()' } },
    );
    expect(result.status).toBe(status);
  });

  testSlowly('a job that can stop does, and then all destructors run', async () => {
    buildSlowExit();
    const result = await runChild(
      ({ texelkit: { material }, work }) => {
        const twins = material.async.with({ onProgress: () => process.exit(7) });
        twins.exportImageToData(work.noise(material, 4096), 'dds', { compression: 'bc7' });
      },
      { env },
    );
    expect(result).toEqual({ status: 7, stdout: 'destroyed', stderr: '' });
  });

  testSlowly('an encoder that cannot be interrupted does not hold it up, nor change its status', async () => {
    buildSlowExit();
    const result = await runChild(
      ({ texelkit: { material }, work }) => {
        process.on('exit', () => (process.exitCode = 9));
        // This takes longer than a child may live. Its progress ends when the encoder has the pixels.
        const onProgress = (fraction) => fraction > 0.05 && setTimeout(() => process.exit(7), 500);
        material.async
          .with({ onProgress })
          .exportImageToData(work.noise(material, 2048), 'avif', { effort: 10 });
      },
      { env },
    );
    expect(result).toMatchObject({ status: 9, stderr: '' });
  });
});
