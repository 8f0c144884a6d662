import { join } from 'node:path';
import { messageOf } from '../../errors.js';
import type { Iteration, RunState } from '../../loop/state.js';
import { chosenOf, hasEnded, iterationFolder } from '../../loop/state.js';
import { entryAt, namesIn, readBytes, readJson } from '../../system/files.js';
import type { Blobs } from '../../trail/blobs.js';
import { changedMeasurerFile, changedPin } from '../../trail/pins.js';
import { readSummary } from '../../trail/runs.js';
import type { Trail } from '../../trail/trail.js';
import { recordsFor } from '../../trail/views/records.js';
import { summarize } from '../../trail/views/summary.js';
import type { Claim } from './claim.js';
import { claim } from './claim.js';
import { isPatchOf } from './commits.js';
import { alteredField } from './fields.js';
import type { Facts } from './pages.js';
import { analysisFacts, proposalFacts, says, saysReview } from './pages.js';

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
  const candidate = candidates.length === 1 || chosen !== undefined ? chosenOf(iteration) : undefined;
  try {
    const changes = blobs.load(candidate?.change ?? []);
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

function reviewProblem(folder: string, state: RunState): string | undefined {
  const { review } = state;
  const name = 'adversarial-review.md';
  const page = pageAt(join(folder, name));
  // A run that was killed before its end may not have got to write it.
  if (!review || (page === undefined && !hasEnded(state))) return undefined;
  return saysReview(page, review) ? undefined : `${name} was altered`;
}

/** A journal that lost its last lines still has a whole chain of hashes, but the other records know more than it does. */
function missingEnd({ state, folder }: Trail): string | undefined {
  const lastIteration = hasEnded(state) ? (state.iteration?.number ?? 0) : state.completed + 1;
  const ahead = [
    !hasEnded(state) && /^(done|failed)$/.test(readSummary(folder)?.status ?? '') && 'summary.json',
    ...namesIn(join(folder, 'iterations'))
      .filter((name) => Number(name) > lastIteration)
      .map((name) => `iterations/${name}`),
  ].find(Boolean);
  return ahead ? `${ahead} tells of work that the journal lacks` : undefined;
}

/** Compares the facts in every record with the journal's. Their wording is that of the release that wrote them. */
export function checkRecords(trail: Trail): Claim[] {
  const expected: Record<string, object> = {};
  const problems = [missingEnd(trail)];
  let latest: Record<string, object> = {};
  let proposed: Facts | undefined;
  for (const { state, event } of trail.replay()) {
    Object.assign(expected, latest);
    latest = recordsFor(state, event, trail);
    const { iteration } = state;
    if (!iteration) continue;
    const candidate = chosenOf(iteration);
    if (event.type === 'chosen' || event.type === 'proposed') {
      const isWritten = event.type === 'chosen' || iteration.candidates.length === 1;
      proposed = isWritten && candidate ? proposalFacts(candidate) : undefined;
    }
    if (event.type === 'decided') problems.push(...fileProblems(trail.folder, trail.blobs, iteration, proposed));
  }
  for (const [path, record] of Object.entries(latest)) {
    if (!isAsBefore(trail.folder, path, expected[path])) expected[path] = record;
  }
  if (hasEnded(trail.state)) expected['summary.json'] = summarize(trail.state, trail);
  problems.push(...Object.entries(expected).map(([path, record]) => recordProblem(trail.folder, path, record)));
  problems.push(reviewProblem(trail.folder, trail.state));

  const { alteredAt } = trail.journal;
  const measurer = changedMeasurerFile(trail.state, trail) ?? changedPin(trail.state.settings, trail, true);
  return [
    claim(
      'The journal is as the run wrote it',
      alteredAt ? `events.jsonl was altered at line ${alteredAt}` : undefined,
    ),
    claim('The records agree with the journal', problems.filter(Boolean).slice(0, 5).join('; ')),
    claim('The measurer is the one that the run used', measurer && `${measurer} was altered`),
  ];
}
