import type { Measurer } from '../measure/measurer.js';
import type { Profile } from '../profile/index.js';
import type { Comparison, KpiDelta, Rules, Standing, Values } from '../ratchet/index.js';
import type * as Event from './events.js';
import type { Hypothesis } from './tasks.js';

export type Step =
  | 'prepare'
  | 'set_up'
  | 'guards'
  | 'measurer'
  | 'baseline'
  | 'measure'
  | 'analyze'
  | 'hypothesize'
  | 'propose'
  | 'approve'
  | 'audition'
  | 'apply'
  | 'verify'
  | 'decide'
  | 'log'
  | 'conclude'
  | 'review'
  | 'finish'
  | 'ended';

export interface Iteration {
  number: number;
  snapshot: Event.Snapshot;
  /** The engine's own analysis. */
  facts: string;
  analysis?: string;
  hypotheses: Hypothesis[];
  analysisNote?: string;
  candidates: Event.Proposal[];
  auditions: Record<number, Event.Trial>;
  /** The candidate that goes on to APPLY. */
  chosen?: number;
  /** The candidate that may be in the workspace. */
  onTrial?: number;
  trial?: Event.Trial;
  decision?: Event.Decision;
}

export interface KeptChange {
  iteration: number;
  title: string;
  files: string[];
  commit?: string;
  tree?: string;
  commit_skipped?: string;
  deltas: Record<string, KpiDelta>;
  method: Comparison['method'];
}

/** A run, as a fold over its journal. */
export interface RunState {
  settings: Event.Settings;
  /** The settings' profile, with what a person defined at set-up. */
  profile: Profile;
  agent: Event.AgentChoice;
  step: Step;
  startedAt: string;
  updatedAt: string;
  activeMs: number;
  warnings: string[];

  tasks: Event.OpenTask[];
  tasksAsked: number;
  lastAnswered?: Event.OpenTask['role'];
  /** By task key, for the step at hand. */
  outcomes: Record<string, Event.Outcome>;
  /** The latest answers, by which a repeated one is known. */
  receipts: { task_id: string; hash: string }[];

  prepared: Event.Prepared;
  guards: Event.GuardsChecked;
  /** Generated measurers that went back for repair. */
  drafts: { source: string; problems: string[] }[];
  measurer?: Measurer;
  baseline?: Event.Baseline;
  standing: Standing;
  holdout?: Standing;
  /** The newest look at the last kept code. */
  latest?: Event.Snapshot;
  /** The KPIs at the start of the last few iterations. */
  trend: Values[];
  iteration?: Iteration;
  released: boolean;

  completed: number;
  patience: number;
  /** Agent outages in a row. */
  outages: number;
  /** Iterations in a row in which a guard or the measurer failed on the unchanged code. */
  broken: number;
  kept: KeptChange[];
  deadEnds: Event.DeadEnd[];
  /** How many iterations ended for each reason. */
  reasons: Record<string, number>;
  spent: { usd: number; input: number; output: number; calls: number; known: boolean };

  stop?: Event.Stop;
  /** Asked to stop again, or out of time: the last steps that take long are left out. */
  hurried: boolean;
  total?: Comparison;
  review?: Event.Review;
  mergedAt?: string;
}

export function initialState(settings: Event.Settings, at: string): RunState {
  return {
    settings,
    profile: settings.profile,
    agent: settings.agent,
    step: 'prepare',
    startedAt: at,
    updatedAt: at,
    activeMs: 0,
    warnings: [...settings.warnings],
    tasks: [],
    tasksAsked: 0,
    outcomes: {},
    receipts: [],
    prepared: { guards: [], apparatus: { scripts: [], entries: {} }, hidden: [], sources: '' },
    guards: { times: [], outputs: [], first: false },
    drafts: [],
    standing: { current: {}, best: {}, noisy: [], spread: {}, agreed: {}, carried: {}, carriedError: {} },
    trend: [],
    released: false,
    completed: 0,
    patience: 0,
    outages: 0,
    broken: 0,
    kept: [],
    deadEnds: [],
    reasons: {},
    spent: { usd: 0, input: 0, output: 0, calls: 0, known: true },
    hurried: false,
  };
}

export const rulesOf = ({ kpis, strategy, measurement }: Profile): Rules => ({
  kpis,
  strategy,
  maxPairs: measurement.max_pairs,
});

export const branchOf = (settings: Event.Settings): string => `kaizen/${settings.run_id}`;

/** The last kept commit of a worktree run. */
export const headOf = (state: RunState): string => state.kept.at(-1)?.commit ?? state.settings.origin?.commit ?? '';

export const isAutonomous = (state: RunState): boolean => state.released || state.profile.autonomy === 'autonomous';

export function iterationOf(state: RunState): Iteration {
  if (!state.iteration) throw new Error(`no iteration is under way at the step "${state.step}"`);
  return state.iteration;
}

export const proposalOf = (iteration: Iteration): Event.Proposal | undefined =>
  iteration.candidates[iteration.chosen ?? 0];

export const iterationFolder = (number: number): string => `iterations/${String(number).padStart(3, '0')}`;
