import type { RuleContext, RuleProposer } from '../../../agents/builtin.js';
import { plural } from '../../../engine/system/text.js';
import { openFile, type ScriptFile } from './file.js';
import { isScript } from './syntax.js';

interface Target {
  file: ScriptFile;
  line: number;
  endLine?: number;
}

/** The measurer's hot spots, then every function with a branch, worst first. The rest is read only if needed. */
async function* targets({ root, hotSpots, signal }: RuleContext, paths: readonly string[]): AsyncGenerator<Target> {
  for (const spot of hotSpots) {
    const file = spot.function !== undefined && paths.includes(spot.file) && (await openFile(root, spot.file));
    if (file) yield { file, line: spot.line };
  }
  const rest = [];
  for (const path of paths) {
    signal?.throwIfAborted();
    const file = await openFile(root, path);
    if (!file) continue;
    for (const score of await file.scores()) if (score.cyclomatic > 1) rest.push({ ...score, file });
  }
  yield* rest.sort((a, b) => b.cognitive - a.cognitive || b.cyclomatic - a.cyclomatic);
}

/** Simplifies the worst JavaScript or TypeScript function that the rules can do something for. */
export const proposeRefactoring: RuleProposer = async (context) => {
  const paths = context.files.filter(isScript);
  if (paths.length === 0) {
    return {
      no_proposal:
        'The built-in rules rewrite JavaScript and TypeScript, and the scope holds neither. For other languages use a model (--agent) or a program (--agent-command).',
    };
  }
  const tried = new Set<object>();
  for await (const { file, line, endLine } of targets(context, paths)) {
    context.signal?.throwIfAborted();
    for await (const proposal of file.proposalsAt(line, endLine)) {
      if (!tried.has(proposal) && !context.wasTried(proposal.edits)) return proposal;
      tried.add(proposal);
    }
  }
  const apart = tried.size > 0 ? `, apart from ${plural(tried.size, 'change')} already tried` : '';
  return {
    no_proposal: `The built-in rules find nothing more to simplify safely in ${plural(paths.length, 'file')}${apart}. A model (--agent) can go further.`,
  };
};
