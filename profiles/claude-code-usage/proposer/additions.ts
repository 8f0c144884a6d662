import { applyEdits, modify } from 'jsonc-parser';
import { type Topic, topicOf } from '../configuration/instructions.js';
import { sectionsOf } from '../configuration/markdown.js';

const HEADINGS: Record<Topic, string> = {
  overview: 'Overview',
  layout: 'Layout',
  workflow: 'Workflow',
  tool_conventions: 'Tool conventions',
};

const endOfLine = (text: string): string => (text.includes('\r\n') ? '\r\n' : '\n');

/** Under the topic's heading where the file has an empty one, and otherwise at the end. Every old byte stays. */
export function withSection(text: string, topic: Topic, body: string): string {
  const lines = text.split(/(?<=\n)/);
  const heading = sectionsOf(text.replace(/^\uFEFF/, '')).find(
    (section) => section.level > 1 && topicOf(section) === topic,
  );
  const at = heading?.line ?? lines.length;
  const [above, below] = [lines.slice(0, at).join(''), lines.slice(at).join('')];
  const gap = /^\uFEFF?$|\n\r?\n$/.test(above) ? '' : above.endsWith('\n') ? '\n' : '\n\n';
  const added = `${gap}${heading ? '' : `## ${HEADINGS[topic]}\n\n`}${body}\n${/^\S/.test(below) ? '\n' : ''}`;
  return above + added.replaceAll('\n', endOfLine(text)) + below;
}

/** Adds to `permissions.allow` in the file's own indentation. */
export function withAllowRules(text: string, rules: readonly string[]): string {
  const mark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol: endOfLine(text) };
  const add = (json: string, rule: string) =>
    applyEdits(json, modify(json, ['permissions', 'allow', -1], rule, { formattingOptions }));
  return mark + rules.reduce(add, text.trim() ? text.slice(mark.length) : '{}\n');
}
