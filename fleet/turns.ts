import type { Turn } from '../engine/process/turns.js';

/**
 * Lets the jobs of one worker take turns, in the order in which they ask. The engine keeps only commands apart; here a
 * noisy measurement also waits for the others' agents, clones and pushes.
 */
export class Turns {
  private readonly holding = new Map<object, Turn>();
  private readonly waiting = new Map<object, { turn: Turn; begin: () => void }>();

  take(job: object, turn: Turn): Promise<void> {
    this.holding.delete(job);
    return new Promise((begin) => {
      this.waiting.set(job, { turn, begin });
      this.admit();
    });
  }

  leave(job: object): void {
    this.holding.delete(job);
    this.waiting.delete(job);
    this.admit();
  }

  private admit(): void {
    for (const [job, { turn, begin }] of this.waiting) {
      if (this.holding.size > 0 && [turn, ...this.holding.values()].includes('alone')) return;
      this.waiting.delete(job);
      this.holding.set(job, turn);
      begin();
    }
  }
}
