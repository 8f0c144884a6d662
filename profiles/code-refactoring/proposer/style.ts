import type { IfStatement, Node } from '@babel/types';
import { endOf, isJump, lineCount, onlyStatement, startOf, type Tree, walk } from './syntax.js';

/** How a file is written, so that new lines look like its own. */
export interface Style {
  semicolon: '' | ';';
  guard: 'braces' | 'same-line' | 'next-line';
  blankAfterGuard: boolean;
  /** Whether long conditions have an operand a line, between parentheses on lines of their own. */
  wrapsConditions: boolean;
  /** The longest line that a rewrite may make. */
  width: number;
  toBoolean: 'Boolean' | '!!';
}

export const widthOf = (line: string): number => line.replaceAll('\t', '    ').trimEnd().length;

function commonest<T>(votes: readonly T[], fallback: T): T {
  const counts = new Map([[fallback, 0]]);
  for (const vote of votes) counts.set(vote, (counts.get(vote) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? fallback;
}

function guardForm(node: IfStatement): Style['guard'] {
  if (node.consequent.type === 'BlockStatement') return 'braces';
  return lineCount(node.test, node.consequent) === lineCount(node.test) ? 'same-line' : 'next-line';
}

/** The usual limit that nearly all lines of code keep to. */
function lineLimit(text: string): number {
  const widths = text
    .split('\n')
    .filter((line) => !/^\s*(\/[/*]|\*|$)/.test(line))
    .map(widthOf);
  return [80, 100].find((limit) => widths.filter((width) => width > limit).length <= widths.length / 100) ?? 120;
}

function bindsBoolean(node: Node, parent: Node): boolean {
  if (node.type !== 'Identifier' || node.name !== 'Boolean') return false;
  return parent.type !== 'CallExpression' && parent.type !== 'NewExpression';
}

export function styleOf(text: string, tree: Tree): Style {
  const semicolons: Style['semicolon'][] = [];
  const guards: IfStatement[] = [];
  let toBoolean: Style['toBoolean'] = 'Boolean';
  walk(tree.program, (node, parent) => {
    if (isJump(node) || node.type === 'ExpressionStatement') semicolons.push(text[endOf(node) - 1] === ';' ? ';' : '');
    if (node.type === 'IfStatement' && !node.alternate && isJump(onlyStatement(node.consequent))) guards.push(node);
    const doubleNot = node.type === 'UnaryExpression' && text.startsWith('!!', startOf(node));
    if (doubleNot || bindsBoolean(node, parent)) toBoolean = '!!';
  });
  const blanks = guards.map((node) => /^.*\r?\n[ \t]*\r?\n/.test(text.slice(endOf(node), endOf(node) + 200)));
  return {
    semicolon: commonest(semicolons, ';'),
    guard: commonest(guards.map(guardForm), 'braces'),
    blankAfterGuard: commonest(blanks, true),
    wrapsConditions: /\bif \(\r?\n.*(&&|\|\|)\r?\n/.test(text),
    width: lineLimit(text),
    toBoolean,
  };
}
