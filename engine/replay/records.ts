import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../errors.js';
import type { RunEvent } from '../loop/events.js';
import { fold } from '../loop/fold.js';
import { alteredMeasurerFile } from '../loop/pins.js';
import type { Run } from '../loop/run.js';
import { type Iteration, initialState, iterationFolder, proposalOf, type RunState } from '../loop/state.js';
import { analysisPage, proposalPage, reviewPage } from '../loop/views/pages.js';
import { recordsFor } from '../loop/views/records.js';
import { summarize } from '../loop/views/summary.js';
import { namesIn, readBytes, readJson, readText, sha256 } from '../system/files.js';
import { Journal } from '../trail/journal.js';
import { readSummary } from '../trail/runs.js';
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

/** The pages, patch and backups of a decided iteration. */
function filesOf(run: Run, iteration: Iteration): Record<string, string | Buffer> {
  const files: Record<string, string | Buffer> = { 'analysis.md': analysisPage(iteration) };
  const { candidates, chosen, onTrial } = iteration;
  const proposal = candidates.length === 1 || chosen !== undefined ? proposalOf(iteration) : undefined;
  if (proposal?.change.length) files['diff.patch'] = patchOf(run.blobs.load(proposal.change));
  for (const { path, before } of run.blobs.load(candidates[onTrial ?? -1]?.change ?? [])) {
    if (before) files[`backup/${path}`] = before;
  }
  return files;
}

function fileProblems(run: Run, iteration: Iteration, proposalText: string | undefined): string[] {
  try {
    const files = { ...filesOf(run, iteration), ...(proposalText && { 'proposal.md': proposalText }) };
    return Object.entries(files).flatMap(([name, content]) => {
      const path = `${iterationFolder(iteration.number)}/${name}`;
      return readBytes(join(run.folder, path))?.equals(Buffer.from(content)) ? [] : `${path} was altered`;
    });
  } catch (error) {
    return [messageOf(error)];
  }
}

/** The wording of the engine's own checks may differ from one release to the next. */
function reviewProblem(run: Run, state: RunState): string | undefined {
  const verdict = (page = '') => page.split("## The engine's own checks")[0];
  const isSame = verdict(readText(join(run.folder, 'adversarial-review.md'))) === verdict(reviewPage(state));
  return state.review && !isSame ? 'adversarial-review.md was altered' : undefined;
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

/** A script beside the profile measures too. The profile itself may have moved on: the run has its own copy. */
function alteredProfileScript(run: Run): string | undefined {
  const { pins, project, profile_file } = run.state.settings;
  const moved = (path: string) => (path.startsWith(`${project}/`) ? run.project + path.slice(project.length) : path);
  return Object.entries(pins)
    .filter(([path]) => path !== profile_file?.file && !path.includes('/references/'))
    .map(([path, hash]) => ({ path: moved(path), hash }))
    .find(({ path, hash }) => sha256(readBytes(path) ?? 'missing') !== hash)?.path;
}

/** Works every record out again from the journal, and compares. */
export function checkRecords(run: Run): Claim[] {
  const expected: Record<string, object> = {};
  const problems = [cutShort(run)];
  const state = initialState(run.state.settings, run.state.startedAt);
  let proposalText: string | undefined;
  for (const event of new Journal<RunEvent>(run.folder).unread()) {
    fold(state, event);
    Object.assign(expected, recordsFor(state, event));
    const { iteration } = state;
    if (!iteration) continue;
    const proposal = proposalOf(iteration);
    if (event.type === 'chosen' || event.type === 'proposed') {
      const isWritten = event.type === 'chosen' || iteration.candidates.length === 1;
      proposalText = isWritten && proposal ? proposalPage(proposal) : undefined;
    }
    if (event.type === 'decided') problems.push(...fileProblems(run, iteration, proposalText));
  }
  if (state.step === 'ended') expected['summary.json'] = summarize(state, run.folder, run.project);
  problems.push(...Object.entries(expected).map(([path, record]) => difference(run.folder, path, record)));
  problems.push(reviewProblem(run, state));

  const { alteredAt } = run.journal;
  const measurer = alteredMeasurerFile(run) ?? alteredProfileScript(run);
  return [
    claim(
      'The journal is as the run wrote it',
      alteredAt ? `events.jsonl was altered at line ${alteredAt}` : undefined,
    ),
    claim('The records agree with the journal', problems.filter(Boolean).slice(0, 5).join('; ')),
    claim('The measurer is the one that the run used', measurer && `${measurer} was altered`),
  ];
}
