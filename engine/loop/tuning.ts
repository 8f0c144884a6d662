// What a run has learnt about its knobs.

import type { Profile } from '../profile/index.js';
import type { Setting } from '../profile/knobs.js';
import type { Values } from '../ratchet/index.js';
import type { Candidate, Decision, Evidence } from './change.js';
import { reasonIs } from './reasons.js';
import type { AgentChoice } from './settings.js';

export interface TriedSetting {
  setting: Setting;
  /** How far each KPI was from the last kept code. Absent if the setting crashed, failed a check or was rejected. */
  moves?: Values;
  isKept: boolean;
}

/** The parts of an iteration that say what became of its candidates. */
interface Tried {
  candidates: readonly Candidate[];
  firstTrials: Record<number, Evidence>;
  chosen?: number;
  evidence?: Evidence;
  decision?: Decision;
}

/** The settings of an iteration that has been decided. A kept one comes last, since later moves start from it. */
export function settingsTriedIn({ candidates, firstTrials, chosen = 0, evidence }: Tried, isKept: boolean) {
  const tried = candidates.flatMap(({ setting, veto: refusal }, index): TriedSetting[] => {
    const { comparison, veto = refusal } = (index === chosen ? evidence : firstTrials[index]) ?? {};
    if (!setting || (veto ? reasonIs('inconclusive', veto.code) : !comparison)) return [];
    if (veto || !comparison || comparison.missing.length > 0) return [{ setting, isKept: false }];
    const moves = Object.fromEntries(Object.entries(comparison.deltas).map(([name, { delta }]) => [name, delta ?? 0]));
    return [{ setting, moves, isKept: isKept && index === chosen }];
  });
  return tried.sort((a, b) => Number(a.isKept) - Number(b.isKept));
}

/** Whether the builtin search has run out of settings. Asking it again would change nothing. */
export const hasTriedAll = (run: { profile: Profile; agent: AgentChoice; iteration?: Tried }): boolean =>
  Boolean(run.profile.knobs) && run.agent.name === 'builtin' && run.iteration?.decision?.reason === 'no_proposal';
