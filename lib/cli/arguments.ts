// Parsers for the values of options.
import { InvalidArgumentError } from 'commander';
import { findName, unknownName } from './messages';
import { PERCENT_PATTERN, SIZE_PATTERN } from './names';

function expected(what: string): never {
  throw new InvalidArgumentError(`Expected ${what}.`);
}

export function integer(min: number, max?: number): (text: string) => number {
  return (text) =>
    /^-?\d{1,15}$/.test(text) && Number(text) >= min && Number(text) <= (max ?? Infinity)
      ? Number(text)
      : expected(`a whole number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`);
}

export function oneOf<T extends string>(kind: string, names: readonly T[]): (text: string) => T {
  return (text) => {
    const name = findName(text, names);
    if (name) return name;
    throw new InvalidArgumentError(unknownName(kind, text, names).replace(/^u/, 'U'));
  };
}

export function number(min: number, max: number): (text: string) => number {
  return (text) =>
    text.trim() !== '' && Number(text) >= min && Number(text) <= max
      ? Number(text)
      : expected(`a number from ${min} to ${max}`);
}

export function size(text: string): { width: number; height: number } | { scale: number } {
  if (PERCENT_PATTERN.test(text)) return { scale: parseFloat(text) / 100 };
  const [, width, height] = SIZE_PATTERN.exec(text) ?? expected('a size such as 1024x512 or 50%');
  return { width: Number(width), height: Number(height) };
}

export function byteCount(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([kmgt])(?:i?b)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** (1 + 'kmgt'.indexOf(unit.toLowerCase())));
  return bytes > 0 ? bytes : expected('an amount with its unit, such as 512M or 4G');
}

export function tolerance(text: string): number {
  const [dividend = '', divisor = '1', ...more] = text.split('/');
  const value = dividend.trim() && more.length === 0 ? Number(dividend) / Number(divisor) : NaN;
  return value >= 0 && value < Infinity ? value : expected('a number of at least 0, such as 0.01 or 2/255');
}

export function shard(text: string): { index: number; count: number } {
  const [index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  return index >= 1 && index <= count ? { index, count } : expected('i/n with i from 1 to n, such as 2/4');
}

export function queueName(text: string): string {
  return /^[\w.-]+$/.test(text) ? text : expected('a name of letters, digits, dots, - and _');
}
