import type { AgentChoice, Role } from '../engine/loop/settings.js';
import type { Agent } from '../engine/run/agents.js';
import type { Backend } from './backends/contract.js';
import { loadRole } from './roles.js';

export function modelsOf({ models }: AgentChoice): Record<Role, string> {
  const of = (role: Role) => models?.[role] ?? loadRole(role).model;
  return { measurer: of('measurer'), analyzer: of('analyzer'), proposer: of('proposer'), reviewer: of('reviewer') };
}

/** Each task is one call, with its role's prompt and model, in a context of its own. */
export function modelAgent(name: string, backend: Backend, models: Record<Role, string>, timeoutMs: number): Agent {
  return {
    name,
    async reply({ role, brief, answer_schema }, { allowance: { usd, tokens }, note, reader, signal }) {
      if (role === 'person') return { outcome: 'declined', reason: 'this task is for a person' };
      if ((usd ?? 1) <= 0 || (tokens ?? 1) <= 0)
        return { outcome: 'over_budget', reason: 'nothing is left of the limit' };
      const model = models[role];
      note(`asking ${model}`);
      return backend.ask({
        system: loadRole(role).prompt,
        prompt: brief,
        schema: answer_schema,
        model,
        reader: reader(),
        maxUsd: backend.knowsPrice(model) ? usd : undefined,
        maxTokens: tokens && Math.floor(tokens),
        timeoutMs,
        signal,
      });
    },
  };
}
