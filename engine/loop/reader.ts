import { join } from 'node:path';
import { FolderReader } from '../workspace/folder-reader.js';
import { liveFiles } from '../workspace/project.js';
import type { Reader } from '../workspace/reader.js';
import { deadEndLine } from './briefs/parts.js';
import { reviewRunBrief } from './briefs/review.js';
import { contextFolder, placeInContext, placeReferences } from './context.js';
import type { Run } from './run.js';

/** What a run's agents may read: the workspace without the holdout and the trail, and the run's context. */
export function readerFor(run: Run): Reader {
  const { root, withheld = [] } = run.workspace;
  const { prepared, deadEnds, settings, step, drafts } = run.state;
  placeReferences(run);
  // What an open task's brief points to is gone, if the run's place has changed or was cleaned since.
  const draft = step === 'measurer' ? drafts.at(-1) : undefined;
  if (draft) placeInContext(run, 'measurer.txt', draft.source);
  if (step === 'review') reviewRunBrief(run);
  // Their titles are a proposer's account of its work, which the reviewer does not get.
  const told = step === 'review' ? [] : deadEnds;
  placeInContext(run, 'dead-ends.md', `${told.map(deadEndLine).join('\n')}\n`);
  return new FolderReader({
    root,
    context: contextFolder(run),
    hidden: [...['.kaizen', '.git', ...prepared.hidden].map((path) => join(root, path)), ...withheld],
    files: () => liveFiles(root, settings.origin ? undefined : run.scope),
  });
}
