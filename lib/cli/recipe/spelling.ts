// Gives a recipe the schema's own spelling before it is checked, so that `rgba` and `RGBA` are one recipe.
import { z } from 'zod';
import { findName } from '../messages';
import { namedStep, step, STEP_NAMES } from './step-schemas';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function respellObject({ shape }: z.ZodObject, value: Record<string, unknown>): unknown {
  const seen = new Set(Object.keys(value));
  const entries = Object.entries(value).map(([key, each]) => {
    const known = findName(key, Object.keys(shape));
    // A second spelling of one key stays, to be reported.
    if (known === undefined || (known !== key && seen.has(known))) return [key, each];
    seen.add(known);
    return [known, respell(shape[known], each)];
  });
  return Object.fromEntries(entries);
}

/** `flipY`, `flipY:` and `flipY: true` all become `flipY: {}`. */
function respellStep(value: unknown): unknown {
  const named = typeof value === 'string' && findName(value, STEP_NAMES) ? { [value]: null } : value;
  if (!isRecord(named)) return named;
  const entries = Object.entries(named).map(([key, each]) => [
    key,
    each === null || each === true ? {} : each,
  ]);
  return respellObject(namedStep, Object.fromEntries(entries));
}

export function respell(schema: z.core.$ZodType, value: unknown): unknown {
  if (schema === step) return respellStep(value);
  if (schema instanceof z.ZodOptional) return respell(schema.unwrap(), value);
  if (schema instanceof z.ZodObject && isRecord(value)) return respellObject(schema, value);
  if (schema instanceof z.ZodArray && Array.isArray(value)) {
    return value.map((each) => respell(schema.element, each));
  }
  if (schema instanceof z.ZodUnion) {
    // At most one option fits a value's kind, and the others leave it alone.
    return schema.options.reduce((respelled: unknown, option) => respell(option, respelled), value);
  }
  if (typeof value !== 'string') return value;
  if (schema instanceof z.ZodEnum) return findName(value, schema.options.map(String)) ?? value;
  const isNumeric = schema instanceof z.ZodNumber || schema instanceof z.ZodLiteral;
  return isNumeric && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}
