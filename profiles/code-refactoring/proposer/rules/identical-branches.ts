import type { IfStatement, Statement } from '@babel/types';
import { isInert } from '../conditions.js';
import { gapBeforeBranch, joinedHeader, lifted, stacked } from '../layout.js';
import { type IfPlace, type Place, type Rewrite, type Rule, replace, type TernaryPlace } from '../rule.js';
import { areInterchangeable } from '../sameness.js';
import { blockScopedNames, canLift, namesIn, unshadowedParameters } from '../scope.js';
import { chainOf, contains, endOf, exits, isJump, onlyStatement, startOf } from '../syntax.js';

/** `first` and `second` as one `if`, which keeps the branch, and the `else`, of the second. */
function either(place: IfPlace, first: IfStatement, second: Statement | null | undefined): Rewrite | undefined {
  const { source } = place;
  if (second?.type !== 'IfStatement') return undefined;
  if (!areInterchangeable(source, first.consequent, second.consequent, [first.test, second.test])) return undefined;
  // With a comment or a blank line the author has marked them as separate concerns.
  const isApart = source.text.slice(endOf(first), startOf(second)).includes('\n\n');
  if (isApart || source.commentsIn(startOf(first), endOf(second.consequent)).length > 0) return undefined;
  const head = joinedHeader(place, first, '||', second);
  if (!head) return undefined;
  const [start, end, text] = [startOf(first), startOf(second.consequent), head + gapBeforeBranch(source, second)];
  const sharesLine = !source.startsLine(second.consequent) && source.after(end) !== '{';
  return sharesLine && !source.fits(start, end, text) ? undefined : { start, end, text };
}

function joinNeighbours(place: IfPlace): (Rewrite | undefined)[] {
  const { source, node, previous, following, holder } = place;
  if (node.alternate || !exits(node.consequent))
    return chainOf(node).map((link) => either(place, link, link.alternate));
  // A comment above the first check would come to describe both.
  const isExplained = source.commentsIn(previous ? endOf(previous) : startOf(holder), startOf(node)).length > 0;
  return isExplained ? [] : [either(place, node, following[0])];
}

/** Whether the test can be removed: it has no effect, and no parameter becomes unused. */
function isIdle({ fn, node }: IfPlace | TernaryPlace): boolean {
  if (!isInert(node.test, unshadowedParameters(fn))) return false;
  const stillUsed = namesIn(fn.body, node.test);
  return [...namesIn(node.test)].every((name) => stillUsed.has(name));
}

function dropIdleIf(place: IfPlace): Rewrite | undefined {
  const { source, node, indent } = place;
  if (!node.alternate || !areInterchangeable(source, node.consequent, node.alternate, [node.test])) return undefined;
  const text = isIdle(place) && canLift(place, node.consequent) && lifted(source, node.consequent, indent);
  return text ? replace(node, node, text) : undefined;
}

function dropIdleTernary(place: TernaryPlace): Rewrite | undefined {
  const { source, node, parent } = place;
  if (!areInterchangeable(source, node.consequent, node.alternate, [node.test]) || !isIdle(place)) return undefined;
  // In parentheses it may be called, where `a.b` would get a `this`; a function alone would get a name.
  const isValue = /^(ReturnStatement|VariableDeclarator|AssignmentExpression|CallExpression)$/.test(parent.type);
  if (!isValue || contains(node.consequent, ({ type }) => /Function|Class/.test(type))) return undefined;
  return replace(node, node, source.of(node.consequent));
}

/** `if (a) { x; z } else { z }` is `if (a) { x } z`. */
function shareEnding(place: IfPlace): Rewrite | undefined {
  const { source, node, indent } = place;
  const { consequent, alternate } = node;
  if (consequent.type !== 'BlockStatement' || !alternate || alternate.type === 'IfStatement') return undefined;
  const [kept, ending] = consequent.body.slice(-2);
  const other = onlyStatement(alternate);
  if (!kept || !ending || !other || (ending.type !== 'ExpressionStatement' && !isJump(ending))) return undefined;
  if (!areInterchangeable(source, ending, other, [node.test]) || !source.startsLine(ending)) return undefined;
  const isScoped = blockScopedNames(consequent.body).length > 0;
  if (isScoped || source.commentsIn(endOf(kept), endOf(node)).length > 0) return undefined;
  const shortened = source.of(node, kept) + source.text.slice(endOf(ending), endOf(consequent));
  const text = stacked(place, shortened, lifted(source, alternate, indent));
  return text ? replace(node, node, text) : undefined;
}

/** Neighbouring cases with one body share it. */
function joinCases({ source, node }: Place): (Rewrite | undefined)[] {
  if (node.type !== 'SwitchStatement') return [];
  return node.cases.map((first, index) => {
    const second = node.cases[index + 1];
    const [start, last] = [first.consequent[0], first.consequent.at(-1)];
    if (!start || !exits(last) || !first.test || !second?.test) return undefined;
    const same = first.consequent.every((statement, at) => {
      const other = second.consequent[at];
      return other && areInterchangeable(source, statement, other, [node.discriminant]);
    });
    if (!same || first.consequent.length !== second.consequent.length || !source.startsLine(second)) return undefined;
    const label = source.text.slice(startOf(first), startOf(start)).trimEnd();
    return { start: startOf(first), end: startOf(second), text: `${label}\n${source.indentAt(startOf(second))}` };
  });
}

export const identicalBranches: Rule = {
  name: 'identical-branches',
  title: 'merge identical branches',
  reason: 'Two branches ran the same code, which is now there once',
  find: ({ statements, ifs, ternaries }) => [
    ...ifs.flatMap((place) => [dropIdleIf(place), ...joinNeighbours(place), shareEnding(place)]),
    ...ternaries.map(dropIdleTernary),
    ...statements.flatMap(joinCases),
  ],
};
