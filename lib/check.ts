// Argument checks. Each returns a value that the caller can no longer change, bytes aside.
import { resolve } from 'node:path';
import { BlurFilter, EdgeFilter, ImageComponentType, ImageLayout, ResizeFilterMethod } from './enums';
import { failure } from './errors';
import type { ColorAlpha, FilterOptions, Image } from './types';

export type Check<T> = (value: unknown, name: string) => T;

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bytes`;
  if (typeof value !== 'object' || value === null) return String(value);
  return typeof (value as Promise<unknown>).then === 'function' ? 'a promise; await it first' : 'an object';
}

export function reject(name: string, expected: string, value: unknown): never {
  throw failure('INVALID_ARGUMENT', `expected ${name} to be ${expected}, but got ${describe(value)}`);
}

export function integer(value: unknown, name: string, min = -Infinity, max = Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= max)
    return value as number;
  const range = max < Infinity ? ` from ${min} to ${max}` : min > -Infinity ? ` of at least ${min}` : '';
  return reject(name, `an integer${range}`, value);
}

export const integerIn =
  (min: number, max?: number): Check<number> =>
  (value, name) =>
    integer(value, name, min, max);

export const side = integerIn(1);

export const finite: Check<number> = (value, name) =>
  Number.isFinite(value) ? (value as number) : reject(name, 'a finite number', value);

export const boolean: Check<boolean> = (value, name) =>
  typeof value === 'boolean' ? value : reject(name, 'true or false', value);

export const string: Check<string> = (value, name) =>
  typeof value === 'string' ? value : reject(name, 'a string', value);

/** Absolute, since the working directory may change before an asynchronous call runs. */
export const path: Check<string> = (value, name) =>
  typeof value === 'string' && value !== '' && !value.includes('\0')
    ? resolve(value)
    : reject(name, 'a file name', value);

export const bytes: Check<Uint8Array> = (value, name) => {
  if (!ArrayBuffer.isView(value)) return reject(name, 'a typed array, Buffer or DataView', value);
  // A detached buffer cannot be viewed again.
  if (value.buffer.byteLength === 0) return new Uint8Array(0);
  return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
};

export const image: Check<Image> = (value, name) =>
  Number.isSafeInteger(value) ? (value as Image) : reject(name, 'an image handle', value);

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return (value, name) =>
    choices.includes(value as T) ? (value as T) : reject(name, `one of '${choices.join("', '")}'`, value);
}

function memberOf<T extends number>(enumName: string, members: Record<number, string>, first = 0): Check<T> {
  return (value, name) => {
    if (typeof value === 'number' && value >= first && members[value] !== undefined) return value as T;
    return reject(name, `a member of ${enumName}${first > 0 ? ' other than Undefined' : ''}`, value);
  };
}

export const layout = memberOf<ImageLayout>('ImageLayout', ImageLayout, 1);
export const layoutOrUndefined = memberOf<ImageLayout>('ImageLayout', ImageLayout);
export const type = memberOf<ImageComponentType>('ImageComponentType', ImageComponentType, 1);
export const typeOrUndefined = memberOf<ImageComponentType>('ImageComponentType', ImageComponentType);
export const edgeFilter = memberOf<EdgeFilter>('EdgeFilter', EdgeFilter);
export const blurFilter = memberOf<BlurFilter>('BlurFilter', BlurFilter);
export const resizeFilter = memberOf<ResizeFilterMethod>('ResizeFilterMethod', ResizeFilterMethod);

export function object(value: unknown, name: string, expected = 'an object'): Record<string, unknown> {
  const isRecord =
    typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
  return isRecord ? (value as Record<string, unknown>) : reject(name, expected, value);
}

export function list<T>(value: unknown, name: string, item: Check<T>): T[] {
  if (!Array.isArray(value)) return reject(name, 'an array', value);
  return Array.from(value, (each, i) => item(each, `${name}[${i}]`));
}

const number: Check<number> = (value, name) =>
  typeof value === 'number' && !Number.isNaN(value) ? value : reject(name, 'a number', value);

export function color(value: unknown, name: string, component = number): ColorAlpha {
  const { r, g, b, a } = object(value, name, 'a colour { r, g, b, a }');
  return {
    r: component(r, `${name}.r`),
    g: component(g, `${name}.g`),
    b: component(b, `${name}.b`),
    a: component(a, `${name}.a`),
  };
}

export function optional<T>(value: unknown, name: string, check: Check<T>): T | undefined {
  return value === undefined ? undefined : check(value, name);
}

/** Checks an options object against one check per known key. Keys that are undefined are left out. */
export function options<T>(
  value: unknown,
  checks: { [K in keyof T]: Check<T[K]> },
  name = 'options',
): Partial<T> {
  const checked: Partial<T> = {};
  if (value === undefined) return checked;
  for (const [key, given] of Object.entries(object(value, name))) {
    if (!Object.hasOwn(checks, key)) {
      const known = Object.keys(checks).join(', ');
      throw failure(
        'INVALID_ARGUMENT',
        `expected the keys of ${name} to be among ${known}, but got ${describe(key)}`,
      );
    }
    if (given !== undefined) checked[key as keyof T] = checks[key as keyof T](given, `${name}.${key}`);
  }
  return checked;
}

export const filterOptions = { alpha: oneOf('independent', 'weighted'), srgb: boolean };

/** {@link FilterOptions} as the addon takes them. */
export function mixing({ alpha, srgb = false }: FilterOptions): { weighted: boolean; srgb: boolean } {
  return { weighted: alpha === 'weighted', srgb };
}
