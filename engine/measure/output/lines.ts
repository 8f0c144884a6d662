import { type KpiReading, LONGEST_VALUE, readValue } from './reading.js';

/** How far back from a name the start of its line is looked for. */
const LONGEST_LEAD = 200;
/** A package manager's or a shell's echo of the command, whose arguments can look like values. */
const ECHO = /^(>|\$|\++) /;
/** What may precede a name that has a line to itself, or shares it only with other values. */
const PLAIN_LEAD = /^\s*(METRIC\s+)?([\w.-]+[:=] ?[\d.+-]+[^\s,;]{0,8}[\s,;]+)*$/;
const BOUNDARY = `(?<![^\\s,;|{(\\]"'])`;
const SEPARATOR = `["']?[ \\t]{0,${LONGEST_LEAD}}([:=])[ \\t]*`;

/** `METRIC name=1.5`, `name: 1.5` and `name=1.5`, for the given names in any letter case. */
export function* namedReadings(text: string, names: readonly string[]): Generator<KpiReading> {
  if (names.length === 0) return;
  const literals = names
    .toSorted((a, b) => b.length - a.length)
    .map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  for (const match of text.matchAll(new RegExp(`${BOUNDARY}(${literals.join('|')})${SEPARATOR}`, 'gi'))) {
    const [whole, name = '', separator] = match;
    const above = text.slice(Math.max(0, match.index - LONGEST_LEAD), match.index);
    const lead = above.slice(above.lastIndexOf('\n') + 1);
    const loose = !PLAIN_LEAD.test(lead);
    // In "total time: 5" the name is "total time".
    if (loose && (ECHO.test(lead) || (separator === ':' && /\p{L} $/u.test(lead.slice(-2))))) continue;
    const start = match.index + whole.length;
    yield { name, value: readValue(text.slice(start, start + LONGEST_VALUE)), offset: match.index, loose };
  }
}

/** Every name that has a number behind it, for telling the user what was printed. */
export function* printedNames(text: string): Generator<string> {
  const labelled =
    /(?:^[ \t]*(?:METRIC )?(\p{L}[\p{L}\d_. -]{0,60})|(?<=[\s,;])(\p{L}[\p{L}\d_.-]{0,60}))[:=] *[+-]?\.?\d/gmu;
  for (const [, first, later = ''] of text.matchAll(labelled)) yield (first ?? later).trim();
}

/** Lines that hold nothing but a number. One word may follow, a unit or wc's file name, if that is all the output. */
export function* bareReadings(text: string, name: string): Generator<KpiReading> {
  const content = text.replace(/^(?:[>$] |yarn run v|Done in \d).*/gm, '').trim();
  const alone =
    content.length < LONGEST_VALUE && /^[^\s{}]+([^\S\n]+[^\s\d]+)?$/.test(content) ? readValue(content) : undefined;
  if (alone && ('number' in alone || alone.fault !== 'no_number')) {
    yield { name, value: alone, offset: text.lastIndexOf(content), loose: true };
    return;
  }
  for (const line of text.matchAll(/^[ \t]*([+-]?\.?\d[\d.,]{0,40}(?:e[+-]?\d{1,3})?)[ \t]*$/gim)) {
    yield { name, value: readValue(line[1] ?? ''), offset: line.index, loose: true };
  }
}
