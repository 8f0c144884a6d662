import type { Places, Rewrite } from './rule.js';
import type { Source } from './source.js';
import { endOf, startOf, walk } from './syntax.js';

/** Comments that a tool reads, and that apply to a line, a branch or a region. */
const DIRECTIVE =
  /\b(eslint|[jt]s[hl]int|oxlint|deno-lint|biome|prettier|dprint|rome)[- :]|@ts-|\$Flow|\b(istanbul|[cv]8|node:coverage) (ignore|disable|enable)|NOSONAR|Stryker|#(end)?region|[#@](if|ifdef|else|endif)\b|falls? ?through/i;

/** Whether a directive stands in, beside or just above what would be rewritten. */
function disturbsDirective(source: Source, from: number, rewrite: Rewrite): boolean {
  const end = rewrite.end + source.after(rewrite.end).length;
  let start = from - source.before(from).length;
  const above = source.commentsIn(0, start);
  for (let comment = above.pop(); comment; comment = above.pop()) {
    if (source.text.slice(endOf(comment), start).trim()) break;
    start = startOf(comment);
  }
  return source.commentsIn(start, end).some(({ value }) => DIRECTIVE.test(value));
}

/** The safeguards for every rule that can be checked before the rewrite is made. */
export function isAllowed(source: Source, { statements }: Places, rewrite: Rewrite): boolean {
  const { start, text } = rewrite;
  // `return!a ? false : true` must not become `returnBoolean(a)`.
  if (/[\w$]$/.test(source.before(start)) && /^[^\s!(]/.test(text)) return false;
  // A directive above a statement covers its `else` too.
  const around = statements.findLast(({ node }) => startOf(node) <= start && start <= endOf(node));
  return !disturbsDirective(source, around ? startOf(around.node) : start, rewrite);
}

const commentsOf = (source: Source): string =>
  source.comments
    .map(({ value }) => value.replace(/\s+/g, ' '))
    .sort()
    .join('\n');

/**
 * Statements that a missing semicolon would glue to the one above, or that would turn into "use strict" at the top
 * of a function. No rule writes one, so a fall in their number shows that this happened.
 */
function fragileStatements(source: Source): number {
  let count = 0;
  walk(source.tree.program, (node) => {
    if (node.type === 'ExpressionStatement' && '([`+-/<"\''.includes(source.text.charAt(startOf(node)))) count++;
  });
  return count;
}

/** The safeguards for every rule that are checked on the parsed result. */
export function isIntact(before: Source, after: Source): boolean {
  // A method that is parsed without its class already has errors, about `super` and private names.
  const known = new Set(before.tree.errors?.map((error) => error.reasonCode));
  if (after.tree.errors?.some((error) => !known.has(error.reasonCode))) return false;
  return commentsOf(before) === commentsOf(after) && fragileStatements(before) === fragileStatements(after);
}
