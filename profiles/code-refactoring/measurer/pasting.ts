import { plural } from '../../../engine/system/text.js';
import type { Veto } from '../../../engine/workspace/change.js';
import { type Effect, growth, mostGrown } from './effect.js';
import { BLOCK_LINES } from './lines.js';

/**
 * In a large project a pasted block is lost in the ratio's tolerance, so it is counted in lines. A change that only
 * makes existing code look alike adds none.
 */
export function pasted(effect: Effect): Veto | undefined {
  const repeated = growth(effect, 'duplicatedLines');
  if (Math.min(repeated, growth(effect, 'codeLines')) < BLOCK_LINES) return undefined;
  const path = mostGrown(effect, ({ facts }) => facts?.code.numbers.length ?? 0);
  const text = `${path} gains a copy of other code, and ${plural(repeated, 'more line')} are now repeated.`;
  return { code: 'duplication', text };
}
