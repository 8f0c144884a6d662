import type { Usage } from '../../engine/loop/tasks.js';
import type { ModelRequest } from './contract.js';
import type { Pricing, Tokens } from './prices.js';

export const MAX_OUTPUT_TOKENS = 32_000;
/** With less room than this, a step would be paid for and then cut off. */
export const MIN_OUTPUT_TOKENS = 512;

/** An upper bound: a byte is never more than one token. */
export const mostTokens = (content: unknown): number => Buffer.byteLength(JSON.stringify(content));

/** Counts what a call has spent, and says what still fits into its limits. */
export class Meter {
  private input = 0;
  private output = 0;
  private usd = 0;

  constructor(
    private readonly model: string,
    private readonly pricing: Pricing | undefined,
    private readonly limits: Pick<ModelRequest, 'maxUsd' | 'maxTokens'>,
  ) {}

  get usage(): Usage {
    const cost_usd = this.pricing ? this.usd : null;
    return { model: this.model, input_tokens: this.input, output_tokens: this.output, cost_usd };
  }

  add(tokens: Tokens): void {
    this.input += tokens.input;
    this.output += tokens.output;
    this.usd += this.pricing?.(tokens) ?? 0;
  }

  /** Input costs the most when all of it is written to the cache. */
  worstCost(input: number, output: number): number {
    return this.pricing?.({ input, output, cacheWrite: input }) ?? 0;
  }

  /** The most output, up to `ceiling`, that a step with this much input can have within the limits. */
  room(input: number, ceiling = MAX_OUTPUT_TOKENS): number {
    const { maxUsd = Infinity, maxTokens = Infinity } = this.limits;
    const forInput = this.worstCost(input, 0);
    const perToken = this.worstCost(input, 1e6) / 1e6 - forInput / 1e6;
    const usdLeft = maxUsd - this.usd - forInput;
    if (usdLeft < 0) return 0;
    const tokensLeft = maxTokens - this.input - this.output - input;
    return Math.max(0, Math.floor(Math.min(ceiling, tokensLeft, perToken > 0 ? usdLeft / perToken : Infinity)));
  }

  get overBudget() {
    const { maxUsd, maxTokens } = this.limits;
    const limits = [
      ...(maxUsd === undefined ? [] : [`$${Number(maxUsd.toFixed(4))}`]),
      ...(maxTokens === undefined ? [] : [`${maxTokens} tokens`]),
    ];
    const reason = `an answer from ${this.model} does not fit into the ${limits.join(' and ')} left for this call`;
    return { outcome: 'over_budget', reason } as const;
  }
}
