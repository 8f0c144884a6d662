import { join } from 'node:path';
import { toJson, writeAtomic } from '../../system/files.js';
import { patchOf } from '../../workspace/patch.js';
import type { Proposal, RunEvent } from '../events.js';
import type { Run } from '../run.js';
import { type Iteration, iterationFolder, proposalOf } from '../state.js';
import { analysisPage, proposalPage, reviewPage } from './pages.js';
import { recordsFor } from './records.js';
import { reportPage } from './report-page.js';
import { summarize } from './summary.js';

type Files = Record<string, string | Buffer>;

const SUMMARISED = ['started', 'defined', 'baseline', 'logged', 'stopped', 'reviewed', 'finished', 'merged'];

function proposalFiles(run: Run, proposal: Proposal | undefined, folder = ''): Files {
  if (!proposal) return {};
  const files: Files = { [`${folder}proposal.md`]: proposalPage(proposal) };
  if (proposal.change.length > 0) files[`${folder}diff.patch`] = patchOf(run.blobs.load(proposal.change));
  return files;
}

function iterationFiles(run: Run, iteration: Iteration, event: RunEvent): Files {
  const { candidates } = iteration;
  if (event.type === 'analyzed' || event.type === 'hypothesized') return { 'analysis.md': analysisPage(iteration) };
  if (event.type === 'proposed' && candidates.length > 1) {
    return Object.assign({}, ...candidates.map((each, index) => proposalFiles(run, each, `candidates/${index + 1}/`)));
  }
  if (event.type === 'proposed' || event.type === 'chosen') return proposalFiles(run, proposalOf(iteration));
  if (event.type !== 'applying') return {};
  const changes = run.blobs.load(candidates[event.candidate]?.change ?? []);
  return Object.fromEntries(changes.flatMap(({ path, before }) => (before ? [[`backup/${path}`, before]] : [])));
}

function changesSummary({ state }: Run, event: RunEvent): boolean {
  if (event.type === 'asked') return event.task.role === 'person';
  return SUMMARISED.includes(event.type) || (event.type === 'answered' && state.lastAnswered === 'person');
}

export function writeSummary(run: Run): void {
  const summary = summarize(run.state, run.folder, run.project);
  // First, so that whoever sees an ended run in the summary also finds its report.
  if (run.state.step === 'ended' || summary.status === 'paused')
    writeAtomic(join(run.folder, 'report.md'), reportPage(run.state, summary));
  writeAtomic(join(run.folder, 'summary.json'), toJson(summary));
}

/** Writes the files that people and tools read. They follow from the journal, so writing them twice does no harm. */
export function writeViews(run: Run, event: RunEvent): void {
  const { state, folder } = run;
  const write = (path: string, content: string | Buffer, mode?: number) =>
    writeAtomic(join(folder, path), content, { mode });
  for (const [path, record] of Object.entries(recordsFor(state, event))) write(path, toJson(record));
  if (state.iteration) {
    const files = Object.entries(iterationFiles(run, state.iteration, event));
    // A backup may be of a file that only the user can read.
    for (const [path, content] of files)
      write(
        `${iterationFolder(state.iteration.number)}/${path}`,
        content,
        path.startsWith('backup/') ? 0o600 : undefined,
      );
  }
  if (event.type === 'measurer_ready') {
    for (const [name, content] of Object.entries(event.measurer.files))
      write(name, content, name.endsWith('.json') ? undefined : 0o755);
  }
  if (event.type === 'reviewed') write('adversarial-review.md', reviewPage(state));
  if (changesSummary(run, event)) writeSummary(run);
}
