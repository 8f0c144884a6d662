import { columns, oneLine } from '../../system/text.js';
import type { Block, Item } from './blocks.js';
import { markdownTable, markdownText } from './markdown.js';
import { outline } from './outline.js';
import type { HistoryView } from './views.js';

const line = (text: string): string => oneLine(text, 1000);

/** In a narrow terminal each row's name gets a line of its own, which reads better than a row that wraps. */
function textTable(table: string[][], width: number): string[] {
  const rows = table.map((row) => row.map((cell) => oneLine(cell, 120)));
  const whole = columns(rows);
  if (whole.every(({ length }) => length <= width)) return whole;
  const rests = columns(rows.map((row) => row.slice(1)));
  return rows.flatMap(([name = ''], index) => [...(index > 0 ? [name] : []), `  ${rests[index]}`]);
}

function textBlock(block: Block, width: number): string[] {
  if ('table' in block) return textTable(block.table, width);
  if ('lines' in block) return block.lines.map(line);
  return block.items.flatMap(({ text, details = [], commands = [] }) => [
    line(text),
    ...[...details, ...commands].map((each) => `    ${line(each)}`),
  ]);
}

export function asText(view: HistoryView, width = Number.POSITIVE_INFINITY): string {
  const { title, blocks } = outline(view);
  const parts = blocks.map((block) => {
    const lines = textBlock(block, block.heading ? width - 2 : width);
    return (block.heading ? [block.heading, ...lines.map((each) => `  ${each}`)] : lines).join('\n');
  });
  return [...(view.view === 'overview' ? [] : [line(title)]), ...parts].join('\n\n');
}

function markdownItem({ text, details = [], commands = [] }: Item): string {
  const code = (command: string) => (command.includes('`') ? markdownText(command) : `\`${line(command)}\``);
  return [`- ${markdownText(text)}`, ...details.map(markdownText), ...commands.map(code)].join('\n  - ');
}

function markdownBlock(block: Block): string {
  if ('table' in block) return markdownTable(block.table);
  return 'lines' in block ? block.lines.map(markdownText).join('\n\n') : block.items.map(markdownItem).join('\n');
}

export function asMarkdown(view: HistoryView): string {
  const { title, blocks } = outline(view);
  const parts = blocks.flatMap((block) => [...(block.heading ? [`## ${block.heading}`] : []), markdownBlock(block)]);
  return [`# ${markdownText(title)}`, ...parts].join('\n\n');
}

/** JSON itself escapes only the lowest of the characters that a terminal acts on. */
export const asJson = (view: HistoryView): string =>
  JSON.stringify(view, null, 2).replace(
    /[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
