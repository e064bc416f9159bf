// Puts the files of a cube into the order of its faces, by their names.
import { parse } from 'node:path';
import type { Problem } from '../messages';
import type { Treatment } from '../recipe/schema';
import { shown } from './files';

const FACE_NAMES = [
  ['x', 'p', 'right|rt'],
  ['x', 'n', 'left|lf'],
  ['y', 'p', 'top|up'],
  ['y', 'n', 'bottom|down|dn'],
  ['z', 'p', 'front|ft'],
  ['z', 'n', 'back|bk'],
].map(([axis, sign, words]) => {
  const [letters, mark] = sign === 'p' ? ['p|pos|positive|plus', '\\+'] : ['n|neg|negative|minus', '-'];
  const written = `(?:${letters})[-_ ]?${axis}|${axis}[-_ ]?(?:${letters})|${words}`;
  return [`(?<![a-z])(?:${written})(?![a-z])`, `${mark}${axis}$|(?<![a-z])${axis}${mark}$`].map(
    (each) => new RegExp(each, 'g'),
  );
});

/** The face that a name tells, and the rest of the name, which tells the cube. */
function readFace(file: string): { face: number; cube: string } | undefined {
  const { dir, name } = parse(file);
  const text = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
  // Words come before signs, since the dash of `sky-pos-x` is no minus. The last word counts, as in `back_yard_top`.
  for (const kind of [0, 1]) {
    const found = FACE_NAMES.flatMap((forms, face) =>
      [...text.matchAll(forms[kind] as RegExp)].map((match) => ({ face, match })),
    );
    const last = found.sort((a, b) => a.match.index - b.match.index).at(-1);
    if (last)
      return {
        face: last.face,
        cube: `${dir}/${text.slice(0, last.match.index)}/${text.slice(last.match.index + last.match[0].length)}`,
      };
  }
  return undefined;
}

/** The files of a shape in the order of its pages: as given or, where every name tells a face, by those. */
export function orderPages(
  files: string[],
  shape: Treatment['shape'],
): { files: string[]; problem?: Problem } {
  const faces = files.map(readFace).filter((each) => each !== undefined);
  if ((shape !== 'cube' && shape !== 'cubeArray') || faces.length < files.length) return { files };
  const cubes = shape === 'cube' ? [] : [...new Set(faces.map(({ cube }) => cube))];
  const pages = faces.map(({ face, cube }) => FACE_NAMES.length * Math.max(0, cubes.indexOf(cube)) + face);
  const ordered = files.flatMap((_, page) => files[pages.indexOf(page)] ?? []);
  if (ordered.length === files.length) return { files: ordered };
  const message = `expected each of the faces px, nx, py, ny, pz and nz once, but got ${files.map(shown).join(', ')}`;
  return { files, problem: { code: 'INVALID_ARGUMENT', message } };
}
