// Reads a recipe's text, however it was saved, and remembers where each value stood.
import { readFileSync } from 'node:fs';
import { isCollection, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import type { Document, YAMLError } from 'yaml';
import { fold, toProblem, UsageError } from '../messages';

/** The keys and indexes that lead to a value. */
export type Place = readonly PropertyKey[];

export interface RecipeProblem {
  place: Place;
  message: string;
}

export interface Source {
  value: unknown;
  /** An error that gives each problem's line and path. */
  error(problems: readonly RecipeProblem[]): UsageError;
}

function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

function readText(file: string): string {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new UsageError(`could not read the recipe ${file}: ${toProblem(error).message}`);
  }
  const text = new TextDecoder(detectEncoding(bytes)).decode(bytes).replace(/\r+\n?/g, '\n');
  const undecoded = text.search(/[\0\uFFFD]/);
  if (undecoded < 0) return text;
  const line = text.slice(0, undecoded).split('\n').length;
  throw new UsageError(`${file}:${line}: expected text in UTF-8 or UTF-16; save the recipe as UTF-8`);
}

/** Turns the comments of a JSON text into spaces, so that every value keeps its line and column. */
function blankComments(file: string, text: string): string {
  if (!/^\s*(\{|\/[/*])/.test(text) || !/\/[/*]/.test(text)) return text;
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const jsonc = require('jsonc-parser') as typeof import('jsonc-parser');
  const characters = text.split('');
  let isJson = true;
  jsonc.visit(
    text,
    {
      onComment(offset, length) {
        for (let i = offset; i < offset + length; i++) if (characters[i] !== '\n') characters[i] = ' ';
      },
      onError: (code) =>
        void (isJson &&= /Invalid(EscapeCharacter|Unicode)/.test(jsonc.printParseErrorCode(code))),
    },
    { allowTrailingComma: true },
  );
  // YAML may start with a brace too, and there `maps/*.png` opens no comment.
  return isJson || /\.jsonc?$/i.test(file) ? characters.join('') : text;
}

/** In "textures\rock.png" nobody means a carriage return. */
function keepLoneBackslashes(document: Document, text: string): void {
  visit(document, {
    Scalar(_, scalar) {
      if (scalar.type !== 'QUOTE_DOUBLE' || !scalar.range) return;
      const written = text.slice(scalar.range[0] + 1, scalar.range[1] - 1);
      if (written.replace(/\\(["\\/\n]|u[\da-fA-F]{4})/g, '').includes('\\')) scalar.value = written;
    },
  });
}

function syntaxMessage({ message, pos }: YAMLError, text: string): string {
  const line = text.slice(text.lastIndexOf('\n', pos[0] - 1) + 1).split('\n', 1)[0] ?? '';
  const needsQuotes = /(:|^\s*-|[[,]) *([*!]|\{\w+\})|[[{].*\{\w+\}/.test(line.replace(/(['"]).*?\1/g, ''));
  return needsQuotes ? `${message}; put quotes around a pattern that has *, ! or {` : message;
}

/** The offset of the deepest part of the place that the text has. */
function offsetOf(document: Document, place: Place): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of place) {
    if (!isCollection(node)) break;
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && fold(String(item.key.value)) === fold(String(key)))
      : { key: node.get(key, true), value: node.get(key, true) };
    if (!isNode(pair?.key)) break;
    offset = pair.key.range?.[0] ?? offset;
    node = pair.value;
  }
  return offset;
}

function pathOf(place: Place): string {
  const path = place.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return path && `${path.replace(/^\./, '')}: `;
}

/** JSON is read as the YAML that it is, so that both get line numbers. */
export function readSource(file: string): Source {
  const text = blankComments(file, readText(file));
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, logLevel: 'error' });
  const at = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${line}:${col}`;
  };

  const faults = [...document.errors, ...document.warnings].filter(({ code }) => code !== 'BAD_DQ_ESCAPE');
  visit(document, {
    Alias(_, alias) {
      if (alias.resolve(document)) return;
      const pos = alias.range?.slice(0, 2) ?? [0, 0];
      faults.push({ message: `there is no anchor for *${alias.source}`, pos } as YAMLError);
    },
  });
  // Later faults mostly follow from the first.
  const [fault] = faults.sort((a, b) => a.pos[0] - b.pos[0]);
  if (fault) throw new UsageError(`${at(fault.pos[0])}: ${syntaxMessage(fault, text)}`);

  keepLoneBackslashes(document, text);
  const error: Source['error'] = (problems) =>
    new UsageError(
      problems.map(({ place, message }) => `${at(offsetOf(document, place))}: ${pathOf(place)}${message}`),
    );
  try {
    return { value: document.toJS(), error };
  } catch (thrown) {
    throw error([{ place: [], message: toProblem(thrown).message }]);
  }
}
