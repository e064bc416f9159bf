// A folder of textures and a recipe, and ways to run the command in it.
const { fork, spawn } = require('node:child_process');
const { createHash } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { material, ImageComponentType, ImageLayout } = require('texelkit');
const { seeded, temporaryFolder } = require('../../support/common');

const ROOT = path.join(__dirname, '..', '..', '..');
const COMMAND = path.join(ROOT, require('texelkit/package.json').bin.texelkit);

/** A seeded 8-bit image. */
function noise(seed, { width = 16, height = 12, layout = 'RGBA' } = {}) {
  const data = seeded(seed).bytes(width * height * layout.replace('Lum', 'L').length);
  return material.createImageFromDefinition({ width, height, layout: ImageLayout[layout], data });
}

/** An 8-bit image from rows of pixels. */
function pixels(layout, rows) {
  const data = Uint8Array.from(rows.flat(2));
  return material.createImageFromDefinition({
    width: rows[0].length,
    height: rows.length,
    layout: ImageLayout[layout],
    data,
  });
}

/** An image of stored values: codes, or floats. `paint` is one pixel, or a function of x and y that gives one. */
function painted(paint, { width = 8, height = width, type = 'UInt8_Norm' } = {}) {
  const at = typeof paint === 'function' ? paint : () => paint;
  const values = Array.from({ length: width * height }, (_, i) => at(i % width, Math.floor(i / width)));
  const data = { UInt8_Norm: Uint8ClampedArray, UInt16_Norm: Uint16Array, Float32: Float32Array }[type].from(
    values.flat(),
  );
  const layout = ImageLayout[['Lum', 'RG', 'RGB', 'RGBA'][values[0].length - 1]];
  return material.createImageFromDefinition({ width, height, layout, type: ImageComponentType[type], data });
}

/** An image's real values, as RGBA pixels, times `scale`. */
function valuesOf(image, scale = 1) {
  const { data } = material.convertImageToDefinition(image, ImageLayout.RGBA, ImageComponentType.Float64);
  const values = [...new Float64Array(data.buffer)].map((value) => value * scale);
  return Array.from({ length: values.length / 4 }, (_, i) => values.slice(4 * i, 4 * i + 4));
}

/** An image's format and codes, in a form that toEqual explains well. */
function contents(image) {
  const { width, height, layout, type, data } = material.getImageDefinition(image);
  return { width, height, format: material.getImageFormatName(layout, type), data: [...data] };
}

async function until(condition) {
  for (const start = Date.now(); !(await condition()); await sleep(5)) {
    if (Date.now() - start > 90_000) throw new Error(`gave up waiting for ${condition}`);
  }
}

class Project {
  constructor(folder, host) {
    this.folder = folder;
    this.host = host;
  }

  path(name) {
    return path.join(this.folder, name);
  }

  /** Each value is an image, text, bytes, or an object to write as JSON. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      const isRaw = typeof content === 'string' || ArrayBuffer.isView(content);
      if (typeof content === 'number') material.exportImage(content, this.path(name));
      else fs.writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content, null, 2));
    }
    return this;
  }

  rules(...rules) {
    return this.write({ 'texelkit.yaml': { version: 1, rules } });
  }

  read(name) {
    return fs.readFileSync(this.path(name));
  }

  image(name, options) {
    return material.importImage(this.path(name), options);
  }

  list(folder = '.') {
    if (!fs.existsSync(this.path(folder))) return [];
    const names = fs.readdirSync(this.path(folder), { recursive: true });
    const files = names.filter((name) => fs.lstatSync(this.path(path.join(folder, name))).isFile());
    return files.map((name) => name.split(path.sep).join('/')).sort();
  }

  /** Each file's hash. */
  snapshot(folder = '.') {
    const hashOf = (name) =>
      createHash('sha1')
        .update(this.read(path.join(folder, name)))
        .digest('hex');
    return Object.fromEntries(this.list(folder).map((name) => [name, hashOf(name)]));
  }

