const MAX_CHARACTERS = 2_000_000;
const MINIFIED_LINE_LENGTH = 500;
const HEADER_CHARACTERS = 1000;
const GENERATED = /^[ \t]*(?:\/\/|\/?\*|#).*(?:@generated\b|<auto-?generated|generated\b.*\bdo not (?:edit|modify))/im;

export function countLines(text: string): number {
  let lines = text === '' || text.endsWith('\n') ? 0 : 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}

/** Why a file is left out although its language is known: nobody maintains such code by hand. */
export function whySkipped(text: string): string | undefined {
  if (text.length > MAX_CHARACTERS) return 'over 2 MB';
  const header = text.slice(0, HEADER_CHARACTERS);
  if (header.includes('\0')) return 'binary';
  if (GENERATED.test(header)) return 'generated';
  return text.length > MINIFIED_LINE_LENGTH * Math.max(10, countLines(text)) ? 'minified' : undefined;
}
