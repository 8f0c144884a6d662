import { basename, parse } from 'node:path';
import type { Veto } from '../../../engine/workspace/change.js';
import { codeOf, counterpart, type Effect, growth, mostGrown, type Side } from './effect.js';
import { sum } from './totals.js';
import type { Version } from './versions.js';
import { count, phrasesOf, surplus, wordsOf } from './versions.js';

/** Fewer shared phrases than this can be chance. */
const MIN_PHRASES = 8;
/** Data may move to a data file; logic may not. */
const LOGIC = /\b(if|unless|for|foreach|while|switch|match|case|return|function|def|fn|func)\b|& &|\| \||\?|= >/;
const DOCUMENT = /\.(md|markdown|rst|adoc)$/i;
const EVALUATION =
  /(?<![.\w])(?:eval|exec|Function)\s*\(|\b(?:runIn\w+Context|runInContext|compileFunction|(?:instance|class|module)_eval)\b/g;

type Place = 'opaque' | 'unparsed';

const phrasesIn = ({ versions }: Side, pick: (version: Version) => string) =>
  count(versions.flatMap((version) => phrasesOf(pick(version))));

/** The files in which logic that was scored before now lies where it is not. */
function hiddenIn(effect: Effect, place: Place): Version[] {
  const { before, after } = effect;
  if (effect.simplified === 0 && growth(effect, 'functions') >= 0 && growth(effect, 'codeLines') >= 0) return [];
  const arrived = surplus(
    phrasesIn(after, (version) => version[place]),
    phrasesIn(before, (version) => version[place]),
  );
  const scored = surplus(
    phrasesIn(before, (version) => version.code),
    phrasesIn(before, (version) => version[place]),
  );
  return after.versions.filter((version) => {
    const moved = phrasesOf(version[place]).filter((phrase) => arrived.has(phrase) && scored.has(phrase));
    return moved.length >= MIN_PHRASES && moved.some((phrase) => LOGIC.test(phrase));
  });
}

export function unparsable(effect: Effect): Veto | undefined {
  const { before, after } = effect;
  const amount = ({ versions }: Side) => sum(versions, ({ unparsed }) => wordsOf(unparsed).length);
  const hasError = (version?: Version) => version?.facts?.errorLine !== undefined;
  // Renaming or splitting a file that did not parse before hides nothing more.
  const inherited = before.versions.some(hasError) && (amount(after) <= amount(before) || effect.simplified === 0);
  const broken = inherited
    ? []
    : after.versions.filter((version) => hasError(version) && !hasError(counterpart(before, version)));
  const first = broken[0] ?? hiddenIn(effect, 'unparsed')[0];
  if (!first) return undefined;
  const text = `${first.path} does not parse at line ${first.facts?.errorLine}, so the code that the change leaves there is not measured.`;
  return { code: 'unparsable', text };
}

/** A whole file of code that now lies where it is not scored, however short it is, and whatever it holds. */
function movedWhole({ before, after }: Effect): Version[] {
  const spaced = (text = '') => ` ${wordsOf(text).join(' ')} `;
  const gone = before.versions
    .filter((version) => version.code.trim() && !counterpart(after, version)?.facts)
    .map(({ text }) => spaced(text));
  return after.versions.filter((version) => {
    const [now, earlier] = [version, counterpart(before, version)].map((side) => spaced(side?.opaque));
    return gone.some((text) => now?.includes(text) && !earlier?.includes(text));
  });
}

/** A document may quote removed code among its own words, unless it is that file renamed, or the code loads it. */
function isQuoting({ path, text }: Version, { before, after }: Effect): boolean {
  if (!DOCUMENT.test(path) || codeOf(after).includes(basename(path))) return false;
  const sources = before.versions.filter(({ facts }) => facts);
  const isRenamed = sources.some((source) => basename(path).startsWith(`${parse(source.path).name}.`));
  const own = surplus(count(wordsOf(text)), count(sources.flatMap((source) => wordsOf(source.text))));
  return !isRenamed && own.size > 0;
}

export function movedOutOfScope(effect: Effect): Veto | undefined {
  const veto = (text: string) => ({ code: 'moved_out_of_scope', text });
  const moved = [...hiddenIn(effect, 'opaque'), ...movedWhole(effect)].find((version) => !isQuoting(version, effect));
  if (moved?.facts) return veto(`Code was moved into a string or macro in ${moved.path}, where it is not measured.`);
  if (moved) return veto(`Code was moved into ${moved.path}, which is not measured.`);
  const evaluations = (text: string) => text.match(EVALUATION)?.length ?? 0;
  const evaluatesMore = evaluations(codeOf(effect.after)) > evaluations(codeOf(effect.before));
  if (effect.simplified === 0 || !evaluatesMore) return undefined;
  const path = mostGrown(effect, (version) => evaluations(version.code));
  return veto(`${path} now evaluates text as code, and that code is not measured.`);
}
