// Parsing JavaScript and TypeScript.
import { type ParseResult, type ParserPlugin, parse } from '@babel/parser';
import type { Function as FunctionNode, Node } from '@babel/types';

export type { FunctionNode };
export type Tree = ParseResult;

export interface Dialect {
  plugins: ParserPlugin[];
  sourceType: 'module' | 'script' | 'unambiguous';
}

export const isScript = (path: string): boolean => /\.[cm]?[jt]sx?$/.test(path) && !/\.d\.[cm]?ts$/.test(path);
export const isTypeScript = (path: string): boolean => /\.[cm]?tsx?$/.test(path);

export function dialectOf(path: string): Dialect {
  const plugins: ParserPlugin[] = ['decorators-legacy', 'decoratorAutoAccessors', 'deprecatedImportAssert'];
  if (isTypeScript(path)) plugins.push('typescript');
  // In a .ts file `<T>x` is a cast.
  if (!/\.[cm]?ts$/.test(path)) plugins.push('jsx');
  return { plugins, sourceType: 'unambiguous' };
}

/** Undefined when the text is beyond recovery; lesser mistakes are in the tree's `errors`. */
export function parseScript(text: string, dialect: Dialect): Tree | undefined {
  try {
    return parse(text, {
      ...dialect,
      attachComment: false,
      createParenthesizedExpressions: true,
      errorRecovery: true,
      allowReturnOutsideFunction: true,
      allowUndeclaredExports: true,
    });
  } catch {
    return undefined;
  }
}

/** The parser always sets positions; its types also cover nodes that were built by hand. */
export const startOf = (node: { start?: number | null }): number => node.start ?? 0;
export const endOf = (node: { end?: number | null }): number => node.end ?? 0;

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

/** Visits parents before children, and skips the children of a node for which `visit` returns false. */
export function walk(node: Node, visit: (node: Node, parent: Node) => unknown, parent: Node = node): void {
  if (visit(node, parent) === false) return;
  for (const value of Object.values(node)) {
    if (isNode(value)) walk(value, visit, node);
    if (!Array.isArray(value)) continue;
    for (const child of value) if (isNode(child)) walk(child, visit, node);
  }
}

const FUNCTIONS = new Set([
  'FunctionDeclaration',
  'FunctionExpression',
  'ArrowFunctionExpression',
  'ObjectMethod',
  'ClassMethod',
  'ClassPrivateMethod',
]);

export const isFunction = (node: Node): node is FunctionNode => FUNCTIONS.has(node.type);
