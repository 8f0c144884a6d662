import { plain } from '../../system/text.js';

/** Markup, HTML, entities, table bars and maths. An underscore within a word is none of them. */
const MARKUP = /[\\`*[\]|~$]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
/** GitHub links addresses, mentions people and closes issues even where they are escaped; only code is left alone. */
const LINKED = /:\/\/|www\.|@|#\d+\b/i;
/** What one piece of code may hold, without the punctuation behind it. */
const WORD = /((?<![\w./:@%?=+#~&-])[\w./:@%?=+#~&-]*[\w/])/;

const escaped = (text: string): string =>
  text.replace(MARKUP, '\\$&').replace(/[&<>]/g, (char) => ENTITIES[char] ?? char);

/** Text from an agent or a project as one line of Markdown that shows just that text. */
export function markdownText(text: string): string {
  const parts = plain(text).replace(/\s+/g, ' ').trim().split(WORD);
  let [done, pending] = ['', ''];
  for (const [index, part] of parts.entries()) {
    if (index % 2 === 1 && LINKED.test(part)) [done, pending] = [`${done}${escaped(pending)}\`${part}\``, ''];
    else pending += part;
  }
  return (done + escaped(pending)).replace(/^(#|[-+=](?=[-=\s]|$))/, '\\$1').replace(/^(\d+)([.)])(?=\s|$)/, '$1\\$2');
}

/** The first row is the header. Every cell is escaped here. */
export function markdownTable(rows: readonly (readonly string[])[]): string {
  const [header, ...body] = rows;
  if (!header) return '';
  const line = (row: readonly string[]) =>
    `| ${header.map((_, index) => markdownText(row[index] ?? '')).join(' | ')} |`;
  return [line(header), `|${' --- |'.repeat(header.length)}`, ...body.map(line)].join('\n');
}
