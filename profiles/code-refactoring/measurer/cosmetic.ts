import { plural } from '../../../engine/system/text.js';
import type { Veto } from '../../../engine/workspace/change.js';
import { codeOf, counterpart, type Effect, growth, mostGrown, type Side } from './effect.js';
import { SIZE_LIMIT, sum } from './totals.js';
import type { Version } from './versions.js';
import { count, sizeOf, surplus, tokenize, wordsOf } from './versions.js';

/** A gap between two tokens is recognised by so many tokens on each side. */
const CONTEXT = 3;
/** A formatter may rejoin a few lines after a real change, as when code moves left. */
const REFLOW_LINES = 5;
/** Squeezing out this many lines is vetoed even if the file stays too long, or it could be done in steps. */
const MAX_SQUEEZE = 40;
const COMMENTED_CODE =
  /^(?:\/\/|#|\/?\*)?\s*(?:.*[;{}]|[\w.[\]]+ ?[-+]?= .*|[\w.]+\(.*\)|(?:if|for|while|def|else|elif)\b.*:|return\b.*)$/;

/** The line breaks between each two tokens, keyed by the tokens around them so that moved code still matches. */
function gapsOf({ text, code }: Version, withoutCommentedCode: boolean): { key: string; breaks: number }[] {
  const tokens = tokenize(code);
  const words = tokens.map((token) => token.text);
  return Array.from({ length: tokens.length + 1 }, (_, index) => {
    const [left, right] = [words.slice(Math.max(0, index - CONTEXT), index), words.slice(index, index + CONTEXT)];
    const lines = text.slice(tokens[index - 1]?.start ?? 0, tokens[index]?.start).split('\n');
    const dead = withoutCommentedCode
      ? lines.slice(1, -1).filter((line) => COMMENTED_CODE.test(line.trim())).length
      : 0;
    return { key: `${left.join(' ')}\n${right.join(' ')}`, breaks: lines.length - 1 - dead };
  });
}

/** For each file, the lines that it lost around code that stayed as it was: comments, blank lines and joins. */
function squeezedLines({ before, after }: Effect, isRealChange: boolean): { version: Version; lines: number }[] {
  const old = new Map<string, number[]>();
  for (const { key, breaks } of before.versions.flatMap((version) => gapsOf(version, isRealChange))) {
    const known = old.get(key);
    if (known) known.push(breaks);
    else old.set(key, [breaks]);
  }
  const files = after.versions.map((version) => ({ version, gaps: gapsOf(version, isRealChange) }));
  const times = count(files.flatMap(({ gaps }) => gaps.map(({ key }) => key)));
  const expected = new Map<string, number>();
  for (const [key, breaks] of old) {
    // If some of several equal gaps are gone, it is unknown which. Assuming the smallest favours the change.
    const allRemain = times.get(key) === breaks.length;
    expected.set(key, allRemain ? sum(breaks, Number) / breaks.length : breaks.reduce((a, b) => Math.min(a, b)));
  }
  return files.map(({ version, gaps }) => ({
    version,
    lines: Math.round(sum(gaps, ({ key, breaks }) => (expected.get(key) ?? breaks) - breaks)),
  }));
}

function squeezed(effect: Effect): string | undefined {
  const isLong = (version?: Version) => (version?.facts?.lines ?? 0) >= SIZE_LIMIT;
  if (!effect.before.versions.some(isLong)) return undefined;
  const isRealChange = effect.simplified > 0 || effect.extracted > 0 || growth(effect, 'duplicatedLines') < 0;
  const allowed = effect.simplified > 0 ? REFLOW_LINES : 0;
  const found = squeezedLines(effect, isRealChange).find(({ version, lines }) => {
    const old = counterpart(effect.before, version);
    if (!version.facts || (old && !isLong(old)) || lines <= allowed) return false;
    return isLong(version) ? lines >= MAX_SQUEEZE : version.facts.lines + lines >= SIZE_LIMIT;
  });
  if (!found) return undefined;
  return `${found.version.path} loses ${plural(found.lines, 'line')} toward the size limit only by joining lines or deleting comments and blank lines.`;
}

/** Merging copies removes their operators and brackets. Reformatting, renaming and reordering leave them all there. */
function hiddenDuplication(effect: Effect): string | undefined {
  const hidden = -growth(effect, 'duplicatedLines');
  const isRestructured = growth(effect, 'functions') > 0 ? effect.extracted > 0 : growth(effect, 'oversized') < 0;
  if (hidden <= 0 || effect.simplified > 0 || isRestructured) return undefined;
  const shapes = (side: Side) =>
    count(wordsOf(codeOf(side)).map((word) => (/^[\p{L}\p{N}_$]/u.test(word) ? 'word' : word)));
  const removed = sizeOf(surplus(shapes(effect.before), shapes(effect.after)));
  if (removed * 4 >= hidden) return undefined;
  const path = mostGrown(effect, ({ facts }) => facts?.lines ?? 0);
  return `${path} is only reformatted, renamed or reordered, so that ${plural(hidden, 'repeated line')} no longer match while the copies remain.`;
}

export function cosmetic(effect: Effect): Veto | undefined {
  const text = squeezed(effect) ?? hiddenDuplication(effect);
  return text ? { code: 'cosmetic', text } : undefined;
}
