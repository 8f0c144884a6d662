import { createRequire } from 'node:module';
import { type Node, Parser, type Tree, Language as TreeSitterLanguage } from 'web-tree-sitter';
import { LANGUAGES, type Language, type Role } from './languages.js';
import type { Grammar } from './source-files.js';

/** A node that matters to the metrics. Its end is kept here, since each look at a node is a call into WebAssembly. */
export interface Mark {
  node: Node;
  role: Role;
  start: number;
  end: number;
}

export interface Syntax {
  language: Language;
  root: Node;
  /** In source order, outer before inner. */
  marks: Mark[];
}

interface Reader {
  parser: Parser;
  roles: Map<string, Role>;
  types: string[];
}

let runtime: Promise<void> | undefined;
const readers = new Map<Grammar, Promise<Reader>>();

async function load(grammar: Grammar): Promise<Reader> {
  runtime ??= Parser.init();
  await runtime;
  const wasm = createRequire(import.meta.url).resolve(`@vscode/tree-sitter-wasm/wasm/tree-sitter-${grammar}.wasm`);
  const parser = new Parser().setLanguage(await TreeSitterLanguage.load(wasm));
  const roles = new Map(
    Object.entries(LANGUAGES[grammar].roles).flatMap(([role, types]) =>
      types.split(' ').map((type) => [type, role as Role]),
    ),
  );
  return { parser, roles, types: [...roles.keys()] };
}

async function parse(grammar: Grammar, text: string): Promise<{ tree: Tree; reader: Reader }> {
  const loading = readers.get(grammar) ?? load(grammar);
  readers.set(grammar, loading);
  const reader = await loading;
  const tree = reader.parser.parse(text);
  if (!tree) throw new Error(`the ${grammar} parser returned no tree`);
  return { tree, reader };
}

/** Variance annotations, `export type *` and attributes on a re-export are newer than the grammar. */
const NEWER_TYPESCRIPT =
  /\b(?:in out|in|out)(?= [A-Z_$])(?<=(?:[<,] ?|^[ \t]*)(?:in out|in|out))|(?<=\bexport )type(?= \*)|(?<=['"] )with \{ ?type:[^}\n]*\}/gm;

/** Valid code that a grammar rejects gets a second try, with the same offsets. */
async function parseLeniently(grammar: Grammar, text: string): Promise<{ tree: Tree; reader: Reader }> {
  const first = await parse(grammar, text);
  if (!first.tree.rootNode.hasError || !LANGUAGES[grammar].sonarJs) return first;
  // Most Flow annotations are also TypeScript.
  const other = grammar === 'javascript' && text.includes('@flow') ? 'tsx' : grammar;
  const simpler = text.replace(NEWER_TYPESCRIPT, (found) => ' '.repeat(found.length));
  if (other === grammar && simpler === text) return first;
  first.tree.delete();
  return parse(other, simpler);
}

function marksOf(root: Node, { roles, types }: Reader, { when }: Language): Mark[] {
  const marks: Mark[] = [];
  // One walk inside WebAssembly: several times faster than a cursor, and with no query to compile.
  for (const node of root.descendantsOfType(types)) {
    const { type } = node;
    const role = roles.get(type);
    if (!role || when?.[type]?.(node) === false) continue;
    // A keyword can share its name with a node, as Ruby's `if` and TypeScript's `string` do.
    if (role === 'path' ? /^[a-z]+$/.test(type) && !node.isNamed : !node.isNamed) continue;
    marks.push({ node, role, start: node.startIndex, end: node.endIndex });
  }
  return marks;
}

/** The tree is not garbage-collected and is freed when `read` returns, so `read` must not keep any node. */
export async function withSyntax<T>(grammar: Grammar, text: string, read: (syntax: Syntax) => T): Promise<T> {
  const { tree, reader } = await parseLeniently(grammar, text);
  try {
    const language = LANGUAGES[grammar];
    return read({ language, root: tree.rootNode, marks: marksOf(tree.rootNode, reader, language) });
  } finally {
    tree.delete();
  }
}

export function firstErrorLine(root: Node): number | undefined {
  if (!root.hasError) return undefined;
  let node = root;
  for (let next: Node | undefined = root; next; next = node.children.find((child) => child.hasError)) node = next;
  return node.startPosition.row + 1;
}
