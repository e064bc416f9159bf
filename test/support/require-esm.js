const { buildSync } = require('esbuild');

/** Loads packages that Jest cannot, since they are or need ES modules. Returns all their exports together. */
function requireEsm(...names) {
  const { outputFiles } = buildSync({
    stdin: { contents: names.map((name) => `export * from '${name}';`).join('\n'), resolveDir: __dirname },
    bundle: true,
    platform: 'node',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    write: false,
    logLevel: 'error',
  });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, require);
  return module.exports;
}

module.exports = { requireEsm };
