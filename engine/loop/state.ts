import type { MeasurerRecord } from '../measure/config.js';
import type { HotSpot } from '../measure/contract.js';
import type { Snapshot } from '../measure/snapshot.js';
import type { Profile } from '../profile/index.js';
import type { Comparison, Ratchet, Values } from '../ratchet/index.js';
import type { Candidate, DeadEnd, Decision, Evidence, Hypothesis, Part, Review, Waiting } from './change.js';
import type { Baseline, GuardsChecked, Happening, Prepared, Stop } from './events.js';
import type { AgentChoice, Settings } from './settings.js';
import type { OpenTask, TaskOutcome } from './tasks.js';
import type { TriedSetting } from './tuning.js';

/** A run, as a fold over its journal. */
export interface RunState {
  settings: Settings;
  /** The settings' profile, with what a person defined at set-up. */
  profile: Profile;
  agent: AgentChoice;
  /** The types of the events so far. */
  happened: readonly Happening['type'][];
  startedAt: string;
  updatedAt: string;
  activeMs: number;
  warnings: string[];

  tasks: OpenTask[];
  tasksAsked: number;
  lastAnswered?: OpenTask['role'];
  /** By task key, for the iteration at hand. */
  outcomes: Record<string, TaskOutcome>;
  /** The latest answers, by which a repeated one is known. */
  receipts: { task_id: string; hash: string }[];
  /** A person has let the rest run without asking. */
  isReleased: boolean;
  /** They did so while they judged a trade-off, so they still want to judge those. */
  judgesTradeoffs?: boolean;

  prepared: Prepared;
  guards: GuardsChecked;
  /** Generated measurers that went back for repair. */
  refusedScripts: { source: string; problems: string[] }[];
  measurer?: MeasurerRecord;
  baseline?: Baseline;
  ratchet: Ratchet;
  holdout?: Ratchet;
  /** The newest measurement of the last kept code. */
  latest?: Snapshot;
  /** The KPIs at the start of the last few iterations. */
  trend: Values[];
  iteration?: Iteration;
  /** The analyzer's latest answer, which several iterations use. */
  analysis?: { iteration: number; text: string; hypotheses: Hypothesis[] };
  /** What people have asked for, oldest first. */
  wishes: { id: string; text: string }[];
  /** The hot spots at which patience ran out, by `nameOfSpot`. */
  exhausted: string[];

  completed: number;
  /** How much patience is spent: iterations in a row without a keep. */
  patience: number;
  /** Agent outages in a row. */
  outages: number;
  /** Iterations in a row in which a guard or the measurer failed on the unchanged code. */
  broken: number;
  kept: KeptChange[];
  /** The steps that stand on top of the last keep, and all of them as one change. */
  held?: { steps: Part[]; change: Part['change'] };
  waiting: Waiting[];
  deadEnds: DeadEnd[];
  settingsTried: TriedSetting[];
  /** How many iterations ended for each reason. */
  reasons: Record<string, number>;
  spent: { usd: number; input: number; output: number; calls: number; known: boolean };

  isPaused?: boolean;
  stop?: Stop;
  /** Asked to stop again, or out of time: the last steps that take long are left out. */
  isCutShort: boolean;
  total?: Comparison;
  review?: Review;
  mergedAt?: string;
  discardedAt?: string;
}

export interface Iteration {
  number: number;
  /** The types of its events so far. */
  happened: readonly Happening['type'][];
  snapshot: Snapshot;
  /** The engine's own analysis. */
  facts: string;
  analysis?: string;
  analysisNote?: string;
  hypotheses: Hypothesis[];
  /** How many drafts were tried. */
  tries: number;
  candidates: Candidate[];
  /** The last candidate mends one that broke a guard or the measurer. */
  isRepaired: boolean;
  /** When the broken one had been taken out, and its repair was asked for. */
  repairAskedAt?: string;
  /** Among several candidates: what a first trial of each showed, and which was best. */
  firstTrials: Record<number, Evidence>;
  chosen?: number;
  /** The candidate that may be in the workspace, and whether it is known to be. */
  onTrial?: number;
  isApplied: boolean;
  /** On the one candidate that is decided. */
  evidence?: Evidence;
  decision?: Decision;
}

