// Where the values are in a file's text. Nothing is parsed and printed again, so all else stays as it was.

import { createRequire } from 'node:module';
import type { Node as JsonNode, ParseError } from 'jsonc-parser';
import type { AST } from 'toml-eslint-parser';
import { isMap, isNode, isScalar, isSeq, parseAllDocuments, parseDocument } from 'yaml';

/** A value, with the offsets between which it is written, quotes included. */
export interface Slot {
  start: number;
  end: number;
  /** Absent for a list, a mapping, an alias and the like. */
  value?: string;
}

interface Format {
  name: string;
  /** Every value with its dotted key. Throws `Unreadable`. */
  entries(text: string): (Slot & { key: string })[];
  /** Whether this string needs no quotes. */
  mayBeBare(value: string): boolean;
}

export class Unreadable extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Few runs have knobs, so the parsers load when they are first needed. */
const require = createRequire(import.meta.url);

type Path = readonly (string | number)[];
type Entries = ReturnType<Format['entries']>;

const entry = (path: Path, start: number, end: number, value?: unknown) => ({
  key: path.join('.'),
  start,
  end,
  value: value === undefined ? undefined : String(value),
});

function jsonEntries(node: JsonNode | undefined, path: Path): Entries {
  if (!node) return [];
  const inner = (node.children ?? []).flatMap((child, index) => {
    const [key, value] = child.children ?? [];
    return child.type === 'property' ? jsonEntries(value, [...path, key?.value]) : jsonEntries(child, [...path, index]);
  });
  return [entry(path, node.offset, node.offset + node.length, node.value), ...inner];
}

const json: Format = {
  name: 'JSON',
  entries(text) {
    const { parseTree, printParseErrorCode }: typeof import('jsonc-parser') = require('jsonc-parser');
    const errors: ParseError[] = [];
    const tree = parseTree(text, errors, { allowTrailingComma: true });
    if (errors[0]) throw new Unreadable(printParseErrorCode(errors[0].error), errors[0].offset);
    return jsonEntries(tree, []);
  },
  mayBeBare: () => false,
};

function yamlEntries(node: unknown, path: Path): Entries {
  if (!isNode(node) || !node.range) return [];
  const [start, end] = node.range;
  const isInline = isScalar(node) && end > start && !node.type?.startsWith('BLOCK');
  const inner = isMap(node)
    ? node.items.flatMap(({ key, value }) => yamlEntries(value, [...path, String(key)]))
    : (isSeq(node) ? node.items : []).flatMap((item, index) => yamlEntries(item, [...path, index]));
  return [entry(path, start, end, isInline ? node.value : undefined), ...inner];
}

const yaml: Format = {
  name: 'YAML',
  entries: (text) =>
    parseAllDocuments(text, { uniqueKeys: false, prettyErrors: false }).flatMap(({ errors: [error], contents }) => {
      if (error) throw new Unreadable(error.message, error.pos[0]);
      return yamlEntries(contents, []);
    }),
  // Within brackets the fewest strings may be bare.
  mayBeBare: (value) => !value.includes('#') && parseDocument(`[${value}]`).get(0) === value,
};

function tomlEntries(node: AST.TOMLNode, path: Path): Entries {
  switch (node.type) {
    case 'TOMLKeyValue':
      return tomlEntries(node.value, [...path, ...node.key.keys.map((key) => ('name' in key ? key.name : key.value))]);
    case 'TOMLValue':
      return [entry(path, ...node.range, node.value)];
    case 'TOMLArray':
      return [entry(path, ...node.range), ...node.elements.flatMap((item, at) => tomlEntries(item, [...path, at]))];
    default: {
      const own = node.type === 'TOMLTable' ? node.resolvedKey : path;
      const inner = 'body' in node ? node.body.flatMap((child) => tomlEntries(child, own)) : [];
      return [entry(own, ...node.range), ...inner];
    }
  }
}

const toml: Format = {
  name: 'TOML',
  entries(text) {
    const { parseTOML, ParseError }: typeof import('toml-eslint-parser') = require('toml-eslint-parser');
    try {
      return tomlEntries(parseTOML(text, { tomlVersion: 'latest' }), []);
    } catch (error) {
      throw error instanceof ParseError ? new Unreadable(error.message, error.index) : error;
    }
  },
  mayBeBare: () => false,
};

const DEFINED = String.raw`#define[ \t]+(\w+)[ \t]`;
const ASSIGNED = String.raw`(?:\w+[ \t]+){0,5}["']?([\w$.-]+)["']?(?:[ \t]*:[ \t]*[\w&]+)?[ \t]*(?:[:?]?=|:)`;
const LONE_VALUE = String.raw`("[^"\r\n]*"|'[^'\r\n]*'|[\w.+-]+)[ \t]*(?:$|[;,#]|/[/*])`;
/** A line that begins like `const NAME = 1`. Where an expression follows, it is found without a value. */
const ASSIGNMENT = new RegExp(String.raw`^[ \t]*(?:${DEFINED}|${ASSIGNED})[ \t]*(?:${LONE_VALUE})?`, 'dgm');

/** Source code, a Makefile, an INI file, `.env` and the like. */
const assignments: Format = {
  name: 'text',
  entries: (text) =>
    [...text.matchAll(ASSIGNMENT)].map(({ 1: macro, 2: name = '', 3: written, index, indices }) => {
      const [start, end] = indices?.[3] ?? [index, index];
      return entry([macro ?? name], start, end, written?.replace(/^["']|["']$/g, ''));
    }),
  mayBeBare: () => true,
};

export function formatOf(file: string): Format {
  if (/\.jsonc?$/i.test(file)) return json;
  if (/\.ya?ml$/i.test(file)) return yaml;
  return /\.toml$/i.test(file) ? toml : assignments;
}
