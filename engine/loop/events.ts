import type { ErrorCode } from '../errors.js';
import type { HotSpot } from '../measure/contract.js';
import type { Measurer } from '../measure/measurer.js';
import type { Guard, LoadedProfile, Profile } from '../profile/index.js';
import type { Comparison, Standing, Values } from '../ratchet/index.js';
import type { StoredChange } from '../trail/blobs.js';
import type { Finding, StopReason } from '../trail/records.js';
import type { Apparatus } from '../workspace/integrity/apparatus.js';
import type { Origin } from '../workspace/project.js';
import type { Hypothesis, Role, TaskKind } from './tasks.js';

/** Who answers a run's agent tasks. `mcp` is whichever model is connected. */
export interface AgentChoice {
  name: 'builtin' | 'command' | 'claude' | 'anthropic' | 'openai' | 'mcp';
  command?: string;
  models?: Partial<Record<Role, string>>;
  base_url?: string;
}

/** All that is fixed when a run starts. */
export interface Settings {
  run_id: string;
  project: string;
  user: boolean;
  /** With the overrides applied. */
  profile: Profile;
  profile_file?: Pick<LoadedProfile, 'file' | 'origin'>;
  /** The hashes of the profile's files, by absolute path. */
  pins: Record<string, string>;
  scope_overrides: string[];
  agent: AgentChoice;
  candidates: number;
  /** Absent in place. */
  origin?: Origin;
  previous?: { run_id: string; current: Values; measurer_hash: string | null };
  /** A run whose unmerged branch this one starts from. */
  builds_on?: string;
  schedule?: string;
  warnings: string[];
}

export interface Prepared {
  guards: Guard[];
  apparatus: Apparatus;
  /** The holdout's files, and the profile: no agent reads them. */
  hidden: string[];
  /** The profile's sources, summarised. */
  sources: string;
}

export interface GuardsChecked {
  /** Milliseconds, in the guards' order. */
  times: number[];
  /** What they leave in the workspace. */
  outputs: string[];
  /** They build something, so they run before the measurer. */
  first: boolean;
}

/** One look at the KPIs. */
export interface Snapshot {
  timestamp: string;
  kpis: Values;
  source: 'automated' | 'user-reported' | 'hybrid';
  execution_time_ms: number;
  warnings: string[];
  hot_spots: HotSpot[];
  /** The measurer's other details, as short JSON. */
  details?: string;
  reused?: true;
  note?: string;
}

export interface Baseline {
  snapshot: Snapshot;
  samples: Values[];
  standing: Standing;
  /** How often the measurer printed each KPI. */
  printed: Record<string, number>;
  /** What each KPI was printed in, to which later samples are converted. */
  units?: Record<string, string>;
  outputs: string[];
  holdout?: { standing: Standing; ms: number };
}

/** Why a change is not kept, other than its numbers. */
export interface Setback {
  code: string;
  text: string;
  /** The last lines of a command that failed. */
  output?: string;
}

export interface Proposal {
  title: string;
  rationale: string;
  expected_impact?: string;
  risk?: string;
  confidence?: string;
  /** Where a person reports the effect: who does what to put the change into practice, and when to look (YYYY-MM-DD). */
  plan?: string;
  review_date?: string;
  change: StoredChange[];
  /** The same for the same lines changed in the same way. */
  patch_id?: string;
  /** The same for the same change to the same code, judged by the same rules. */
  fingerprint?: string;
  setback?: Setback;
}

export interface GuardResult {
  name: string;
  passed: boolean;
  ms: number;
  flaky?: true;
}

/** What trying a change showed. */
export interface Trial {
  snapshot?: Snapshot;
  comparison?: Comparison;
  guards: GuardResult[];
  holdout?: Comparison;
  setback?: Setback;
}

export interface Decision {
  decision: 'keep' | 'revert';
  reason: string;
  reasoning: string;
  commit?: string;
  tree?: string;
  commit_skipped?: string;
  standing: Standing;
  holdout?: Standing;
}

export interface DeadEnd {
  run_id: string;
  iteration: number;
  title: string;
  files: string[];
  reason: string;
  why: string;
  output?: string;
  patch_id?: string;
  /** Absent where the same change deserves another try. */
  fingerprint?: string;
}

export interface Usage {
  model: string;
  input_tokens: number;
  output_tokens: number;
  /** `null` where the price is unknown. */
  cost_usd: number | null;
}

export interface OpenTask {
  id: string;
  kind: TaskKind;
  role: Role | 'person';
  /** Names it among the tasks of one step. */
  key: string;
  title: string;
  brief: string;
  /** The values of hybrid KPIs, for a person to confirm. */
  measured?: Values;
  /** Why earlier answers went back. */
  refusals: string[];
}

/** `declined`: this agent does not do such tasks. `outage`: it could not be reached. `unusable`: its answers were. */
export interface Failure {
  kind: 'declined' | 'outage' | 'unusable';
  reason: string;
}

export type Outcome = { answer: unknown; via: string } | { failure: Failure };

export interface Stop {
  reason: StopReason;
  error?: { code: ErrorCode; message: string; fix?: string };
}

export interface Review {
  verdict: 'passed' | 'flagged' | 'skipped';
  findings: Finding[];
  /** Why no model reviewed. */
  note?: string;
}

export type Happening =
  | { type: 'started'; settings: Settings }
  | { type: 'prepared'; prepared: Prepared; dead_ends: DeadEnd[] }
  | { type: 'defined'; profile?: Profile }
  | { type: 'guards_checked'; guards: GuardsChecked }
  | { type: 'measurer_refused'; source: string; problems: string[] }
  | { type: 'measurer_ready'; measurer: Measurer }
  | { type: 'baseline'; baseline: Baseline }
  | { type: 'measured'; iteration: number; snapshot: Snapshot; standing?: Standing }
  | { type: 'analyzed'; text: string }
  | { type: 'hypothesized'; analysis?: string; hypotheses: Hypothesis[]; note?: string }
  | { type: 'proposed'; candidates: Proposal[] }
  | { type: 'rejected'; candidate: number; setback: Setback }
  | { type: 'approved' }
  | { type: 'applying'; candidate: number; standing?: Standing }
  | { type: 'auditioned'; candidate: number; trial: Trial }
  | { type: 'chosen'; candidate: number }
  | { type: 'applied'; setback?: Setback }
  | { type: 'verified'; trial: Trial }
  | { type: 'decided'; decision: Decision; dead_ends: DeadEnd[] }
  | { type: 'logged'; stop?: Stop }
  | { type: 'stopped'; stop: Stop }
  | { type: 'hurried' }
  | { type: 'concluded'; total?: Comparison }
  | { type: 'reviewed'; review: Review }
  | { type: 'finished' }
  | { type: 'merged'; commit: string; into: string }
  | { type: 'asked'; task: OpenTask }
  | { type: 'refused'; task_id: string; reason: string }
  | { type: 'answered'; task_id: string; outcome: Outcome; answer_hash?: string }
  | { type: 'released' }
  | { type: 'spent'; task_id: string; usage: Usage }
  | { type: 'agent_changed'; agent: AgentChoice }
  | { type: 'warned'; text: string };

/** `active_ms` is the run's working time so far, without its pauses. */
export type RunEvent = Happening & { at: string; active_ms: number };
