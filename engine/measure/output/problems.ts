import { nearest, oneLine } from '../../system/text.js';
import type { Value } from './reading.js';

const NAMES_SHOWN = 12;

const excerpt = (text: string): string => `"${oneLine(text.slice(0, 200), 60)}"`;

export function faultProblem(name: string, { fault, text }: Exclude<Value, { number: number }>): string {
  const printed = `${name} was printed as ${excerpt(text)}`;
  if (fault === 'ambiguous') {
    return `${printed}, which is ambiguous; print one plain number, with a point for decimals and no thousands separator.`;
  }
  return `${printed}, which is not a ${fault === 'not_finite' ? 'finite ' : ''}number.`;
}

export interface Absence {
  /** The names that did have a number. */
  names: string[];
  /** Where contract JSON stopped being JSON. */
  brokenAt?: string;
  empty: boolean;
}

export function absenceProblem(
  { name, pattern }: { name: string; pattern?: string },
  { names, brokenAt, empty }: Absence,
): string {
  if (empty) return `${name} is missing: nothing was printed on standard output.`;
  if (pattern !== undefined)
    return `${name} is missing: its pattern ${excerpt(pattern)} matches nothing in the output.`;
  if (brokenAt !== undefined) return `${name} is missing: the JSON is cut off or not valid near ${excerpt(brokenAt)}.`;
  if (names.length === 0)
    return `${name} was not printed; print a line such as "${name}: 1.5", or give the KPI a pattern.`;
  const shown = names
    .slice(0, NAMES_SHOWN)
    .map((other) => oneLine(other, 80))
    .join(', ');
  const meant = nearest(name, names);
  return `${name} was not printed; the output has ${shown}${names.length > NAMES_SHOWN ? ' and more' : ''}.${meant ? ` Did you mean ${excerpt(meant)}?` : ''}`;
}
