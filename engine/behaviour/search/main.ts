// The replay, as a process of its own, which the sandbox can hold. Its one argument is a folder with `replay.json` and a
// recording for each language. It writes `behaviour.json` there.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Case, needsOf, SKIPPED } from '../calls.js';
import { combined, unchecked } from '../combine.js';
import { type Language, languageOf, type ReplayPlan } from '../plan.js';
import type { Behaviour } from '../verdict.js';
import { Coverage, changedLines } from './changed-lines.js';
import { Experiment } from './experiment.js';
import { RUNNERS } from './languages.js';
import { offeredCase, type Recording, readRecording } from './recording.js';
import { Search } from './search.js';
import { Tally } from './tally.js';
import { strictnessFor, vocabularyOf } from './vocabulary.js';

/** For the search and its runners together, from the start of this process. */
const CPU_MS = 3300;
const MOST_FILES = 40;

const folder = process.argv[2] ?? '';
const plan: ReplayPlan = JSON.parse(readFileSync(join(folder, 'replay.json'), 'utf8'));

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
  const needs = { plan, folder: join(folder, language), entries: recording.entries, recording };
  const starts = await Promise.all([RUNNERS[language](needs, 'old'), RUNNERS[language](needs, 'new')]).catch(() => {});
  if (!starts) return unchecked(`a call of the changed code ${SKIPPED.load}`);
  const experiment = new Experiment(...starts, strictnessFor(plan, recording.callers));
  try {
    const started = experiment.run([], false);
    const changed = { old: changedLines(files, 'old'), new: changedLines(files, 'new') };
    const { dictionary, isInCode } = vocabularyOf(plan, language, changed);
    await started;
    const coverage = {
      old: new Coverage(changed.old, experiment.old.probes),
      new: new Coverage(changed.new, experiment.new.probes),
    };
    const tally = new Tally(coverage, experiment.new.loaded);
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
