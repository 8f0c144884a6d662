import { join } from 'node:path';
import { messageOf } from '../errors.js';
import type { RunEvent } from '../loop/events.js';
import { fold } from '../loop/fold.js';
import { alteredMeasurerFile } from '../loop/pins.js';
import type { Run } from '../loop/run.js';
import { type Iteration, initialState, iterationFolder, proposalOf, type RunState } from '../loop/state.js';
import { recordsFor } from '../loop/views/records.js';
import { summarize } from '../loop/views/summary.js';
import { entryAt, namesIn, readBytes, readJson } from '../system/files.js';
import type { Blobs } from '../trail/blobs.js';
import { Journal } from '../trail/journal.js';
import { changedPin } from '../trail/pinned.js';
import { readSummary } from '../trail/runs.js';
import { type Claim, claim } from './claim.js';
import { alteredField } from './fields.js';
import { analysisFacts, type Facts, proposalFacts, says, saysReview } from './pages.js';
import { isPatchOf } from './patch.js';

const pageAt = (path: string): string | undefined => readBytes(path)?.toString();

function recordProblem(folder: string, path: string, expected: object): string | undefined {
  const found = readJson(join(folder, path));
  if (!found) return `${path} is missing or unreadable`;
  const field = alteredField(path, expected, Object(found));
  return field && `${path} was altered: its ${field} is not what the journal says`;
}

/** A kill may come between the last event and its records, which are then as they were before it. */
const isAsBefore = (folder: string, path: string, earlier: object | undefined): boolean =>
  earlier ? !recordProblem(folder, path, earlier) : !entryAt(join(folder, path));

/** The pages, patch and backups of a decided iteration. `proposed` is what its proposal.md was written from. */
function fileProblems(folder: string, blobs: Blobs, iteration: Iteration, proposed: Facts | undefined): string[] {
  const { candidates, chosen, onTrial, number } = iteration;
  const at = (name: string) => join(folder, iterationFolder(number), name);
  const proposal = candidates.length === 1 || chosen !== undefined ? proposalOf(iteration) : undefined;
  try {
    const changes = blobs.load(proposal?.change ?? []);
    const altered = [
      !says(pageAt(at('analysis.md')), analysisFacts(iteration)) && 'analysis.md',
      proposed && !says(pageAt(at('proposal.md')), proposed) && 'proposal.md',
      changes.length > 0 && !isPatchOf(readBytes(at('diff.patch')), changes) && 'diff.patch',
      ...blobs
        .load(candidates[onTrial ?? -1]?.change ?? [])
        .map(({ path, before }) => before && !readBytes(at(`backup/${path}`))?.equals(before) && `backup/${path}`),
    ];
    return altered.filter(Boolean).map((name) => `${iterationFolder(number)}/${name} was altered`);
  } catch (error) {
    return [messageOf(error)];
  }
}

function reviewProblem(folder: string, { review, step }: RunState): string | undefined {
  const name = 'adversarial-review.md';
  const page = pageAt(join(folder, name));
  // A run that was killed before its end may not have got to write it.
  if (!review || (page === undefined && step !== 'ended')) return undefined;
  return saysReview(page, review) ? undefined : `${name} was altered`;
}

/** A journal that lost its last lines still has a whole chain of hashes, but the other records know more than it does. */
function cutShort(run: Run): string | undefined {
  const { step, completed } = run.state;
  const ahead = [
    step !== 'ended' && /^(done|failed)$/.test(readSummary(run.folder)?.status ?? '') && 'summary.json',
    ...namesIn(join(run.folder, 'iterations'))
      .filter((name) => Number(name) > (step === 'ended' ? (run.state.iteration?.number ?? 0) : completed + 1))
      .map((name) => `iterations/${name}`),
  ].find(Boolean);
  return ahead ? `${ahead} tells of work that the journal lacks` : undefined;
}

/** Compares the facts in every record with the journal's. Their wording is that of the release that wrote them. */
export function checkRecords(run: Run): Claim[] {
  const expected: Record<string, object> = {};
  const problems = [cutShort(run)];
  const state = initialState(run.state.settings, run.state.startedAt);
  let latest: Record<string, object> = {};
  let proposed: Facts | undefined;
  for (const event of new Journal<RunEvent>(run.folder).unread()) {
    fold(state, event);
    Object.assign(expected, latest);
    latest = recordsFor(state, event);
    const { iteration } = state;
    if (!iteration) continue;
    const proposal = proposalOf(iteration);
    if (event.type === 'chosen' || event.type === 'proposed') {
      const isWritten = event.type === 'chosen' || iteration.candidates.length === 1;
      proposed = isWritten && proposal ? proposalFacts(proposal) : undefined;
    }
    if (event.type === 'decided') problems.push(...fileProblems(run.folder, run.blobs, iteration, proposed));
  }
  for (const [path, record] of Object.entries(latest)) {
    if (!isAsBefore(run.folder, path, expected[path])) expected[path] = record;
  }
  if (state.step === 'ended') expected['summary.json'] = summarize(state, run.folder, run.project);
  problems.push(...Object.entries(expected).map(([path, record]) => recordProblem(run.folder, path, record)));
  problems.push(reviewProblem(run.folder, state));

  const { alteredAt } = run.journal;
  const measurer = alteredMeasurerFile(run) ?? changedPin(run.state.settings, run.project, run.folder, true);
  return [
    claim(
      'The journal is as the run wrote it',
      alteredAt ? `events.jsonl was altered at line ${alteredAt}` : undefined,
    ),
    claim('The records agree with the journal', problems.filter(Boolean).slice(0, 5).join('; ')),
    claim('The measurer is the one that the run used', measurer && `${measurer} was altered`),
  ];
}
