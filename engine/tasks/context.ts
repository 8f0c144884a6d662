// What agents may read: the workspace without the holdout and the trail, and a context folder that they know as `@run/`.

import { cpSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { next } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { iterationFolder, iterationOf } from '../loop/state.js';
import { benchmarkOf, fileNameOf } from '../measure/config.js';
import { readBytes, writeAtomic } from '../system/files.js';
import type { Places } from '../trail/places.js';
import { liveFiles } from '../workspace/project.js';
import type { Reader } from '../workspace/reader.js';
import { FolderReader } from '../workspace/reader.js';
import { Scope } from '../workspace/scope.js';
import type { Workspace } from '../workspace/workspace.js';
import { deadEndLine } from './brief.js';
import { keptDiffs } from './review.js';

export const contextFolder = ({ workFolder }: Places): string => join(workFolder, 'context');

/** Writes the files that the open tasks point to. None holds a proposer's reasoning. */
export function writeContext(state: RunState, places: Places): void {
  const folder = contextFolder(places);
  // Not the profile itself, which may hold a holdout.
  const references = join(dirname(places.profileFile ?? ''), 'references');
  if (places.profileFile && existsSync(references) && !existsSync(join(folder, 'references')))
    cpSync(references, join(folder, 'references'), { recursive: true });

  const isReview = next(state).startsWith('review');
  const reviewed = isReview && state.measurer?.kind === 'generated' ? state.measurer : undefined;
  const script = state.tasks[0]?.script ?? (reviewed ?? state.refusedScripts.at(-1))?.source;
  if (script) writeAtomic(join(folder, 'measurer.txt'), script);
  if (next(state) === 'review') writeAtomic(join(folder, 'kept.diff'), keptDiffs(state, places.folder));
  else if (isReview) {
    const patch = join(places.folder, iterationFolder(iterationOf(state).number), 'diff.patch');
    writeAtomic(join(folder, 'change.diff'), readBytes(patch) ?? '');
  }
  const workload = benchmarkOf(state.measurer)?.workload;
  if (workload) writeAtomic(join(folder, fileNameOf('workload', workload.path)), workload.source);
  const { instructions, lessons } = state.settings;
  if (instructions) writeAtomic(join(folder, 'instructions.md'), instructions);
  // These hold a proposer's account of its work, which the reviewer does not get.
  if (lessons) writeAtomic(join(folder, 'lessons.md'), isReview ? '' : lessons);
  writeAtomic(join(folder, 'dead-ends.md'), `${(isReview ? [] : state.deadEnds).map(deadEndLine).join('\n')}\n`);
}

export function readerOf(state: RunState, places: Places, { root, withheld, isInPlace }: Workspace): Reader {
  writeContext(state, places);
  return new FolderReader({
    root,
    context: contextFolder(places),
    hidden: [...['.kaizen', '.git', ...state.prepared.hidden].map((path) => join(root, path)), ...withheld],
    files: () => liveFiles(root, isInPlace ? Scope.of(state.profile) : undefined),
  });
}
