/** A heading and what stands below it, as far as the next heading of any level. */
export interface Section {
  /** Empty, with level 0, for what comes before the first heading. */
  heading: string;
  level: number;
  /** The heading's last line, from 1. */
  line: number;
  body: string;
}

const PLACEHOLDER =
  /\b(todo|tbd|tba|fixme|wip|lorem ipsum|coming soon|placeholder|to be (done|written|added|determined|filled)|fill (this |me )?in)\b.*|\bn\/a\b/gi;
/** What `/init` puts at the top of every CLAUDE.md. */
const BOILERPLATE = /This file provides guidance to Claude Code.*/i;
const FEWEST_LETTERS = 5;

const blanked = (text: string): string => text.replace(/[^\n]/g, '');

/** Without front matter and comments, but with every line in its place. */
export const visible = (text: string): string =>
  text
    .replace(/\r\n?/g, '\n')
    .replace(/^---\n[\s\S]*?\n---(?=\n|$)/, blanked)
    .replace(/<!--[\s\S]*?(-->|$)/g, blanked);

/** What a text says, once placeholders and fences are taken out. */
export const substance = (text: string): string =>
  text
    .replace(/^\s*(```|~~~).*/gm, '')
    .replace(BOILERPLATE, '')
    .replace(PLACEHOLDER, '');

export const saysSomething = (text: string): boolean =>
  (substance(text).match(/[\p{L}\p{N}]/gu)?.length ?? 0) >= FEWEST_LETTERS;

function headingAt(line: string, next = ''): (Pick<Section, 'heading' | 'level'> & { lines: number }) | undefined {
  const [, marks, heading = ''] = /^ {0,3}(#{1,6})(?:[ \t]+(.*)|$)/.exec(line) ?? [];
  if (marks) return { heading, level: marks.length, lines: 1 };
  if (!/^ {0,3}(={3,}|-{3,})\s*$/.test(next) || !/^[\p{L}\p{N}]/u.test(line)) return undefined;
  return { heading: line, level: next.includes('=') ? 1 : 2, lines: 2 };
}

export function sectionsOf(text: string): Section[] {
  const lines = visible(text).split('\n');
  let current: Section = { heading: '', level: 0, line: 0, body: '' };
  const sections = [current];
  let fence = '';
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const marks = /^\s*(`{3,}(?=[^`]*$)|~{3,})/.exec(line)?.[1];
    if (marks && (!fence || marks.startsWith(fence))) fence = fence ? '' : marks;
    const found = fence || marks ? undefined : headingAt(line, lines[index + 1]);
    if (found) {
      index += found.lines - 1;
      current = { heading: found.heading.trim(), level: found.level, line: index + 1, body: '' };
      sections.push(current);
    } else current.body += `${line}\n`;
  }
  return sections;
}

/** In a code fence or a comment that is never closed, so that a heading added at the end would be none. */
export const endsOpen = (text: string): boolean => sectionsOf(`${text}\n\n# End`).at(-1)?.heading !== 'End';

/** The files that a text pulls in with `@path`. In code, that is no import. */
export function importsOf(text: string): string[] {
  const prose = visible(text).replace(/```[\s\S]*?```|`[^`\n]*`/g, '');
  return [...prose.matchAll(/(?<=^|\s)@([\w.~/-]*\w)/g)].flatMap(([, path]) => path ?? []);
}