export interface KeptChange
  extends Pick<Decision, 'commit' | 'tree' | 'commit_skipped' | 'doubts'>,
    Pick<Evidence, 'behaviour'>,
    Pick<Comparison, 'deltas' | 'method'> {
  iteration: number;
  title: string;
  files: string[];
  /** Where it holds the steps of several iterations: all of those. */
  iterations?: number[];
}

export function initialState(settings: Settings, at: string): RunState {
  return {
    settings,
    profile: settings.profile,
    agent: settings.agent,
    happened: [],
    startedAt: at,
    updatedAt: at,
    activeMs: 0,
    warnings: settings.warnings,
    tasks: [],
    tasksAsked: 0,
    outcomes: {},
    receipts: [],
    isReleased: false,
    prepared: {
      guards: [],
      protectedFiles: { scripts: [], entries: {} },
      hidden: [],
      sources: '',
      hasReferences: false,
    },
    guards: { times: [], outputs: [], first: false },
    refusedScripts: [],
    ratchet: { current: {}, best: {}, noisy: [], spread: {}, agreed: {}, carried: {}, carriedError: {} },
    trend: [],
    wishes: settings.goal ? [{ id: 'goal', text: settings.goal }] : [],
    exhausted: [],
    completed: 0,
    patience: 0,
    outages: 0,
    broken: 0,
    kept: [],
    waiting: [],
    deadEnds: [],
    settingsTried: [],
    reasons: {},
    spent: { usd: 0, input: 0, output: 0, calls: 0, known: true },
    isCutShort: false,
  };
}

/** The last kept commit, or the one of so many keeps before it. Empty in place. */
export const headOf = ({ kept, settings }: RunState, keepsAgo = 0): string =>
  kept.at(-1 - keepsAgo)?.commit ?? settings.origin?.commit ?? '';

export const hasEnded = (state: RunState): boolean => state.happened.includes('finished');

export const isAutonomous = (state: RunState): boolean => state.isReleased || state.profile.autonomy === 'autonomous';

/** What the guards and the measurer leave behind when nothing is wrong. Unknown until the baseline is taken. */
export const usualOutputs = ({ guards, baseline }: RunState): Set<string> | undefined =>
  baseline && new Set([...guards.outputs, ...baseline.outputs]);

/** A function keeps its name when the lines above it change. */
export const nameOfSpot = ({ file, line, function: name }: HotSpot): string =>
  name ? `${name} in ${file}` : `${file}:${line}`;

/** The hot spots at which patience has not run out, worst first. */
export const openSpots = ({ latest, iteration, exhausted }: RunState): HotSpot[] =>
  (iteration?.snapshot ?? latest)?.hot_spots.filter((spot) => !exhausted.includes(nameOfSpot(spot))) ?? [];

const USUAL_TRIES = 5;

export const triesLeft = ({ profile, iteration }: RunState): number =>
  (profile.limits.tries ?? USUAL_TRIES) - (iteration?.tries ?? 0);

export function iterationOf(state: RunState): Iteration {
  if (!state.iteration) throw new Error('no iteration is under way');
  return state.iteration;
}

export const isChoosing = ({ candidates, chosen }: Iteration): boolean => candidates.length > 1 && chosen === undefined;

/** The candidate that the iteration's decision is about. */
export const chosenOf = ({ candidates, chosen = 0 }: Iteration): Candidate | undefined => candidates[chosen];

/** Its folder in the trail. Among several candidates, each has one below it. */
export function iterationFolder(number: number, candidate?: number): string {
  const folder = `iterations/${String(number).padStart(3, '0')}`;
  return candidate === undefined ? folder : `${folder}/candidates/${candidate + 1}`;
}

export const patchPathOf = ({ number, candidates }: Iteration, candidate: number): string =>
  `${iterationFolder(number, candidates.length > 1 ? candidate : undefined)}/diff.patch`;
