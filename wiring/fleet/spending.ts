import { randomUUID } from 'node:crypto';
import type { Agent } from '../../engine/run/agents.js';
import type { Coordinator } from './coordinator.js';

const FIRST_HOLD_USD = 3;
const WAIT_MS = 2000;

/**
 * Keeps a paid agent within what its batch has left. What a call holds is lost if its worker dies, and other jobs cannot
 * use it meanwhile, so a call holds little at first, and twice as much once that has proved too little.
 */
export function withinBatch(agent: Agent, batchUsd: number, coordinator: Coordinator): Agent {
  let hold = Math.min(FIRST_HOLD_USD, batchUsd / 4);
  return {
    name: agent.name,
    async reply(task, context) {
      const { usd: own = batchUsd } = context.allowance;
      const [call, wanted] = [randomUUID(), Math.max(0, Math.min(own, hold))];
      const { usd, mayGrow } = await coordinator.reserve(call, wanted, task.kind === 'review_run');
      const limited = {
        outcome: 'limited',
        reason: "other calls hold the batch's money",
        retryAfterMs: WAIT_MS,
      } as const;
      if (usd < wanted && mayGrow) return coordinator.settle(call, 0).then(() => limited);

      const reply = await agent.reply(task, { ...context, allowance: { ...context.allowance, usd } });
      await coordinator.settle(call, reply.usage?.cost_usd ?? 0);
      if (reply.outcome !== 'over_budget' || usd >= own) return reply;
      if (usd < wanted || usd >= batchUsd) return { ...reply, reason: `the batch has used up its $${batchUsd}` };
      hold *= 2;
      return {
        outcome: 'limited',
        reason: "the call needs more of the batch's money",
        retryAfterMs: 0,
        usage: reply.usage,
      };
    },
  };
}
