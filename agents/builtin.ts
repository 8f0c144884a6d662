import type { Agent, AgentReply } from '../engine/loop/agent.js';
import { wasTried } from '../engine/loop/proposal.js';
import type { Run } from '../engine/loop/run.js';
import { iterationOf } from '../engine/loop/state.js';
import { resolveEdits } from '../engine/workspace/edits.js';
import { patchId } from '../engine/workspace/patch.js';
import type { RuleProposer } from './rule-proposer.js';

export const NO_MODEL: AgentReply = {
  outcome: 'declined',
  reason: 'its agent uses no model; --agent claude, anthropic or openai does',
};

export const NO_RULES =
  'this profile has no rule-based proposer. Name an agent with --agent claude, anthropic or openai, or a program with --agent-command';

/** No model, key or network: a profile's rule-based proposer, and the engine's own analysis. */
export function builtinAgent(loadRules: (() => Promise<RuleProposer>) | undefined): Agent {
  let offered = { iteration: 0, ids: new Set<string>() };

  async function propose(run: Run, rules: RuleProposer): Promise<AgentReply> {
    const { number, snapshot } = iterationOf(run.state);
    if (offered.iteration !== number) offered = { iteration: number, ids: new Set() };
    const site = await run.workspace.current();
    const { scripts } = run.state.prepared.apparatus;
    const draft = await rules({
      root: site.root,
      config: run.lab.instrument.config,
      files: (await site.files()).filter((path) => run.scope.allows(path) && !scripts.includes(path)),
      hotSpots: snapshot.hot_spots,
      wasTried: (edits) => wasTried(run, edits, offered.ids),
      signal: run.signal,
    });
    if ('edits' in draft) offered.ids.add(patchId(resolveEdits(site.root, draft.edits)));
    return { outcome: 'drafted', draft };
  }

  return {
    name: 'builtin',
    async reply(task, run) {
      if (task.kind !== 'propose') return NO_MODEL;
      if (!loadRules) return { outcome: 'declined', reason: NO_RULES };
      const rules = await loadRules();
      // Candidates take turns, so that each can avoid what the others proposed.
      return run.alone(() => propose(run, rules));
    },
  };
}
