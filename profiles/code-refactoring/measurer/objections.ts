import type { FileChange, Veto } from '../../../engine/workspace/change.js';
import type { SourceFiles } from '../../../engine/workspace/workspace.js';
import { cosmetic } from './cosmetic.js';
import { effectOf } from './effect.js';
import type { MeasuredFile } from './facts.js';
import { movedOutOfScope, unparsable } from './hiding.js';
import { padding } from './padding.js';
import { pasted } from './pasting.js';

/** Returns only the first veto, because hidden code would make the later tests report problems that are not there. */
export async function refactoringVeto(
  source: SourceFiles,
  project: readonly MeasuredFile[],
  changes: readonly FileChange[],
): Promise<Veto | undefined> {
  const effect = await effectOf(source, project, changes);
  return unparsable(effect) ?? movedOutOfScope(effect) ?? padding(effect) ?? cosmetic(effect) ?? pasted(effect);
}
