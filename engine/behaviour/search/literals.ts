// The strings and numbers that code mentions, and strings that its regular expressions match.
import { sample, stringMatching } from 'fast-check';

export interface Literals {
  strings: string[];
  numbers: number[];
}

const STRING = /(\br)?(["'`])((?:\\.|(?!\2).){0,200})\2/g;
const REGULAR_EXPRESSION = /(?<=(?:^|[=(,:!&|?[]|return)\s*)\/(?![*/])((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[]){1,200})\//g;
const NUMBER = /(?<![\w.])(?:0x[\da-f]+|\d[\d_]*(?:\.\d+)?(?:e-?\d+)?)/gi;
const LOOKS_LIKE_PATTERN = /\\[dswDSW]|\[.+\]|\(.*\|.*\)|\.[*+]|\(\?|.\$$/;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', f: '\f', v: '\v', 0: '\0' };
const LONGEST = 40;
const MOST_PATTERNS = 15;

const unescaped = (text: string): string =>
  text.replace(/\\(?:x([\da-f]{2})|u([\da-f]{4})|(.))/gi, (_, byte, unit, letter) =>
    letter ? (ESCAPES[letter] ?? letter) : String.fromCharCode(Number.parseInt(byte ?? unit, 16)),
  );

function matchesOf(pattern: string): string[] {
  // What fast-check cannot generate for is left out. The matches need only be near ones.
  const simpler = pattern
    .replace(/\(\?[a-z]+\)|\(\?<?[=!](?:\\.|[^()\\])*\)|\\[bBAZ1-9]/g, '')
    .replace(/\(\?P?<\w+>/g, '(')
    .replace(/(?<=[*+?}])\?/g, '');
  try {
    return sample(stringMatching(new RegExp(`^(?:${simpler})$`), { size: 'xsmall' }), { seed: 1, numRuns: 6 });
  } catch {
    return [];
  }
}

export function literalsIn(lines: readonly string[]): Literals {
  const all = (pattern: RegExp) => lines.flatMap((line) => [...line.slice(0, 2000).matchAll(pattern)]);
  const quoted = all(STRING).map(([, isRaw, , text = '']) => (isRaw ? text : unescaped(text)));
  const patterns = new Set([
    ...all(REGULAR_EXPRESSION).map(([, pattern = '']) => pattern),
    ...quoted.filter((text) => LOOKS_LIKE_PATTERN.test(text)),
  ]);
  const numbers = [...new Set(all(NUMBER).map(([text]) => Number(text.replaceAll('_', ''))))].filter(Number.isFinite);
  // Fast code compares the codes of characters.
  const codes = numbers.filter((code) => Number.isInteger(code) && code > 8 && code < 0xd800);
  const characters = codes.flatMap((code) => [code - 1, code, code + 1].map((each) => String.fromCharCode(each)));
  const strings = [...quoted, ...[...patterns].slice(0, MOST_PATTERNS).flatMap(matchesOf), ...characters];
  return { strings: [...new Set(strings)].filter((text) => text && text.length <= LONGEST), numbers };
}
