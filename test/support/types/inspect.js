// Prints, as JSON, what an editor shows for sample.mts: its errors, and the hovers over the given expressions.
const path = require('node:path');
const ts = require('typescript');

const file = path.join(__dirname, 'sample.mts');
const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
  getCompilationSettings: () => ({
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    types: [],
  }),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [file],
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name) ?? ''),
  getScriptVersion: () => '0',
});

const program = service.getProgram();
const errors = program
  .getSourceFiles()
  .filter((source) => !program.isSourceFileDefaultLibrary(source))
  .flatMap((source) => ts.getPreEmitDiagnostics(program, source))
  .map((each) => `${each.file?.fileName}: ${ts.flattenDiagnosticMessageText(each.messageText, '\n')}`);

const hovers = process.argv.slice(2).map((expression) => {
  const end = ts.sys.readFile(file).indexOf(expression) + expression.length;
  const { displayParts, documentation } = service.getQuickInfoAtPosition(file, end - 1);
  return { signature: ts.displayPartsToString(displayParts), text: ts.displayPartsToString(documentation) };
});

console.log(JSON.stringify({ errors, hovers }));
