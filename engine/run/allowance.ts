import type { Stop } from '../loop/events.js';
import type { RunState } from '../loop/state.js';

/** What one task may spend; absent where there is no limit. */
export interface Allowance {
  usd?: number;
  tokens?: number;
}

/** A fifth of the limit is kept for the final review, within these bounds, and never more than half. */
const REVIEW = { usd: [0.3, 3], tokens: [20_000, 200_000] } as const;

/** `sharers` tasks run at once, and each gets an equal part. */
export function allowance({ profile, spent, stop }: RunState, sharers: number): Allowance {
  const part = (limit: number | undefined, used: number, [least, most]: readonly [number, number]) => {
    if (limit === undefined) return undefined;
    const reserve = stop ? 0 : Math.min(limit / 2, Math.max(least, Math.min(most, limit / 5)));
    return (limit - reserve - used) / sharers;
  };
  return {
    usd: part(profile.limits.usd, spent.usd, REVIEW.usd),
    tokens: part(profile.limits.tokens, spent.input + spent.output, REVIEW.tokens),
  };
}

export const less = ({ usd, tokens }: Allowance, spent: Required<Allowance>): Allowance => ({
  usd: usd === undefined ? undefined : usd - spent.usd,
  tokens: tokens === undefined ? undefined : tokens - spent.tokens,
});

/** A limit too small for any work is a failure, not a quiet success. */
export function outOfMoney(state: RunState, reason: string): Stop {
  if (state.completed > 0) return { reason: 'cost_limit' };
  const message = `the cost limit ran out before a single change was tried: ${reason}`;
  return {
    reason: 'cost_limit',
    error: { code: 'agent', message, fix: 'Raise --max-usd or --max-tokens, or choose a cheaper --model.' },
  };
}
