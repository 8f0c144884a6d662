import { join } from 'node:path';
import type { Candidate } from '../../loop/change.js';
import type { RunEvent } from '../../loop/events.js';
import type { Iteration, RunState } from '../../loop/state.js';
import { chosenOf, iterationFolder } from '../../loop/state.js';
import { writeMeasurerFiles } from '../../measure/config.js';
import { toJson, writeAtomic } from '../../system/files.js';
import { patchOf } from '../../workspace/patch.js';
import type { Blobs } from '../blobs.js';
import type { Places } from '../places.js';
import { analysisPage, proposalPage, reviewPage } from './pages.js';
import { recordsFor } from './records.js';
import { reportPage } from './report-page.js';
import { summarize } from './summary.js';

type Files = Record<string, string | Buffer>;

const SUMMARISED = [
  'started',
  'defined',
  'baseline',
  'logged',
  'stopped',
  'reviewed',
  'finished',
  'merged',
  'paused',
  'resumed',
  'discarded',
];

function candidateFiles(candidate: Candidate | undefined, folder: string, blobs: Blobs): Files {
  if (!candidate) return {};
  const files: Files = { [`${folder}/proposal.md`]: proposalPage(candidate) };
  if (candidate.change.length > 0) files[`${folder}/diff.patch`] = patchOf(blobs.load(candidate.change));
  return files;
}

function iterationFiles(iteration: Iteration, event: RunEvent, blobs: Blobs): Files {
  const { candidates, number } = iteration;
  const folder = iterationFolder(number);
  if (event.type === 'analyzed' || event.type === 'hypothesized')
    return { [`${folder}/analysis.md`]: analysisPage(iteration) };
  if (event.type === 'proposed' && candidates.length > 1)
    return Object.assign(
      {},
      ...candidates.map((each, index) => candidateFiles(each, iterationFolder(number, index), blobs)),
    );
  if (event.type === 'proposed' || event.type === 'chosen') return candidateFiles(chosenOf(iteration), folder, blobs);
  if (event.type !== 'applying' && event.type !== 'pruned') return {};
  const changes = blobs.load(candidates[iteration.onTrial ?? 0]?.change ?? []);
  const backups = changes.flatMap(({ path, before }) => (before ? [[`${folder}/backup/${path}`, before]] : []));
  return {
    ...Object.fromEntries(backups),
    ...(event.type === 'pruned' && { [`${folder}/diff.patch`]: patchOf(changes) }),
  };
}

function changesSummary(state: RunState, event: RunEvent): boolean {
  if (event.type === 'asked') return event.task.role === 'person';
  return SUMMARISED.includes(event.type) || (event.type === 'answered' && state.lastAnswered === 'person');
}

export function writeSummary(state: RunState, places: Places): void {
  const summary = summarize(state, places);
  // First, so that whoever sees an ended run in the summary also finds its report.
  if (summary.status !== 'running') writeAtomic(join(places.folder, 'report.md'), reportPage(state, summary));
  writeAtomic(join(places.folder, 'summary.json'), toJson(summary));
}

/** Writes the files that people and tools read. They follow from the journal, so writing them twice does no harm. */
export function writeViews(state: RunState, event: RunEvent, places: Places, blobs: Blobs): void {
  const { folder } = places;
  for (const [path, record] of Object.entries(recordsFor(state, event, places)))
    writeAtomic(join(folder, path), toJson(record));
  for (const [path, content] of Object.entries(state.iteration ? iterationFiles(state.iteration, event, blobs) : {})) {
    // A backup may be of a file that only the user can read.
    writeAtomic(join(folder, path), content, { mode: path.includes('/backup/') ? 0o600 : undefined });
  }
  if (event.type === 'measurer_ready' && event.files) writeMeasurerFiles(event.files, folder);
  if (event.type === 'reviewed') writeAtomic(join(folder, 'adversarial-review.md'), reviewPage(state));
  if (changesSummary(state, event)) writeSummary(state, places);
}
