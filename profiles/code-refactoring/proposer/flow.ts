import type { IfStatement, Node, Statement } from '@babel/types';
import { type FunctionNode, walkOwn } from './syntax.js';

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
