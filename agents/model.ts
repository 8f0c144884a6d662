import type { AgentChoice, Role } from '../engine/loop/settings.js';
import type { Agent } from '../engine/run/agents.js';
import { parseDraft } from '../engine/run/drafts.js';
import { ITERATION_HEADING } from '../engine/tasks/iteration.js';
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
    async reply({ role, brief, answer_schema }, { allowance: { usd, tokens }, drafts, note, reader, signal }) {
      if (role === 'person') return { outcome: 'declined', reason: 'this task is for a person' };
      if ((usd ?? 1) <= 0 || (tokens ?? 1) <= 0)
        return { outcome: 'over_budget', reason: 'nothing is left of the limit' };
      const model = models[role];
      note(`asking ${model}`);
      return backend.ask({
        system: loadRole(role).prompt,
        prompt: brief,
        fixedChars: Math.max(0, brief.indexOf(ITERATION_HEADING)),
        tryDraft: drafts && (async (input) => (await drafts.try(parseDraft(input))).text),
        schema: answer_schema,
        model,
        reader: reader(),
        maxUsd: backend.knowsPrice(model) ? usd : undefined,
        maxTokens: tokens && Math.floor(tokens),
        timeoutMs: timeoutMs + (drafts?.ms ?? 0),
        signal,
      });
    },
  };
}
