import type { Statement } from '@babel/types';
import { negated } from '../conditions.js';
import { endsInComment, guard, header, indentUnit, lifted, stacked } from '../layout.js';
import { type IfPlace, type Rewrite, type Rule, replace } from '../rule.js';
import { canLift } from '../scope.js';
import {
  bare,
  contains,
  endOf,
  exits,
  isJump,
  isLoop,
  lineCount,
  onlyStatement,
  returnsValue,
  startOf,
  statementsOf,
} from '../syntax.js';

/** A guard clause moves many lines, so it has to take at least two constructs out of a level. */
const WORTH = 2;
/** A branch with more lines than this is a real case, and too long for a guard clause. */
const LONGEST_GUARD = 6;

const invertedHeader = ({ source, node }: IfPlace) => header(source, node, negated(source, node.test));

/** Turning `&&` into `||` lowers the score by one without making anything simpler, so that point does not count. */
function unearned({ node }: IfPlace): number {
  const test = bare(node.test);
  return test.type === 'LogicalExpression' && test.operator === '&&' ? 1 : 0;
}

/** `guardText`, and below it what was in `branch`. */
function flattened(place: IfPlace, guardText: string | undefined, branch: Statement): string | undefined {
  if (guardText === undefined || !canLift(place, branch) || endsInComment(place.source, branch)) return undefined;
  return stacked(place, guardText, lifted(place.source, branch, place.indent));
}

/** The jump that does the same as running off the end of this statement. */
function impliedJump({ fn, owner, following }: IfPlace): 'return' | 'continue' | undefined {
  if (following.length > 0) return undefined;
  if (isLoop(owner)) return 'continue';
  // A bare `return` beside one with a value offends noImplicitReturns and consistent-return.
  return owner === fn && !returnsValue(fn) ? 'return' : undefined;
}

/** One of a row of similar `if`s would stand out if it alone were turned round. */
const isOneOfARow = ({ previous }: IfPlace): boolean => previous?.type === 'IfStatement' && !exits(previous.consequent);

/** `if (a) { … }` at the end of a function or loop. */
function invertLast(place: IfPlace, jump: string): Rewrite | undefined {
  const { source, node } = place;
  const isGuardAlready = exits(node.consequent);
  const head = node.alternate || isGuardAlready || isOneOfARow(place) ? undefined : invertedHeader(place);
  const text = head && flattened(place, guard(place, head, jump + source.style.semicolon), node.consequent);
  return text ? replace(node, node, text, WORTH + unearned(place)) : undefined;
}

/** The branch's statements with a jump behind them, as a block. */
function withJump(place: IfPlace, branch: Statement, jump: string): string | undefined {
  const { source, indent } = place;
  const unit = indentUnit(place);
  const body = unit && lifted(source, branch, indent + unit);
  if (!body || branch.type !== 'BlockStatement' || exits(branch) || endsInComment(source, branch)) return undefined;
  if (lineCount(branch) > LONGEST_GUARD || contains(branch, (node) => node.type === 'IfStatement')) return undefined;
  return `{\n${indent}${unit}${body}\n${indent}${unit}${jump}${source.style.semicolon}\n${indent}}`;
}

/** `if (a) { short } else { long }`, either way round, at the end of a function or loop. */
function leaveAfterShortBranch(place: IfPlace, jump: string): Rewrite | undefined {
  const { source, node } = place;
  const { consequent, alternate } = node;
  if (consequent.type !== 'BlockStatement' || alternate?.type !== 'BlockStatement') return undefined;
  const swap = lineCount(consequent) > lineCount(alternate);
  const [short, long] = swap ? [alternate, consequent] : [consequent, alternate];
  if (lineCount(long) < 3 * lineCount(short)) return undefined;
  const head = swap ? invertedHeader(place) : source.text.slice(startOf(node), startOf(consequent));
  const block = head && withJump(place, short, jump);
  const text = block && flattened(place, head + block, long);
  return text ? replace(node, node, text, WORTH + 1 + (swap ? unearned(place) : 0)) : undefined;
}

function leaveEarly(place: IfPlace, jump: 'return' | 'continue'): Rewrite | undefined {
  if (impliedJump(place) !== jump) return undefined;
  return invertLast(place, jump) ?? leaveAfterShortBranch(place, jump);
}

/** `if (a) { long } else { throw … }` */
function swapBranches(place: IfPlace): Rewrite | undefined {
  const { source, node } = place;
  const { consequent, alternate } = node;
  if (!alternate || alternate.type === 'IfStatement' || !exits(alternate)) return undefined;
  if (lineCount(alternate) > LONGEST_GUARD || endsInComment(source, alternate)) return undefined;
  if (lineCount(consequent) < lineCount(alternate) + (exits(consequent) ? 3 : 0)) return undefined;
  const head = invertedHeader(place);
  if (!head || !isJump(statementsOf(alternate).at(-1))) return undefined;
  const keepsBraces = alternate.type === 'BlockStatement' && consequent.type === 'BlockStatement';
  if (!keepsBraces && (alternate.type === 'BlockStatement' || lineCount(alternate) > 1)) return undefined;
  const guardText = keepsBraces ? head + source.of(alternate) : guard(place, head, source.of(alternate));
  const text = flattened(place, guardText, consequent);
  return text ? replace(node, node, text, 1 + unearned(place)) : undefined;
}

/** `if (a) { long; return x } return y` */
function hoistFallback(place: IfPlace): Rewrite | undefined {
  const { source, node, following } = place;
  const [fallback] = following;
  if (!fallback || following.length > 1 || !isJump(fallback) || lineCount(fallback) > 1) return undefined;
  if (node.alternate || !exits(node.consequent) || onlyStatement(node.consequent)) return undefined;
  if (place.previous?.type === 'IfStatement' && !onlyStatement(place.previous.consequent)) return undefined;
  const head = source.after(endOf(fallback)).trim() ? undefined : invertedHeader(place);
  const text = head && flattened(place, guard(place, head, source.of(fallback)), node.consequent);
  return text ? replace(node, fallback, text, WORTH + unearned(place)) : undefined;
}

export const exitFirst: Rule = {
  name: 'exit-first',
  title: 'put the early exit first',
  reason: 'The short way out now comes first, and the main path is no longer nested',
  find: ({ ifs }) => ifs.map((place) => swapBranches(place) ?? hoistFallback(place)),
};

export const guardClause: Rule = {
  name: 'guard-clause',
  title: 'use a guard clause',
  reason: 'An `if` wrapped the rest of the function; returning early saves that level',
  find: ({ ifs }) => ifs.map((place) => leaveEarly(place, 'return')),
};

export const earlyContinue: Rule = {
  name: 'early-continue',
  title: 'continue early',
  reason: 'An `if` wrapped the rest of a loop; continuing early saves that level',
  find: ({ ifs }) => ifs.map((place) => leaveEarly(place, 'continue')),
};
