import { plural } from '../../../engine/system/text.js';
import type { Veto } from '../../../engine/workspace/change.js';
import { ANONYMOUS } from './complexity.js';
import { codeOf, counterpart, type Effect, growth, mostGrown, type Side } from './effect.js';
import type { Version } from './versions.js';
import { count, wordsOf } from './versions.js';

/** So many unused functions are padding even beside a real refactoring. */
const MIN_UNUSED = 3;
/** How many lines the first new file, and each further one, must take from other files to be justified. */
const LINES_FIRST_FILE = 4;
const LINES_A_FILE = 10;
/** What a signature, a call and some wrapping may add for each step of real progress. */
const LINES_A_STEP = 8;
const LINES_FREE = 20;
const PACKAGE_MARKER = /(^|\/)(__init__\.py|doc\.go|package-info\.java|mod\.rs|index\.\w+)$/;

const functionsOf = ({ facts }: Version) => facts?.functions ?? [];
const linesOf = ({ facts }: Version) => facts?.code.numbers.length ?? 0;

/** New, named functions whose name appears nowhere else in the change. */
function unusedFunctions({ before, after }: Effect): string[] {
  const [old, now] = [count(wordsOf(codeOf(before))), count(wordsOf(codeOf(after)))];
  return after.versions
    .flatMap(functionsOf)
    .filter(({ name, cyclomatic }) => name !== ANONYMOUS && cyclomatic < before.totals.mean)
    .map(({ name }) => name)
    .filter((name) => !old.has(name) && now.get(name) === 1);
}

function paddedFunctions(effect: Effect): string | undefined {
  const added = growth(effect, 'functions');
  if (added <= 0 || !(growth(effect, 'mean') < 0)) return undefined;
  const path = mostGrown(effect, (version) => functionsOf(version).length);
  const unused = unusedFunctions(effect);
  if (unused.length >= MIN_UNUSED) {
    return `${path} gains functions that nothing uses (${unused.slice(0, MIN_UNUSED).join(', ')}), which lower the mean complexity.`;
  }
  if (added <= effect.extracted + effect.simplified) return undefined;
  return `${path} gains ${plural(added, 'function')} that lower the mean complexity without taking as much work off the others.`;
}

const compliance = ({ totals }: Side) => 1 - totals.oversized / totals.files;

function paddedFiles(effect: Effect): string | undefined {
  const { before, after } = effect;
  if (growth(effect, 'files') <= 0 || !(compliance(after) > compliance(before))) return undefined;
  const added = after.versions.filter((version) => version.facts && !counterpart(before, version));
  const markers = added.filter(({ path }) => PACKAGE_MARKER.test(path));
  const empty = added.find((version) => !markers.includes(version) && version.code.trim() === '');
  if (empty) return `${empty.path} holds no code and only raises the share of small files.`;
  const isProgress = effect.simplified > 0 || effect.extracted > 0 || growth(effect, 'oversized') < 0;
  const earned = Math.floor(1 + (effect.shortened - LINES_FIRST_FILE) / LINES_A_FILE) + (isProgress ? 1 : 0);
  if (growth(effect, 'files') <= earned + Math.min(earned, markers.length)) return undefined;
  const smallest = added.toSorted((a, b) => linesOf(a) - linesOf(b))[0];
  return `${smallest?.path} raises the share of small files, but the change takes too little code out of the others to need it.`;
}

const duplication = ({ totals }: Side) => totals.duplicatedLines / totals.codeLines;

function paddedLines(effect: Effect): string | undefined {
  const added = growth(effect, 'codeLines');
  if (growth(effect, 'duplicatedLines') < 0 || !(duplication(effect.after) < duplication(effect.before)))
    return undefined;
  const restructured = Math.min(
    effect.extracted + effect.shortened,
    growth(effect, 'functions') + growth(effect, 'files'),
  );
  const steps = effect.simplified + Math.max(0, restructured, -growth(effect, 'oversized'));
  if (steps > 0 && added <= LINES_FREE + steps * LINES_A_STEP) return undefined;
  return `${mostGrown(effect, linesOf)} grows by ${plural(added, 'line')}, which dilutes the duplication and removes none.`;
}

/** Additions that move a mean or a ratio through its denominator. */
export function padding(effect: Effect): Veto | undefined {
  const text = paddedFunctions(effect) ?? paddedFiles(effect) ?? paddedLines(effect);
  return text ? { code: 'padding', text } : undefined;
}
