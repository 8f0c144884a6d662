import type { Node, Statement } from '@babel/types';
import { asBoolean } from '../conditions.js';
import { type IfPlace, type Rewrite, type Rule, replace, type TernaryPlace } from '../rule.js';
import type { Source } from '../source.js';
import { endOf, exits, type FunctionNode, onlyStatement, startOf } from '../syntax.js';

/** What is left of `test ? a : b` when they are `true` and `false`. */
function collapsed(source: Source, test: Node, a: Node | null | undefined, b: Node | null | undefined) {
  if (a?.type !== 'BooleanLiteral' || b?.type !== 'BooleanLiteral' || a.value === b.value) return undefined;
  return asBoolean(source, test, a.value);
}

/** From a lone `return condition` TypeScript infers a type predicate, which changes the types at every call. */
const mayBecomePredicate = (source: Source, fn: FunctionNode): boolean =>
  source.typed && !fn.returnType && fn.params.length > 0;

const returned = (node: Statement | undefined) => (node?.type === 'ReturnStatement' ? node.argument : undefined);

function returnCondition({ source, fn, node, previous, following }: IfPlace): Rewrite | undefined {
  const last = node.alternate ? node : following[0];
  const otherwise = node.alternate ? onlyStatement(node.alternate) : last;
  const value = collapsed(source, node.test, returned(onlyStatement(node.consequent)), returned(otherwise));
  if (!value || !last || mayBecomePredicate(source, fn)) return undefined;
  // The last of a row of checks should look like the others.
  if (!node.alternate && previous?.type === 'IfStatement' && exits(previous.consequent)) return undefined;
  const text = `return ${value}${source.style.semicolon}`;
  const fits = source.fits(startOf(node), endOf(last), text) && !source.after(endOf(last)).trim();
  return fits ? replace(node, last, text) : undefined;
}

function simplifyTernary({ source, fn, node, parent }: TernaryPlace): Rewrite | undefined {
  const text = collapsed(source, node.test, node.consequent, node.alternate);
  if (!text || !source.fits(startOf(node), endOf(node), text)) return undefined;
  const isResult = parent === fn || parent.type === 'ReturnStatement';
  if ((isResult && mayBecomePredicate(source, fn)) || parent.type === 'ExpressionStatement') return undefined;
  // Out of its parentheses, such a start could be read as a block or a declaration.
  return /^(\{|function\b|class\b)/.test(text) ? undefined : replace(node, node, text);
}

/** The variable and value of a branch that only does `name = value`. */
export function assignmentIn(branch: Statement | null | undefined): { name: string; value: Node } | undefined {
  const statement = branch && onlyStatement(branch);
  if (statement?.type !== 'ExpressionStatement' || statement.expression.type !== 'AssignmentExpression')
    return undefined;
  const { left, operator, right } = statement.expression;
  // With `a.b = …` the object would be evaluated before the condition and not after it.
  return operator === '=' && left.type === 'Identifier' ? { name: left.name, value: right } : undefined;
}

function assignCondition({ source, node }: IfPlace): Rewrite | undefined {
  const [a, b] = [assignmentIn(node.consequent), assignmentIn(node.alternate)];
  const value = a && a.name === b?.name && collapsed(source, node.test, a.value, b.value);
  if (!value) return undefined;
  const text = `${a.name} = ${value}${source.style.semicolon}`;
  return source.fits(startOf(node), endOf(node), text) ? replace(node, node, text) : undefined;
}

export const booleanBranches: Rule = {
  name: 'boolean-branches',
  title: 'drop true/false branches',
  reason: 'Branches only turned a condition into `true` or `false`',
  find: ({ ifs, ternaries }) => [
    ...ifs.map((place) => returnCondition(place) ?? assignCondition(place)),
    ...ternaries.map(simplifyTernary),
  ],
};
