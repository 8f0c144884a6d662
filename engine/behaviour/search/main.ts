// The replay, as a process of its own, which the sandbox can hold. Its one argument is a folder with `replay.json` and a
// recording for each language. It writes `behaviour.json` there.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readText } from '../../system/files.js';
import { type Case, needsOf, SKIPPED } from '../calls.js';
import { combined, unchecked } from '../combine.js';
import { type ChangedFile, type Language, languageOf, type ReplayPlan } from '../plan.js';
import type { Behaviour } from '../verdict.js';
import { Coverage, changedLines, type Line } from './changed-lines.js';
import type { Strictness } from './compare.js';
import { Experiment } from './experiment.js';
import { RUNNERS } from './languages.js';
import { literalsIn } from './literals.js';
import { offeredCase, type Recording, readRecording } from './recording.js';
import type { Dictionary } from './scalars.js';
import { Search } from './search.js';
import { Tally } from './tally.js';

/** For the search and its runners together, from the start of this process. */
const CPU_MS = 3300;
const MOST_FILES = 40;
/** The lines around a changed one whose literals come second. */
const AROUND = 15;

const folder = process.argv[2] ?? '';
const plan: ReplayPlan = JSON.parse(readFileSync(join(folder, 'replay.json'), 'utf8'));

const textOf = (path: string): string => readText(resolve(plan.root, path))?.slice(0, 300_000) ?? '';
const wordsIn = (texts: readonly string[], pattern: RegExp) =>
  new Set(texts.flatMap((text) => text.match(pattern) ?? []));

function strictnessFor(files: readonly ChangedFile[], callers: readonly string[]): Strictness {
  const named = wordsIn(callers.slice(0, 200).map(textOf), /(?<=\.)\w+\b(?!\()|\b\w+(?=:|=[^=>])/g);
  const classesIn = (version: 'old' | 'new') =>
    wordsIn(
      files.map((file) => file[version] ?? ''),
      /(?<=\b(?:class|function) +)[\w$]+|[\w$]+(?= *= *(?:class|function)\b)/g,
    );
  const [old, fresh] = [classesIn('old'), classesIn('new')];
  return {
    tolerance: plan.tolerance,
    isNamedOutside: (field) => named.has(field),
    isRenamed: (name) => old.has(name) !== fresh.has(name),
  };
}

function dictionaryOf(
  files: readonly ChangedFile[],
  changed: Record<'old' | 'new', Line[]>,
  others: string[],
): Dictionary {
  const around = files.flatMap((file) =>
    (['old', 'new'] as const).flatMap((version) => {
      const own = changed[version].filter((each) => each.file === file.path);
      const isNear = (_: string, index: number) => own.some(({ line }) => Math.abs(line - 1 - index) <= AROUND);
      return (file[version] ?? '').split('\n').filter(isNear);
    }),
  );
  const lines = [...changed.new, ...changed.old].map(({ text }) => text);
  return [literalsIn(lines, 10), literalsIn(around, 10), literalsIn(others.join('\n').split('\n', 5000), 25)];
}

/** Loading all of a large project would take all the time. */
function withFewFiles(recording: Recording): Recording & { entries: string[] } {
  const filesOf = (steps: Case) => steps.flatMap(needsOf).filter((need) => typeof need === 'string');
  const first = (cases: Case[]) => [...new Set(cases.flatMap(filesOf))].slice(0, MOST_FILES);
  const entries = [...new Set([...first(recording.outer), ...first(recording.inner)])];
  const isLoaded = (steps: Case) => filesOf(steps).every((file) => entries.includes(file));
  return { ...recording, entries, outer: recording.outer.filter(isLoaded), inner: recording.inner.filter(isLoaded) };
}

async function replay(language: Language, untilMs: number): Promise<Behaviour> {
  const files = plan.files.filter(({ path }) => languageOf(path) === language);
  const offered = plan.offered?.flatMap((input) =>
    languageOf(input.file) === language ? [offeredCase(input, language)] : [],
  );
  const recording = withFewFiles({ ...readRecording(join(folder, language)), ...(offered && { outer: offered }) });
  // With no call to go by, the changed files' probes still tell which lines are code.
  const { entries } = recording;
  const needs = { plan, folder: join(folder, language), entries, recording };
  const starts = await Promise.all([RUNNERS[language](needs, 'old'), RUNNERS[language](needs, 'new')]).catch(() => {});
  if (!starts) return unchecked(`a call of the changed code ${SKIPPED.load}`);
  const experiment = new Experiment(...starts, strictnessFor(files, recording.callers));
  try {
    const started = experiment.run([], false);
    const changed = { old: changedLines(files, 'old'), new: changedLines(files, 'new') };
    const code = [...files.flatMap((file) => [file.new ?? '', file.old ?? '']), ...entries.map(textOf)];
    const [dictionary, words] = [dictionaryOf(files, changed, code), wordsIn(code, /\w{2,}|(?<=[.'"])\w\b/g)];
    await started;
    const coverage = {
      old: new Coverage(changed.old, experiment.old.probes),
      new: new Coverage(changed.new, experiment.new.probes),
    };
    const tally = new Tally(coverage, experiment.new.loaded);
    const isInCode = (word: string) => words.has(word);
    return await new Search({ experiment, tally, language, dictionary, isInCode, untilMs }).run(recording, !offered);
  } finally {
    await experiment.stop();
  }
}

const languages = [...new Set(plan.files.flatMap(({ path }) => languageOf(path) ?? []))];
const found: Behaviour[] = [];
for (const language of languages) found.push(await replay(language, CPU_MS / languages.length));
writeFileSync(join(folder, 'behaviour.json'), JSON.stringify(combined(found)));
process.exit();