  /** Gives { code, stdout, stderr }. */
  run(...args) {
    const resident = this.host.resident();
    return new Promise((resolve, reject) => {
      const died = (code, signal) => reject(new Error(`the command died with ${signal ?? code}`));
      resident.once('exit', died).once('message', (result) => {
        resident.off('exit', died);
        resolve(result);
      });
      resident.send({ cwd: this.folder, args });
    });
  }

  /** Expects success. */
  async ok(...args) {
    const result = await this.run(...args);
    expect(result).toMatchObject({ code: 0, stderr: '' });
    return result.stdout;
  }

  /** Expects success, and gives the codes of the warnings. */
  async warnings(...args) {
    const { code, stderr } = await this.run(...args);
    const lines = stderr.split('\n').filter(Boolean);
    expect({ code, errors: lines.filter((line) => !line.startsWith('warning: ')) }).toEqual({
      code: 0,
      errors: [],
    });
    return lines.map((line) => /: ([A-Z_]+): /.exec(line)[1]);
  }

  /** Expects success, and gives what the JSON says of each file. */
  async files(...args) {
    const { code, stdout } = await this.run(...args, '--json');
    const { files, errors } = JSON.parse(stdout);
    expect({ code, errors: errors ?? files.flatMap(({ error }) => error ?? []) }).toEqual({
      code: 0,
      errors: [],
    });
    return files;
  }

  texture(name, options) {
    return material.importTexture(this.path(name), options);
  }

  info(name) {
    return material.readImageInfo(this.path(name));
  }

  /** Expects a usage error that changes no file, and gives its message. */
  async refused(...args) {
    const before = this.snapshot();
    const result = await this.run(...args);
    expect(result).toMatchObject({ code: 2, stdout: '' });
    expect(this.snapshot()).toEqual(before);
    return result.stderr;
  }

  /** Gives the JSON summary, with the exit code and the outputs that were made. */
  async bake(...args) {
    const { code, stdout, stderr } = await this.run('bake', '--json', ...args);
    const summary = JSON.parse(stdout);
    const warnings = summary.files?.flatMap(({ output, warnings }) =>
      warnings.map((warning) => `warning: ${output}: ${warning.code}: ${warning.message}`),
    );
    expect(stderr.split('\n').filter(Boolean).sort()).toEqual(warnings?.sort() ?? []);
    const made = summary.files?.filter(({ status }) => status === 'baked').map(({ output }) => output);
    return { code, made, ...summary };
  }

  /** Starts the real command. `ended` gives { code, signal, stdout, stderr }. */
  start(args, { nodeArgs = [], command = COMMAND } = {}) {
    const child = spawn(process.execPath, [...nodeArgs, command, ...args], { cwd: this.folder });
    this.host.children.push(child);
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
    const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
    return { child, output, ended };
  }
}

/** Gives a function that makes a project from its files. Call it outside any test. */
function projects() {
  const children = [];
  let resident;
  afterAll(() => {
    for (const child of [...children, resident]) child?.kill('SIGKILL');
  });
  const parent = fs.realpathSync(temporaryFolder());
  const startResident = () =>
    fork(path.join(__dirname, 'resident.js')).once('exit', () => (resident = undefined));
  const host = { children, resident: () => (resident ??= startResident()) };
  return (files = {}) => new Project(fs.mkdtempSync(path.join(parent, 'project [x] ')), host).write(files);
}

/** As `test`, but skipped with a message if something is not installed. */
function testWith(isInstalled, what) {
  if (!isInstalled) process.stderr.write(`Skipping the tests that need ${what}, which is not installed.\n`);
  return isInstalled ? test : test.skip;
}

/** For links, signals and file names that Windows does not have. */
const posixTest = process.platform === 'win32' ? test.skip : test;

module.exports = {
  ROOT,
  COMMAND,
  projects,
  noise,
  pixels,
  painted,
  valuesOf,
  contents,
  until,
  testWith,
  posixTest,
};
