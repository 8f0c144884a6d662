import type { IfStatement, Node, Statement } from '@babel/types';
import { type FunctionNode, isFunction, walk } from '../../../engine/system/scripts.js';

export * from '../../../engine/system/scripts.js';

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
