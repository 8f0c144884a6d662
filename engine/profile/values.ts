import { KaizenError, messageOf } from '../errors.js';
import type { Threshold } from '../ratchet/index.js';
import { quoted } from './diagnostics.js';

export const AUTONOMY_FIX = 'write "supervised", "autonomous" or "hybrid(N)", where N iterations run before it asks';
export const THRESHOLD_FIX = "write a number in the KPI's unit, such as 0.5, or a share of its value, such as 2%";

export function readNumber(text: string): number | undefined {
  const digits = text.trim().replace(/^\u2212/, '-');
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(digits) ? Number(digits) : Number.NaN;
  return Number.isFinite(value) ? value + 0 : undefined;
}

/** A comma marks thousands in one country and decimals in the next, so it is never guessed at. */
export const numberFix = (value: unknown, fix: string): string =>
  typeof value === 'string' && /\d,\d/.test(value)
    ? 'a comma is ambiguous, so write decimals with a point and thousands with nothing'
    : fix;

export function readThreshold(text: string): Threshold | undefined {
  const written = text.trim();
  const share = written.endsWith('%');
  const amount = readNumber(share ? written.slice(0, -1) : written);
  if (amount === undefined || amount < 0) return undefined;
  // 0.7 / 100 is 0.006999999999999999.
  return share ? { kind: 'share', amount: Number((amount / 100).toPrecision(15)) } : { kind: 'absolute', amount };
}

export type Autonomy = 'supervised' | 'autonomous' | `hybrid(${number})`;

export function readAutonomy(text: string): Autonomy | undefined {
  const level = text.trim().toLowerCase();
  if (level === 'supervised' || level === 'autonomous') return level;
  const count = /^hybrid\s*\(\s*(\d{1,9})\s*\)$/.exec(level)?.[1];
  return count === undefined ? undefined : `hybrid(${Number(count)})`;
}

export const sentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;

export function parseAutonomy(text: string): Autonomy {
  const autonomy = readAutonomy(text);
  if (autonomy) return autonomy;
  throw new KaizenError('usage', `${quoted(text)} is not a level of autonomy`, sentence(AUTONOMY_FIX));
}

export function parseThreshold(text: string): Threshold {
  const threshold = readThreshold(text);
  if (threshold) return threshold;
  const message = `${quoted(text)} is not a threshold of zero or more`;
  throw new KaizenError('usage', message, sentence(numberFix(text, THRESHOLD_FIX)));
}

/** `Lead time` becomes `lead_time`, which can be typed on a command line. */
export const kpiNameFrom = (words: string): string =>
  /\s/.test(words.trim()) ? words.trim().toLowerCase().replace(/\s+/g, '_') : words.trim();

export const KPI_NAME = /^[\p{L}_][\p{L}\p{N}_.-]*$/u;

// Each of these returns the fix for a value that is unfit, and nothing for one that is fit.

export function nameFault(name: string): string | undefined {
  const fits = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]{0,63}$/u.test(name) && !/\.\.|\.$|\.lock$/i.test(name);
  if (fits) return undefined;
  return 'it names a folder and a git branch, so write up to 64 letters, digits, "-" and "_", such as parser-speed';
}

export function kpiNameFault(name: string): string | undefined {
  if (name in Object.prototype) return 'that word is reserved, so choose another';
  return /^[^=\p{Cc}]{1,200}$/u.test(name) ? undefined : 'write one short line without "=", such as parse_ms';
}

export function patternFault(pattern: string): string | undefined {
  try {
    new RegExp(pattern);
  } catch (error) {
    return `mend the JavaScript regular expression (${messageOf(error).split(': ').at(-1)?.toLowerCase()})`;
  }
  // The empty alternative always matches, and a match has one entry for each group.
  const groups = (new RegExp(`|${pattern}`).exec('')?.length ?? 1) - 1;
  return groups > 0 ? undefined : "it captures nothing, so put the number in parentheses, as in 'took ([\\d.]+)'";
}

export function pathFault(path: string): string | undefined {
  if (/\p{Cc}/u.test(path)) return 'write each path on its own, as an item of a list';
  if (path.startsWith('!')) return 'a path cannot be negated, so list what must not change under "immutable"';
  const leaves = /^(\/|~(\/|$)|[a-z]:\/)|(^|[/{,])\.\.([/},]|$)/i.test(path);
  return leaves ? "that leaves the project, so write a path from the project's root, such as src/**" : undefined;
}
