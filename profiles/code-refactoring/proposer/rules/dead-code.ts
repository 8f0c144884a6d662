import type { Statement } from '@babel/types';
import { negated } from '../conditions.js';
import { header } from '../layout.js';
import { type IfPlace, type Place, type Rewrite, type Rule, replace } from '../rule.js';
import { blockScopedNames, hoists, namesIn } from '../scope.js';
import { chainOf, endOf, exits, isLoop, onlyStatement, returnsValue, startOf } from '../syntax.js';

function dropUnreachable({ source, node, following, holder }: Place): Rewrite | undefined {
  const last = following.at(-1);
  if (!last || !exits(node) || following.some(hoists)) return undefined;
  // A `let` that never runs still shadows an outer name for the code above it.
  const declared = blockScopedNames(following);
  if (declared.length > 0) {
    if (holder.type === 'SwitchCase') return undefined;
    const used = holder.body.slice(0, -following.length).flatMap((statement) => [...namesIn(statement)]);
    if (declared.some((name) => used.includes(name))) return undefined;
  }
  if (source.after(endOf(last)).trim()) return undefined;
  return { start: endOf(node) + source.after(endOf(node)).length, end: endOf(last), text: '' };
}

const isEmpty = (branch: Statement): boolean => branch.type === 'BlockStatement' && branch.body.length === 0;

/** Whether the branch only jumps to where control goes anyway. */
function jumpsNowhere({ fn, owner, following }: IfPlace, branch: Statement): boolean {
  const jump = following.length === 0 ? onlyStatement(branch) : undefined;
  if (jump?.type === 'ContinueStatement') return !jump.label && isLoop(owner);
  return jump?.type === 'ReturnStatement' && owner === fn && !returnsValue(fn);
}

function dropEmptyBranch(place: IfPlace): Rewrite | undefined {
  const { source } = place;
  const last = chainOf(place.node).at(-1);
  const otherwise = last?.alternate;
  if (!last || !otherwise || source.after(endOf(otherwise)).trim()) return undefined;
  if (isEmpty(otherwise) || jumpsNowhere(place, otherwise)) {
    return { start: endOf(last.consequent), end: endOf(otherwise), text: '' };
  }
  // Further down a chain, an empty branch documents a case.
  if (last !== place.node || !isEmpty(last.consequent) || otherwise.type !== 'BlockStatement') return undefined;
  if (source.commentsIn(startOf(last), startOf(otherwise)).length > 0) return undefined;
  const head = header(source, last, negated(source, last.test));
  return head ? replace(last, last, head + source.of(otherwise)) : undefined;
}

export const unreachableCode: Rule = {
  name: 'unreachable-code',
  title: 'remove unreachable code',
  reason: 'Code behind a statement that always leaves could never run',
  find: ({ statements }) => statements.map(dropUnreachable),
};

export const emptyBranch: Rule = {
  name: 'empty-branch',
  title: 'remove an idle branch',
  reason: 'A branch was empty, or only jumped to where control goes anyway',
  find: ({ ifs }) => ifs.map(dropEmptyBranch),
};
