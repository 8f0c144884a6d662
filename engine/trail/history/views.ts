// What history shows: plain JSON, which every format and the dashboard are drawn from. Gains are in percent, and
// positive is better, whichever way the KPI points.

export type Direction = 'minimize' | 'maximize';
export type Interval = [number, number];
export type Verdict = 'passed' | 'flagged' | 'skipped';
export type Returns = 'accelerating' | 'steady' | 'diminishing';

export interface KpiResult {
  name: string;
  /** `null` where no record tells. */
  direction: Direction | null;
  unit: string;
  observational: boolean;
  baseline: number | null;
  current: number | null;
  gain_percent: number | null;
  /** What the user's own edits moved during a run in place. It is no part of the gain. */
  drift?: number;
  /** The 95% interval of `current - baseline`, for a noisy KPI. */
  interval: Interval | null;
}

export interface RunRow {
  run_id: string;
  /** What `--run` takes: the id, with `user:` in front where a run of the project has the same. */
  ref: string;
  profile: string;
  level: 'project' | 'user';
  project: string;
  trail: string;
  /** Written by the original plugin. */
  original: boolean;
  /** `unfinished`: a run of the original plugin that recorded no end. */
  status: 'running' | 'paused' | 'interrupted' | 'unfinished' | 'done' | 'failed';
  started_at: string;
  updated_at: string;
  iterations_completed: number;
  iterations_kept: number;
  kpis: KpiResult[];
  convergence_reason: string | null;
  adversarial_review: Verdict | null;
  /** `null` where it is not known, as for an agent command. */
  cost_usd: number | null;
  /** False when `cost_usd` leaves out calls whose price is unknown. */
  cost_known: boolean;
  agent: string | null;
  measurer_hash: string | null;
  branch: string | null;
  base_commit: string | null;
  head_commit: string | null;
  merged_at: string | null;
  /** `null` where there is nothing to merge, or not yet. `contained`: a later run that builds on it holds its commits. */
  merge: 'waiting' | 'merged' | 'contained' | 'branch_deleted' | null;
  contained_in: string | null;
  waiting_for: { task_id: string; kind: string; title: string } | null;
  error: string | null;
}

export interface Waiting {
  needs: 'person' | 'merge' | 'resume';
  run: RunRow;
  title: string;
  commands: string[];
}

export interface Damage {
  run_id: string;
  trail: string;
  problem: string;
  /** False when the run is left out. */
  shown: boolean;
}

export interface Gain {
  kpi: string;
  /** A gain from zero has none. */
  percent: number | null;
  baseline: number | null;
  current: number | null;
  run_id: string;
}

export interface ProfileRow {
  profile: string;
  runs: number;
  last_run_at: string;
  status: 'active' | 'converged';
  /** The largest gain of one run. */
  best_gain: Gain | null;
  iterations_kept: number;
  cost_usd: number | null;
  /** The leading KPI at the ends of the latest runs. */
  trend: { kpi: string; values: number[] } | null;
}

export interface Trajectory extends Pick<KpiResult, 'name' | 'direction' | 'unit' | 'observational'> {
  points: { ref: string; baseline: number; current: number; interval: Interval | null; measurer_changed: boolean }[];
  first: number;
  last: number;
  /** What kaizen's runs changed. */
  own: { delta: number; gain_percent: number | null };
  /** What changed between them. */
  drift: { delta: number; gain_percent: number | null };
  returns: Returns | null;
}

export interface Delta {
  before: number | null;
  after: number | null;
  delta: number | null;
  direction: string | null;
  /** The 95% interval of `delta`. */
  interval: Interval | null;
}

export interface IterationRow {
  iteration: number;
  /** `open`: not decided yet. `unknown`: its decision.json is damaged. */
  decision: 'keep' | 'revert' | 'escalate' | 'open' | 'unknown';
  reason: string | null;
  reasoning: string;
  title: string | null;
  timestamp: string | null;
  commit: string | null;
  files: string[];
  /** `exact`, `sequential` or `weak`. */
  method: string | null;
  kpi_deltas: Record<string, Delta>;
  /** The proposal of a kept change; with `pages`, of every one. */
  proposal?: string;
  analysis?: string;
  diff?: string;
  /** What a failing guard or measurer printed. */
  output?: string;
}

/** Transcripts from before and after a kept change. */
export interface KeptEffects {
  note: string;
  /** The first row is the header. */
  table: string[][];
}

/** Where the benchmark's time went. */
export interface FlameView {
  /** The last one kept by then, or 0. */
  iteration: number;
  in_scope_percent: number;
  hot_spots: { file: string; line: number; function?: string; value: number }[];
  functions: [name: string, place: string, isInScope: boolean][];
  /** A box comes before those that it calls. */
  boxes: [depth: number, functionIndex: number, percent: number][];
}

interface View {
  format_version: number;
  project: string;
  waiting: Waiting[];
  damaged: Damage[];
  /** How many entries a limit left out. */
  omitted: number;
}

export interface Overview extends View {
  view: 'overview';
  total_runs: number;
  profiles: ProfileRow[];
  /** Newest first. */
  recent: RunRow[];
}

export interface ProfileView extends View, Omit<ProfileRow, 'runs' | 'trend'> {
  view: 'profile';
  total_runs: number;
  /** Oldest first. */
  runs: (RunRow & { measurer_changed: boolean })[];
  kpis: Trajectory[];
  returns: Returns | null;
  reviews: Record<Verdict, number>;
  notes: string[];
  advice: string | null;
  effects?: KeptEffects;
}

export interface RunView extends View {
  view: 'run';
  run: RunRow;
  iterations: IterationRow[];
  findings: { severity: string; text: string }[];
  /** adversarial-review.md; without `pages`, only where it is all that there is of the findings. */
  review?: string;
  usage: { model_calls: number; input_tokens: number; output_tokens: number; active_seconds: number } | null;
  builds_on: string | null;
  /** Only with `pages`. */
  flames?: { before: FlameView; after?: FlameView };
  warnings: string[];
  effects?: KeptEffects;
}

export type HistoryView = Overview | ProfileView | RunView;
