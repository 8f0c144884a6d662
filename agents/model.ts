import type { Agent } from '../engine/loop/agent.js';
import type { AgentChoice } from '../engine/loop/events.js';
import { readerFor } from '../engine/loop/reader.js';
import type { Role } from '../engine/loop/tasks.js';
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
    async reply({ role, brief, answer_schema }, run, { usd, tokens }) {
      if (role === 'person') return { outcome: 'declined', reason: 'this task is for a person' };
      if ((usd ?? 1) <= 0 || (tokens ?? 1) <= 0)
        return { outcome: 'over_budget', reason: 'nothing is left of the limit' };
      const model = models[role];
      run.note(`asking ${model}`);
      return backend.ask({
        system: loadRole(role).prompt,
        prompt: brief,
        schema: answer_schema,
        model,
        reader: readerFor(run),
        maxUsd: backend.knowsPrice(model) ? usd : undefined,
        maxTokens: tokens && Math.floor(tokens),
        timeoutMs,
        signal: run.signal,
      });
    },
  };
}
