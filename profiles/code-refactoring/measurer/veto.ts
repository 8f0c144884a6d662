import { plural } from '../../../engine/system/text.js';
import type { FileChange, Veto } from '../../../engine/workspace/change.js';
import type { SourceFiles } from '../../../engine/workspace/workspace.js';
import { cosmetic } from './cosmetic.js';
import { type Effect, effectOf, growth, mostGrown } from './effect.js';
import type { MeasuredFile } from './facts.js';
import { movedOutOfScope, unparsable } from './hiding.js';
import { BLOCK_LINES } from './lines.js';
import { padding } from './padding.js';

/**
 * In a large project a pasted block is lost in the ratio's tolerance, so it is counted in lines. A change that only
 * makes existing code look alike adds none.
 */
function pasted(effect: Effect): Veto | undefined {
  const repeated = growth(effect, 'duplicatedLines');
  if (Math.min(repeated, growth(effect, 'codeLines')) < BLOCK_LINES) return undefined;
  const path = mostGrown(effect, ({ facts }) => facts?.code.numbers.length ?? 0);
  const text = `${path} gains a copy of other code, and ${plural(repeated, 'more line')} are now repeated.`;
  return { code: 'duplication', text };
}

/** Returns only the first veto, because hidden code would make the later tests report problems that are not there. */
export async function refactoringVeto(
  source: SourceFiles,
  project: readonly MeasuredFile[],
  changes: readonly FileChange[],
): Promise<Veto | undefined> {
  const effect = await effectOf(source, project, changes);
  return unparsable(effect) ?? movedOutOfScope(effect) ?? padding(effect) ?? cosmetic(effect) ?? pasted(effect);
}
