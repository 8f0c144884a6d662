import type { Node } from '@babel/types';
import MagicString from 'magic-string';
import { dialectOf, endOf, isFunction, parseScript, startOf, walk } from '../../system/scripts.js';
import type { Probe } from '../calls.js';

const NOT_RUN = /^(Block|Empty)Statement$|^FunctionDeclaration$|^TS/;

const isStatement = ({ type }: Node): boolean => /(Statement|Declaration)$/.test(type) && !NOT_RUN.test(type);

/** An expression that runs only now and then. */
function isBranch(node: Node, parent: Node): boolean {
  if (parent.type === 'ConditionalExpression') return node !== parent.test;
  return parent.type === 'LogicalExpression' && node === parent.right;
}

/** The `if` of `else if`, or what a loop repeats. */
const isBody = (node: Node, parent: Node): boolean =>
  ['body', 'consequent', 'alternate'].some((key) => Reflect.get(parent, key) === node);

/** The source with a call of `__kaizen_hit` in each function, statement and branch. It adds each to `probes`. */
export function withProbes(file: string, source: string, probes: Probe[]): string {
  const tree = parseScript(source, dialectOf(file));
  if (!tree) return source;
  const text = new MagicString(source);
  const hit = ({ loc }: Node, isFunction?: true) =>
    `__kaizen_hit(${probes.push({ file, first: loc?.start.line ?? 0, last: loc?.end.line ?? 0, isFunction }) - 1})`;
  const surround = (node: Node, before: string, after: string) =>
    text.appendRight(startOf(node), before).prependLeft(endOf(node), after);

  walk(tree.program, (node, parent) => {
    if (/^TS\w+Declaration$/.test(node.type) || Reflect.get(node, 'declare')) return false;
    if (isBranch(node, parent)) surround(node, `(${hit(node)}, `, ')');
    else if (isFunction(parent) && node === parent.body) {
      if (node.type !== 'BlockStatement') surround(node, `(${hit(parent, true)}, `, ')');
      else text.appendLeft(node.directives.map(endOf).at(-1) ?? startOf(node) + 1, `;${hit(parent, true)};`);
    } else if (isStatement(node) && parent.type !== 'LabeledStatement') {
      if (isBody(node, parent)) surround(node, `{${hit(node)};`, '}');
      else if (/^(Program|BlockStatement|SwitchCase)$/.test(parent.type)) surround(node, `;${hit(node)};`, '');
    }
    return true;
  });
  return text.toString();
}
