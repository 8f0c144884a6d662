import type { IfStatement } from '@babel/types';
import { commentsAtElse, lifted, stacked } from '../layout.js';
import { type IfPlace, type Rewrite, type Rule, replace } from '../rule.js';
import { canLift } from '../scope.js';
import { chainOf, endOf, exits, startOf } from '../syntax.js';

/** A longer chain is a table of cases, and reads best as it is. */
const LONGEST_CHAIN = 4;

function dropElse(place: IfPlace): Rewrite | undefined {
  const { source, node, indent } = place;
  const links = chainOf(node);
  const last = links.at(-1)?.alternate;
  if (!last || links.length > LONGEST_CHAIN || !links.every((link) => exits(link.consequent))) return undefined;
  const body = canLift(place, last) ? lifted(source, last, indent) : undefined;
  if (body === undefined) return undefined;
  // A comment behind the closing brace would end up on the last statement.
  if (last.type === 'BlockStatement' && source.after(endOf(last)).trim()) return undefined;

  const comments = (link: IfStatement | undefined) =>
    link ? commentsAtElse(place, link) : { leading: '', trailing: '' };
  const guards = links.map((link, index) => {
    const text = source.shifted(startOf(link), endOf(link.consequent), source.indentAt(startOf(link)), indent);
    return comments(links[index - 1]).leading + text + comments(link).trailing;
  });
  const text = stacked(place, ...guards, comments(links.at(-1)).leading + body);
  return text === undefined ? undefined : replace(node, node, text);
}

export const elseAfterExit: Rule = {
  name: 'else-after-exit',
  title: 'drop a needless else',
  reason: 'The branch before the `else` always leaves, so the rest needs no nesting',
  find: ({ ifs }) => ifs.map(dropElse),
};
