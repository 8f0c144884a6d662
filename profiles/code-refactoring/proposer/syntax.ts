import { type ParseResult, type ParserPlugin, parse } from '@babel/parser';
import type { Function as FunctionNode, IfStatement, Node, Statement } from '@babel/types';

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

/** Walks a function's body without entering the functions and classes in it. */
export function walkOwn(fn: FunctionNode, visit: (node: Node, parent: Node) => void): void {
  const enter = (node: Node, parent: Node) => {
    if (isFunction(node) || node.type === 'ClassBody') return false;
    visit(node, parent);
    return true;
  };
  walk(fn.body, enter, fn);
}

export function contains(root: Node, matches: (node: Node) => boolean): boolean {
  let found = false;
  walk(root, (node) => {
    found ||= matches(node);
    return !found;
  });
  return found;
}

export const bare = (node: Node): Node => (node.type === 'ParenthesizedExpression' ? bare(node.expression) : node);

export const statementsOf = (branch: Statement): Statement[] =>
  branch.type === 'BlockStatement' ? branch.body : [branch];

export function onlyStatement(branch: Statement): Statement | undefined {
  const statements = statementsOf(branch);
  return statements.length === 1 ? statements[0] : undefined;
}

export const lineCount = (first: Node, last: Node = first): number =>
  (last.loc?.end.line ?? 0) - (first.loc?.start.line ?? 0) + 1;

const JUMPS = new Set(['ReturnStatement', 'ThrowStatement', 'BreakStatement', 'ContinueStatement']);

export const isJump = (node: Node | null | undefined): boolean => JUMPS.has(node?.type ?? '');

/** Whether control can never reach what follows. Loops, switches and labels count as reaching it: they catch breaks. */
export function exits(node: Statement | null | undefined): boolean {
  switch (node?.type) {
    case undefined:
      return false;
    case 'BlockStatement':
      return exits(node.body.at(-1));
    case 'IfStatement':
      return exits(node.consequent) && exits(node.alternate);
    case 'TryStatement':
      return exits(node.finalizer) || (exits(node.block) && (!node.handler || exits(node.handler.body)));
    default:
      return isJump(node);
  }
}

/** An `if` and the `else if`s behind it. */
export function chainOf(head: IfStatement): IfStatement[] {
  const links = [head];
  for (let next = head.alternate; next?.type === 'IfStatement'; next = next.alternate) links.push(next);
  return links;
}

export const isLoop = (node: Node): boolean => /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(node.type);

export function returnsValue(fn: FunctionNode): boolean {
  let found = false;
  walkOwn(fn, (node) => {
    found ||= node.type === 'ReturnStatement' && Boolean(node.argument);
  });
  return found;
}
