import { reasonIs } from '../engine/loop/reasons.js';
import { iterationOf } from '../engine/loop/state.js';
import type { MeasurerConfig } from '../engine/measure/config.js';
import type { HotSpot } from '../engine/measure/contract.js';
import type { Agent, AgentContext, AgentReply } from '../engine/run/agents.js';
import { type Edit, resolveEdits } from '../engine/workspace/edits.js';
import { patchId } from '../engine/workspace/patch.js';
import { Scope } from '../engine/workspace/scope.js';
import type { SourceFiles } from '../engine/workspace/workspace.js';

export interface TextEdit {
  path: string;
  content: string;
}

export type RuleProposal =
  { title: string; rationale: string; expected_impact?: string; edits: TextEdit[] } | { no_proposal: string };

export interface RuleContext extends SourceFiles, Pick<AgentContext, 'inCopy'> {
  /** The same object that the run's measurer was opened with. */
  config: MeasurerConfig;
  /** The measurer's top few, worst first; there may be more to do beyond them. */
  hotSpots: readonly HotSpot[];
  /** Whether the same lines were changed in the same way before, and reverted or rejected. */
  wasTried(edits: readonly TextEdit[]): boolean;
  /** Whether that was because a guard or a check failed. */
  hasFailed(edits: readonly TextEdit[]): boolean;
  signal?: AbortSignal;
}

/** A profile's proposer that needs no model. It reads the files and never writes them. */
export type RuleProposer = (context: RuleContext) => Promise<RuleProposal>;

export const NO_MODEL: AgentReply = {
  outcome: 'declined',
  reason: 'its agent uses no model; --agent claude, anthropic or openai does',
};

export const NO_RULES =
  'this profile has no rule-based proposer. Name an agent with --agent claude, anthropic or openai, or a program with --agent-command';

/** No model, key or network: a search of the profile's knobs or its rule-based proposer, and the engine's own analysis. */
export function builtinAgent(loadRules: (() => Promise<RuleProposer>) | undefined): Agent {
  let offered = { iteration: 0, ids: new Set<string>() };

  async function propose(
    { state, workspace, signal, measurerConfig, inCopy }: AgentContext,
    rules: RuleProposer,
  ): Promise<AgentReply> {
    const { number, snapshot } = iterationOf(state);
    if (offered.iteration !== number) offered = { iteration: number, ids: new Set() };
    const checkout = await workspace.current();
    const { scripts } = state.prepared.protectedFiles;
    const idOf = (edits: readonly Edit[]) => patchId(resolveEdits(checkout.root, edits));
    const isKnown = (id: string) => offered.ids.has(id) || state.deadEnds.some(({ patch_id }) => patch_id === id);
    const proposal = await rules({
      root: checkout.root,
      config: measurerConfig(),
      files: (await checkout.files()).filter((path) => Scope.of(state.profile).allows(path) && !scripts.includes(path)),
      hotSpots: snapshot.hot_spots,
      wasTried: (edits) => isKnown(idOf(edits)),
      hasFailed: (edits) => {
        const id = idOf(edits);
        return state.deadEnds.some(({ patch_id, reason }) => patch_id === id && !reasonIs('ordinary', reason));
      },
      inCopy,
      signal,
    });
    if ('edits' in proposal) offered.ids.add(idOf(proposal.edits));
    return { outcome: 'proposed', proposal };
  }

  return {
    name: 'builtin',
    async reply(task, context) {
      if (task.kind !== 'propose') return NO_MODEL;
      const { state, workspace, candidate } = context;
      const { knobs } = state.profile;
      if (knobs) {
        const { proposeSetting } = await import('./knobs/index.js');
        const { root } = await context.alone(() => workspace.current());
        return { outcome: 'proposed', proposal: proposeSetting(state, knobs, root, candidate) };
      }
      if (!loadRules) return { outcome: 'declined', reason: NO_RULES };
      const rules = await loadRules();
      // Candidates take turns, so that each can avoid what the others proposed.
      return context.alone(() => propose(context, rules));
    },
  };
}
