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
  /** Its values are estimates. */
  noisy: boolean;
}

export interface Cost {
  /** `null` where it is not known, as for an agent command. */
  cost_usd: number | null;
  /** False when `cost_usd` leaves out calls or runs whose price is unknown. */
  cost_known: boolean;
}

/** A kept change, as a person has to judge it. */
export interface Keep {
  iteration: number;
  /** With lookahead: every iteration whose change is in it. */
  iterations?: number[];
  title: string;
  commit: string | null;
  /** `calls`: those on which old and new code agreed. `unrun_lines`: the changed lines that none ran, as `path:line`. */
  behaviour?: { verdict: string; calls: number; unrun_lines: string[]; reason: string | null };
  /** Why it needs a person's eye, the gravest reason first. */
  doubts: string[];
  review_priority: number;
  flagged: boolean;
  /** The user's branch has it, or a copy of it. */
  taken: boolean;
}

export interface RunRow extends Cost {
  run_id: string;
  /** What `--run` takes: the id, behind `PLACE:`, and behind `user:` where a run of the project has the same. */
  ref: string;
  /** A short name of its project, where that is not the one that was asked about. */
  place: string;
  profile: string;
  level: 'project' | 'user';
  project: string;
  trail: string;
  /** `project` is kaizen's own copy of a repository that the fleet ran on. It has no files to merge into. */
  mirrored: boolean;
  /** Written by the original plugin. */
  original: boolean;
  /** `unfinished`: a run of the original plugin that recorded no end. */
  status: 'running' | 'paused' | 'interrupted' | 'unfinished' | 'done' | 'failed';
  started_at: string;
  updated_at: string;
  iterations_completed: number;
  iterations_kept: number;
  /** How many of those the user's branch has. */
  iterations_taken: number;
  kpis: KpiResult[];
  convergence_reason: string | null;
  adversarial_review: Verdict | null;
  /** Those that most need a person's eye come first. */
  keeps: Keep[];
  agent: string | null;
  measurer_hash: string | null;
  branch: string | null;
  base_commit: string | null;
  head_commit: string | null;
  merged_at: string | null;
  discarded_at: string | null;
  /** `null` where there is nothing to merge, or not yet. `contained`: a later run that builds on it holds its commits. */
  merge: 'waiting' | 'merged' | 'contained' | 'branch_deleted' | 'discarded' | null;
  contained_in: string | null;
  /** Why `kaizen merge` would refuse it now, such as a conflict. */
  obstacle: string | null;
  waiting_for: { task_id: string; kind: string; title: string } | null;
  error: string | null;
  /** What to do about the error. */
  fix: string | null;
}

/** Its gains and cost cover all that a merge would take, earlier runs included. */
export interface Waiting extends Cost {
  state: 'asking' | 'failed' | 'interrupted' | 'flagged' | 'paused' | 'blocked' | 'ready';
  /** The same, coarser. */
  needs: 'person' | 'merge' | 'resume';
  run: RunRow;
  title: string;
  kpis: KpiResult[];
  /** The address of its pull request. */
  pull_request: string | null;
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
  noisy: boolean;
  run_id: string;
}

export interface ProfileRow extends Cost {
  profile: string;
  /** What `kaizen history` takes: the name, behind `PLACE:`. */
  ref: string;
  place: string;
  runs: number;
  last_run_at: string;
  status: 'active' | 'converged';
  /** The largest gain of one run. */
  best_gain: Gain | null;
  iterations_kept: number;
  /** The leading KPI at the ends of the latest runs. */
  trend: { kpi: string; values: number[] } | null;
}

export interface ProjectRow extends Cost {
  project: string;
  place: string;
  runs: number;
  running: number;
  /** How many runs wait for a person, and how many only for a merge. */
  in_need: number;
  ready: number;
  last_run_at: string | null;
}

export interface ScheduleRow {
  id: string;
  profile: string;
  place: string;
  status: 'scheduled' | 'due' | 'running' | 'paused' | 'broken';
  when: string;
  /** In words, in the schedule's own time zone. */
  next: string;
  next_at: string | null;
  paused_because: string | null;
  last: { at: string; outcome: string; message: string; run_id: string | null } | null;
}

export interface Schedules {
  rows: ScheduleRow[];
  warnings: string[];
}

export interface Trajectory extends Pick<KpiResult, 'name' | 'direction' | 'unit' | 'observational' | 'noisy'> {
  points: { ref: string; baseline: number; current: number; interval: Interval | null; measurer_changed: boolean }[];
  first: number;
  last: number;
  /** What kaizen's runs changed. */
  own: { delta: number; gain_percent: number | null };
  /** What changed between them. */
  drift: { delta: number; gain_percent: number | null };
  returns: Returns | null;
  /** How many runs' gains are no part of `own`, since the last run did not start from them. */
  left_out: number;
}

export interface Delta {
  before: number | null;
  after: number | null;
  delta: number | null;
  direction: string | null;
  /** The 95% interval of `delta`. */
  interval: Interval | null;
}

/** What a person said to a change, before its trial or about its trade-off. */
export interface Answer {
  approved: boolean;
  about: 'proposal' | 'tradeoff';
  /** Counted from 1, where the iteration had several. */
  candidate?: number;
  note: string | null;
}

/** One of several proposals of an iteration, other than the one that was decided on. */
export interface OtherCandidate {
  candidate: number;
  title: string;
  /** What became of it, in words. */
  outcome: string;
  proposal?: string;
  diff?: string;
}

export interface IterationRow {
  iteration: number;
  /** `open`: not decided yet. `unknown`: its decision.json is damaged. */
  decision: 'keep' | 'revert' | 'escalate' | 'open' | 'unknown';
  /** A lookahead step: not kept by itself, but left standing for later changes to build on. */
  held: boolean;
  reason: string | null;
  reasoning: string;
  title: string | null;
  timestamp: string | null;
  commit: string | null;
  files: string[];
  /** `exact`, `sequential` or `weak`. */
  method: string | null;
  kpi_deltas: Record<string, Delta>;
  answers: Answer[];
  other_candidates: OtherCandidate[];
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
  /** It covers every project of the user's. */
  all: boolean;
  waiting: Waiting[];
  damaged: Damage[];
  /** How many entries a limit left out. */
  omitted: number;
}

export interface Overview extends View, Cost {
  view: 'overview';
  total_runs: number;
  projects: ProjectRow[];
  profiles: ProfileRow[];
  /** Only with `all`. */
  schedules?: Schedules;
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
  pull_request: string | null;
  /** Only with `pages`. */
  flames?: { before: FlameView; after?: FlameView };
  warnings: string[];
  effects?: KeptEffects;
}

export type HistoryView = Overview | ProfileView | RunView;
