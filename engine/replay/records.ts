import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../errors.js';
import type { RunEvent } from '../loop/events.js';
import { fold } from '../loop/fold.js';
import { alteredMeasurerFile } from '../loop/pins.js';
import type { Run } from '../loop/run.js';
import { initialState, iterationFolder, proposalOf, type RunState } from '../loop/state.js';
import { recordsFor } from '../loop/views/records.js';
import { summarize } from '../loop/views/summary.js';
import { readBytes, readJson, readText } from '../system/files.js';
import { Journal } from '../trail/journal.js';
import { patchOf } from '../workspace/patch.js';
import { type Claim, claim } from './claim.js';

/** They change when a run is moved, or while it is read. */
const INCIDENTAL = ['trail', 'project', 'updated_at', 'active_seconds'];

/** The first field of a record that is not as the journal has it. Fields that a later release adds are let be. */
function difference(folder: string, path: string, expected: object): string | undefined {
  const found = readJson(join(folder, path)) as Record<string, unknown> | undefined;
  if (!found) return `${path} is missing or unreadable`;
  const wrong = Object.entries(JSON.parse(JSON.stringify(expected))).find(
    ([key, value]) => !INCIDENTAL.includes(key) && !isDeepStrictEqual(found[key], value),
  );
  return wrong && `${path} was altered: its ${wrong[0]} is not what the journal says`;
}

function patchProblem(run: Run, state: RunState): string | undefined {
  const { iteration } = state;
  const change = iteration && proposalOf(iteration)?.change;
  if (!iteration || !change?.length) return undefined;
  const path = `${iterationFolder(iteration.number)}/diff.patch`;
  try {
    return readBytes(join(run.folder, path))?.equals(patchOf(run.blobs.load(change)))
      ? undefined
      : `${path} was altered`;
  } catch (error) {
    return messageOf(error);
  }
}

/** Works every record out again from the journal, and compares. */
export function checkRecords(run: Run): Claim[] {
  const expected: Record<string, object> = {};
  const problems: (string | undefined)[] = [];
  const state = initialState(run.state.settings, run.state.startedAt);
  for (const event of new Journal<RunEvent>(run.folder).unread()) {
    fold(state, event);
    Object.assign(expected, recordsFor(state, event));
    if (event.type === 'decided' && event.decision.decision === 'keep') problems.push(patchProblem(run, state));
  }
  if (state.step === 'ended') expected['summary.json'] = summarize(state, run.folder, run.project);
  problems.push(...Object.entries(expected).map(([path, record]) => difference(run.folder, path, record)));
  const heading = `# Adversarial review: ${state.review?.verdict}\n`;
  if (state.review && !readText(join(run.folder, 'adversarial-review.md'))?.startsWith(heading))
    problems.push('adversarial-review.md was altered');

  const { alteredAt } = run.journal;
  const measurer = alteredMeasurerFile(run);
  return [
    claim(
      'The journal is as the run wrote it',
      alteredAt ? `events.jsonl was altered at line ${alteredAt}` : undefined,
    ),
    claim('The records agree with the journal', problems.filter(Boolean).slice(0, 5).join('; ')),
    claim('The measurer is the one that the run used', measurer && `${measurer} was altered`),
  ];
}
