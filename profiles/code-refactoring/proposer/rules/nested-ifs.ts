import type { IfStatement, Statement } from '@babel/types';
import { gapBeforeBranch, indentUnit, joinedHeader } from '../layout.js';
import { type IfPlace, type Rewrite, type Rule, replace } from '../rule.js';
import { areInterchangeable } from '../sameness.js';
import type { Source } from '../source.js';
import { chainOf, endOf, lineCount, onlyStatement, startOf } from '../syntax.js';

function onlyIf(branch: Statement): IfStatement | undefined {
  const inner = onlyStatement(branch);
  return inner?.type === 'IfStatement' ? inner : undefined;
}

/** The text of `inner` from `start` on, at the depth of the place. */
const outdented = ({ source, indent }: IfPlace, inner: IfStatement, start: number): string =>
  source.shifted(start, endOf(inner), source.indentAt(startOf(inner)), indent);

const hasBraces = (node: IfStatement): boolean => node.consequent.type === 'BlockStatement';

/** Both have no `else`, or both have the same one. */
function agreeOnElse(source: Source, outer: IfStatement, inner: IfStatement): boolean {
  if (!outer.alternate || !inner.alternate) return !outer.alternate && !inner.alternate;
  return areInterchangeable(source, outer.alternate, inner.alternate, [outer.test, inner.test]);
}

/** The branch of `inner` behind the header of `outer`. Where `outer` had braces they stay. */
function mergedBranch(place: IfPlace, outer: IfStatement, inner: IfStatement): string | undefined {
  const { source, indent } = place;
  if (hasBraces(inner) && hasBraces(outer)) return outdented(place, inner, startOf(inner.consequent));
  if (inner.alternate || hasBraces(inner)) return undefined;
  const unit = indentUnit(place);
  const from = source.indentAt(startOf(inner.consequent));
  if (!unit || !source.startsLine(inner)) return undefined;
  const body = source.shifted(startOf(inner.consequent), endOf(inner), from, indent + unit);
  return hasBraces(outer) ? `{\n${indent}${unit}${body}\n${indent}}` : body;
}

function merge(place: IfPlace, outer: IfStatement): Rewrite | undefined {
  const { source } = place;
  const inner = onlyIf(outer.consequent);
  if (!inner || !agreeOnElse(source, outer, inner)) return undefined;
  const head = joinedHeader(place, outer, '&&', inner);
  const branch = head && mergedBranch(place, outer, inner);
  if (!branch) return undefined;
  const text = head + gapBeforeBranch(source, outer) + branch;
  const isTooLong = lineCount(outer) === 1 && !source.fits(startOf(outer), endOf(outer), text);
  return isTooLong ? undefined : replace(outer, outer, text);
}

function mergeInChain(place: IfPlace): (Rewrite | undefined)[] {
  const links = chainOf(place.node);
  // Merging is skipped if the link above the last has the same nested form, so that the two stay alike.
  const above = links.at(-2);
  const twin = above && onlyIf(above.consequent);
  return twin && !twin.alternate ? [] : links.map((link) => merge(place, link));
}

function joinElse(place: IfPlace): Rewrite | undefined {
  const { source } = place;
  const last = chainOf(place.node).at(-1);
  const block = last?.alternate;
  const inner = block && onlyIf(block);
  if (!last || !inner || !hasBraces(last) || !chainOf(inner).every(hasBraces)) return undefined;
  // Where both branches hold just an `if` of the same form, the nesting is a table of two questions.
  const twin = onlyIf(last.consequent);
  if (twin && !twin.alternate === !inner.alternate) return undefined;
  const keyword = source.text.slice(endOf(last.consequent), startOf(block));
  if (keyword.trim() !== 'else') return undefined;
  const [firstLine = ''] = source.of(inner).split('\n');
  const start = endOf(last.consequent) + keyword.trimEnd().length;
  if (!source.fits(start, start + source.after(start).length, ` ${firstLine}`)) return undefined;
  return { start, end: endOf(block), text: ` ${outdented(place, inner, startOf(inner))}` };
}

export const nestedIfs: Rule = {
  name: 'nested-ifs',
  title: 'merge nested ifs',
  reason: 'An `if` held nothing but another `if`; one condition says the same',
  find: ({ ifs }) => ifs.flatMap(mergeInChain),
};

export const lonelyIf: Rule = {
  name: 'lonely-if',
  title: 'use else if',
  reason: 'An `else` held nothing but an `if`',
  find: ({ ifs }) => ifs.map(joinElse),
};
