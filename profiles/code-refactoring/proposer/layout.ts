import type { IfStatement, Statement } from '@babel/types';
import { joined } from './conditions.js';
import type { IfPlace, Place } from './rule.js';
import type { Source } from './source.js';
import { widthOf } from './style.js';
import { endOf, startOf, statementsOf } from './syntax.js';

/** The statements and comments of a branch without its braces, for a place that is already indented by `indent`. */
export function lifted(source: Source, branch: Statement, indent: string): string | undefined {
  const first = statementsOf(branch)[0];
  if (!first) return undefined;
  const braces = branch.type === 'BlockStatement' ? 1 : 0;
  const inner = source.text.slice(startOf(branch) + braces, endOf(branch) - braces);
  const start = endOf(branch) - braces - inner.trimStart().length;
  const end = startOf(branch) + braces + inner.trimEnd().length;
  return source.shifted(start, end, source.indentAt(startOf(first)), indent);
}

/** From `if` up to the branch, spaced as it is, with another condition. */
export function header(source: Source, node: IfStatement, test: string | undefined): string | undefined {
  const [start, end] = [startOf(node), startOf(node.consequent)];
  if (test === undefined || source.commentsIn(start, end).length > 0) return undefined;
  const grows = test.length > source.of(node.test).length + 1;
  if (grows && !test.includes('\n') && !source.fits(startOf(node.test), endOf(node.test), test)) return undefined;
  return source.text.slice(start, startOf(node.test)) + test + source.text.slice(endOf(node.test), end);
}

/** From `if` to `)`, for the conditions of two `if`s that become one. */
export function joinedHeader(place: IfPlace, first: IfStatement, operator: '&&' | '||', second: IfStatement) {
  const { source, indent } = place;
  const operands = joined(source, first.test, operator, second.test);
  if (!operands || source.commentsIn(startOf(first), startOf(first.consequent)).length > 0) return undefined;
  const opening = source.text.slice(startOf(first), startOf(first.test)).replace(/\n\s*/, '');
  const line = `${opening}${operands.join(` ${operator} `)}${opening.endsWith(' ') ? ' )' : ')'}`;
  const room = source.style.width - ' {'.length;
  if (widthOf(source.before(startOf(first)) + line) <= room) return line;
  const unit = indentUnit(place);
  const canWrap = unit && source.style.wrapsConditions && first.consequent.type === 'BlockStatement';
  if (!canWrap || operands.some((operand) => widthOf(indent + unit + operand) >= room)) return undefined;
  return `if (\n${operands.map((operand) => indent + unit + operand).join(` ${operator}\n`)}\n${indent})`;
}

/** The space between an `if`'s closing parenthesis and its branch. */
export const gapBeforeBranch = (source: Source, node: IfStatement): string =>
  /\s*$/.exec(source.text.slice(endOf(node.test), startOf(node.consequent)))?.[0] ?? ' ';

/** One level of indentation, as the branches of this `if` have it. */
export function indentUnit({ source, node, indent }: IfPlace): string | undefined {
  const statements = [node.consequent, node.alternate].flatMap((branch) => (branch ? statementsOf(branch) : []));
  const first = statements.find((statement) => source.startsLine(statement));
  const inner = first ? source.indentAt(startOf(first)) : '';
  return inner.startsWith(indent) && inner.length > indent.length ? inner.slice(indent.length) : undefined;
}

/** `head` and a single statement, in the form that the file's guard clauses have. */
export function guard(place: IfPlace, head: string, statement: string): string | undefined {
  const { source, indent } = place;
  const unit = indentUnit(place);
  if (!unit) return undefined;
  const sameLine = `${head.trimEnd()} ${statement}`;
  const { guard: form, width } = source.style;
  if (form === 'same-line' && !sameLine.includes('\n') && widthOf(indent + sameLine) <= width) return sameLine;
  const nextLine = `\n${indent}${unit}${statement}`;
  if (widthOf(nextLine.slice(1)) > width) return undefined;
  if (form === 'next-line') return head.trimEnd() + nextLine;
  const opening = place.node.consequent.type === 'BlockStatement' ? head : `${head.trimEnd()} `;
  return `${opening}{${nextLine}\n${indent}}`;
}

/** Statements one below the other, with the gap that the file leaves under a guard clause. */
export function stacked({ source, indent }: Place, ...parts: (string | undefined)[]): string | undefined {
  if (parts.includes(undefined)) return undefined;
  const rest = parts.at(-1) ?? '';
  const hasParagraphs = /^\/[/*]|\n\n/.test(rest);
  const wantsBlankLine = hasParagraphs || (source.style.blankAfterGuard && parts.some((part) => part?.includes('\n')));
  return parts.join(`${wantsBlankLine ? '\n' : ''}\n${indent}`);
}

/** Whether a comment is the last thing in or behind the branch; there it often describes the next branch. */
export function endsInComment(source: Source, branch: Statement): boolean {
  const last = statementsOf(branch).at(-1) ?? branch;
  const lineEnd = endOf(branch) + source.after(endOf(branch)).length;
  const from = last === branch ? endOf(last) : endOf(last) + source.after(endOf(last)).length;
  return source.commentsIn(Math.min(from, endOf(branch)), lineEnd).length > 0;
}

/** The comments between a branch and the one behind its `else`, each on a line of its own. */
export function commentsAtElse({ source, indent }: Place, link: IfStatement): { trailing: string; leading: string } {
  const end = endOf(link.consequent);
  const comments = source.commentsIn(end, startOf(link.alternate ?? link));
  const trailing = /^\s*\/\//.test(source.after(end)) ? source.after(end) : '';
  const leading = comments.slice(trailing ? 1 : 0).map((comment) => `${source.of(comment)}\n${indent}`);
  return { trailing, leading: leading.join('') };
}
