import type { Node } from '@babel/types';
import MagicString from 'magic-string';
import type { Source } from './source.js';
import { bare, contains, endOf, startOf } from './syntax.js';

/** More operands than this read better as the statements they were. */
const MOST_OPERANDS = 3;

const OPPOSITES: Record<string, string> = {
  '===': '!==',
  '!==': '===',
  '==': '!=',
  '!=': '==',
  '&&': '||',
  '||': '&&',
};
const COMPARISON = /^([=!]==?|[<>]=?|in|instanceof)$/;
const TAKES_NOT = /^(Identifier|(Optional)?(Member|Call)Expression|(This|TSNonNull)Expression)$/;
const NEGATIVE_NAME = /(^|\.)_*(is|has)?([nN]ot?|[nN]on|[dD]ont)[A-Z_]\w*(\(.*\))?$/;

const isNot = (node: Node): node is Node & { type: 'UnaryExpression' } =>
  node.type === 'UnaryExpression' && node.operator === '!';

/** Whether the value is `true` or `false` whatever the operands are. */
function isBoolean(expression: Node): boolean {
  const node = bare(expression);
  if (node.type === 'BinaryExpression') return COMPARISON.test(node.operator);
  if (node.type === 'LogicalExpression') return isBoolean(node.left) && isBoolean(node.right);
  return node.type === 'BooleanLiteral' || isNot(node);
}

export function operandsOf(expression: Node): Node[] {
  const node = bare(expression);
  return node.type === 'LogicalExpression' ? [...operandsOf(node.left), ...operandsOf(node.right)] : [expression];
}

const mixes = (node: Node, operator: string): boolean =>
  contains(node, (inner) => inner.type === 'LogicalExpression' && inner.operator !== operator);

const needsParentheses = (node: Node): boolean =>
  node.type === 'AwaitExpression' || (node.type === 'BinaryExpression' && /^in(stanceof)?$/.test(node.operator));

/** Negates in place, so that a condition over several lines keeps its layout. False where no good form exists. */
function invert(source: Source, edit: MagicString, offset: number, node: Node): boolean {
  const start = startOf(node) - offset;
  if (node.type === 'ParenthesizedExpression') return invert(source, edit, offset, node.expression);
  if (isNot(node)) {
    edit.remove(start, startOf(node.argument) - offset);
    return true;
  }
  if (needsParentheses(node)) {
    edit.prependRight(start, '!(').appendLeft(endOf(node) - offset, ')');
    return true;
  }
  if (node.type !== 'BinaryExpression' && node.type !== 'LogicalExpression') {
    edit.prependRight(start, '!');
    return TAKES_NOT.test(node.type) && !NEGATIVE_NAME.test(source.of(node));
  }

  // `a >= b` is not the opposite of `a < b` when either is NaN or undefined, and `!(a < b)` is no improvement.
  const opposite = OPPOSITES[node.operator];
  if (!opposite) return false;
  const at = source.text.indexOf(node.operator, endOf(node.left)) - offset;
  edit.update(at, at + opposite.length, opposite);
  if (node.type === 'BinaryExpression') return true;
  return invert(source, edit, offset, node.left) && invert(source, edit, offset, node.right);
}

/** A condition with the opposite truthiness, if there is one that reads well. It need not be a boolean. */
export function negated(source: Source, test: Node): string | undefined {
  const node = bare(test);
  if (source.commentsIn(startOf(test), endOf(test)).length > 0) return undefined;
  if (isNot(node)) return source.of(bare(node.argument));
  if (node.type === 'LogicalExpression') {
    if (operandsOf(node).length > MOST_OPERANDS || mixes(node, node.operator)) return undefined;
  }
  const edit = new MagicString(source.of(node));
  return invert(source, edit, startOf(node), node) ? edit.toString() : undefined;
}

/** `true` exactly when the test is truthy (or, with `wanted` false, falsy). */
export function asBoolean(source: Source, test: Node, wanted: boolean): string | undefined {
  const node = bare(test);
  const text = source.of(node);
  if (node.type === 'SequenceExpression' || node.type === 'AssignmentExpression') return undefined;
  if (!wanted) {
    const losesBoolean = operandsOf(node).some((operand) => {
      const inner = bare(operand);
      return isNot(inner) && !isBoolean(inner.argument);
    });
    if (!losesBoolean) return negated(source, node);
    return isNot(node) ? asBoolean(source, node.argument, true) : undefined;
  }
  if (isBoolean(node)) return text;
  if (source.style.toBoolean === 'Boolean') return `Boolean(${text})`;
  return TAKES_NOT.test(node.type) ? `!!${text}` : `!!(${text})`;
}

/** Whether it can stand beside `&&`, `||` or `?` without parentheses, and hides no assignment in a longer condition. */
export const isPlain = (node: Node): boolean =>
  !contains(node, ({ type }) =>
    /^(Assignment|Conditional|Sequence|Yield|ArrowFunction|Function)Expression$/.test(type),
  );

/** The operands of two conditions that become one, unless they would be many or mix `&&` with `||`. */
export function joined(source: Source, left: Node, operator: '&&' | '||', right: Node): string[] | undefined {
  const sides = [bare(left), bare(right)];
  const operands = sides.flatMap(operandsOf).map((operand) => source.of(operand));
  if (operands.length > MOST_OPERANDS || operands.some((text) => text.includes('\n'))) return undefined;
  if (sides.some((side) => mixes(side, operator) || !isPlain(side))) return undefined;
  return operands;
}

/** Whether evaluating it can neither throw nor run code, given names that are sure to be initialised. */
export function isInert(expression: Node, variables: readonly string[]): boolean {
  const node = bare(expression);
  const inert = (inner: Node) => isInert(inner, variables);
  if (node.type === 'Identifier') return variables.includes(node.name);
  if (node.type === 'UnaryExpression') return /^(!|typeof)$/.test(node.operator) && inert(node.argument);
  if (node.type === 'BinaryExpression' || node.type === 'LogicalExpression') {
    return /^([=!]==|&&|\|\||\?\?)$/.test(node.operator) && inert(node.left) && inert(node.right);
  }
  return /^(String|Numeric|Boolean|Null)Literal$/.test(node.type);
}
