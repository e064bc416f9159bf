// Runs a file's tests once per SIMD target. A process keeps its first target, so each gets a child process,
// which also frees the models from Jest's slow sandbox. To run a file alone, or some of its tests:
//
//   TEXELKIT_SIMD=SSE2 node test/pixels/resize.test.js 'part of a name'
//
// To keep Jest quick, a fallback target without FMA gets a sample of the cases, unless TEXELKIT_TEST_ALL is set.
const { spawnSync } = require('node:child_process');
const { writeSync } = require('node:fs');
const { getRuntimeInfo } = require('texelkit');
const { createLab } = require('./lab');

const WITHOUT_FMA = ['SSE2'];
const TIME_LIMIT = 20 * 60_000;

function runHere(tests) {
  const [part = ''] = process.argv.slice(2);
  const { TEXELKIT_TEST_REPORT: report, TEXELKIT_TEST_ALL: all } = process.env;
  const { simd, simdTargets } = getRuntimeInfo();
  const sampled = Boolean(report) && !all && WITHOUT_FMA.includes(simd) && simd !== simdTargets[0];
  for (const [name, check] of Object.entries(tests).filter(([each]) => each.includes(part))) {
    const seed = [...name].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) >>> 0, 0);
    const lab = createLab(seed, sampled);
    const start = performance.now();
    let failure;
    try {
      check(lab);
    } catch (error) {
      failure = lab.explain(error).replace(/\n +at .*/g, (frame) => (error.code ? '' : frame));
      process.exitCode = 1;
    }
    const result = { name, failure, simd, digest: lab.digest() };
    if (report) writeSync(1, `${JSON.stringify(result)}\n`);
    else
      console.log(
        failure
          ? `FAIL ${name}\n${failure}`
          : `ok ${result.digest.slice(0, 8)} ${name} (${Math.round(performance.now() - start)} ms)`,
      );
  }
}

/** Returns a function from a test's name to its result. */
function runInChild(file, target) {
  const env = { ...process.env, TEXELKIT_SIMD: target, TEXELKIT_TEST_REPORT: '1' };
  const child = spawnSync(process.execPath, [file], { env, encoding: 'utf8', timeout: TIME_LIMIT });
  const results = child.stdout.split('\n').filter(Boolean).map(JSON.parse);
  const ending = `The process ended with ${child.signal ?? child.status} before this test did.\n${child.stderr}`;
  return (name) => results.find((result) => result.name === name) ?? { failure: ending };
}

/** `tests` maps names to functions that take a lab (see lab.js) and use node:assert. */
function kernelTests(testModule, tests) {
  if (typeof describe === 'undefined') return runHere(tests);

  const { simdTargets } = getRuntimeInfo();
  const names = Object.keys(tests);
  const runs = {};
  const resultOf = (target, name) => (runs[target] ??= runInChild(testModule.filename, target))(name);

  describe.each(simdTargets)('on %s', (target) => {
    test.each(names)('%s', (name) => {
      const { failure, simd } = resultOf(target, name);
      if (failure) throw new Error(failure);
      expect(simd).toBe(target);
    });
  });

  const [first, ...others] = simdTargets.filter((target) => !WITHOUT_FMA.includes(target));
  const digests = (target) => names.map((name) => [name, resultOf(target, name).digest]);
  (others.length > 0 ? test : test.skip)('FMA targets give the same bytes (needs two of them)', () => {
    for (const target of others) expect(digests(target)).toEqual(digests(first));
  });
}

module.exports = { kernelTests };
