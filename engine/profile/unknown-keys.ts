import { z } from 'zod';
import { nearest } from '../system/text.js';
import { anyOf, type Finding, type KeyPath, quoted } from './diagnostics.js';
import { asList, isMapping } from './fields.js';
import { frontMatter } from './schema.js';

const MOST_WARNINGS = 100;

/** The mapping or list inside a field, if it can be one. */
function structureOf(schema: unknown): z.ZodObject | z.ZodArray | undefined {
  if (schema instanceof z.ZodObject || schema instanceof z.ZodArray) return schema;
  if (schema instanceof z.ZodPipe) return structureOf(schema.out);
  if (schema instanceof z.ZodUnion) return structureOf(schema.options.at(-1));
  const wraps = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault;
  return wraps ? structureOf(schema.unwrap()) : undefined;
}

function keysOf(schema: unknown): string[] {
  const structure = structureOf(schema);
  return structure instanceof z.ZodArray ? keysOf(structure.element) : Object.keys(structure?.shape ?? {});
}

function advice(key: string, known: string[]): string {
  const top = frontMatter.out.shape;
  const home = Object.entries(top).find(([, field]) => keysOf(field).includes(key))?.[0];
  if (Object.hasOwn(top, key)) return 'it belongs at the top level, without indentation';
  if (home) return `it belongs under "${home}"`;
  const meant = nearest(key, known);
  return meant ? `did you mean "${meant}"?` : `remove it, or use ${anyOf(known)}`;
}

export function unknownKeys(data: unknown): Finding[] {
  const findings: Finding[] = [];
  const walk = (schema: unknown, value: unknown, path: KeyPath): void => {
    const structure = structureOf(schema);
    if (structure instanceof z.ZodArray) {
      for (const [index, item] of asList(value).entries()) walk(structure.element, item, [...path, index]);
    } else if (structure && isMapping(value) && findings.length < MOST_WARNINGS) {
      for (const key of Object.keys(value)) {
        if (Object.hasOwn(structure.shape, key)) walk(structure.shape[key], value[key], [...path, key]);
        else if (findings.length < MOST_WARNINGS) findings.push(warning(key, keysOf(structure), path));
      }
    }
  };
  walk(frontMatter, data, []);
  return findings;
}

function warning(key: string, known: string[], path: KeyPath): Finding {
  const message = `unknown key ${quoted(key)} is ignored; ${advice(key, known)}`;
  return { severity: 'warning', path: [...path, key], at: 'key', message };
}
