// Apart from the schemas, so that the replay's process need not load zod.
import type { Behaviour } from './verdict.js';

export const unchecked = (reason: string): Behaviour => ({ verdict: 'unchecked', calls: 0, unrun_lines: [], reason });

/** The worst verdict, with the calls and lines of all. */
export function combined(parts: readonly Behaviour[]): Behaviour {
  const worst = ['differs', 'unchecked'].flatMap((verdict) => parts.filter((part) => part.verdict === verdict));
  return {
    ...(worst[0] ?? { verdict: 'same' }),
    calls: parts.reduce((sum, { calls }) => sum + calls, 0),
    unrun_lines: parts.flatMap(({ unrun_lines }) => unrun_lines),
  };
}
