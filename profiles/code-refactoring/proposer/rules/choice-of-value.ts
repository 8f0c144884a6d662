import type { Node } from '@babel/types';
import { isPlain, operandsOf } from '../conditions.js';
import { type IfPlace, type Rewrite, type Rule, replace, type TernaryPlace } from '../rule.js';
import { localsOf } from '../scope.js';
import { bare, contains, endOf, startOf } from '../syntax.js';
import { assignmentIn } from './boolean-branches.js';

/** An anonymous function or class takes its name from `name = …`, but not through a conditional. */
const isSimpleValue = (node: Node): boolean =>
  isPlain(node) && !contains(node, ({ type }) => /^(Class|Logical|Await|Object)Expression$/.test(type));

function assignOnce({ source, node }: IfPlace): Rewrite | undefined {
  const [a, b] = [assignmentIn(node.consequent), assignmentIn(node.alternate)];
  if (!a || a.name !== b?.name || !isSimpleValue(a.value) || !isSimpleValue(b.value)) return undefined;
  if (!isPlain(node.test) || operandsOf(node.test).length > 1 || /^TS/.test(node.test.type)) return undefined;
  const choice = `${source.of(node.test)} ? ${source.of(a.value)} : ${source.of(b.value)}`;
  const text = `${a.name} = ${choice}${source.style.semicolon}`;
  const fits = text.length <= 72 && source.fits(startOf(node), endOf(node), text);
  return fits && !source.after(endOf(node)).trim() ? replace(node, node, text) : undefined;
}

/** `a ? a : b` reads `a` twice, so it has to be a variable and not a getter. */
function useOr({ source, fn, node, parent }: TernaryPlace): Rewrite | undefined {
  const [test, value] = [bare(node.test), bare(node.consequent)];
  if (test.type !== 'Identifier' || value.type !== 'Identifier' || test.name !== value.name) return undefined;
  if (!localsOf(fn).includes(test.name) || !isSimpleValue(node.alternate)) return undefined;
  const text = `${test.name} || ${source.of(node.alternate)}`;
  const fits = parent.type !== 'ConditionalExpression' && source.fits(startOf(node), endOf(node), text);
  return fits ? replace(node, node, text) : undefined;
}

export const choiceOfValue: Rule = {
  name: 'choice-of-value',
  title: 'choose a value inline',
  reason: 'Branches only chose between two short values',
  find: ({ ifs, ternaries }) => [...ternaries.map(useOr), ...ifs.map(assignOnce)],
};
