import type { KpiRule } from '../ratchet/index.js';

export type Autonomy = 'supervised' | 'autonomous' | `hybrid(${number})`;
export type GuidedPhase = 'bootstrap' | 'measure' | 'analyze' | 'hypothesize' | 'propose' | 'apply' | 'verify';

export interface Kpi extends KpiRule {
  description: string;
  unit: string;
  measurement_method: 'automated' | 'user-reported' | 'hybrid';
  formula?: string;
  pattern?: string;
}

export interface Guard {
  name: string;
  command: string;
}

export interface Source {
  type: 'session_transcripts' | 'config' | 'git_history' | 'memory' | 'user_provided';
  path?: string;
  command?: string;
  description?: string;
}

/** A profile with every default filled in. It is plain JSON: a run stores it in its journal. */
export interface Profile {
  name: string;
  description: string;
  version: string;
  strategy: 'greedy' | 'multi-objective';
  autonomy: Autonomy;
  /** 0 is no limit. */
  iteration_budget: number;
  /** `epsilon` as written; each KPI already carries the one that applies to it. */
  convergence: { epsilon: number | string; patience: number };
  initial_state: { capture_strategy: 'automatic' | 'manual' | 'hybrid'; sources: Source[] };
  measurement: {
    command?: string;
    builtin?: string;
    tool_generation: boolean;
    language: 'python' | 'typescript';
    /** Seconds. */
    timeout?: number;
    max_pairs: number;
  };
  kpis: Kpi[];
  guards: Guard[] | 'auto';
  holdout?: { command: string };
  mutation_targets: { defaults: string[]; immutable: string[] };
  workspace: { mode: 'worktree' | 'in-place'; setup?: string; link?: string[]; copy?: string[] };
  limits: { minutes?: number; usd?: number; tokens?: number; changed_lines?: number };
  /** Set by a bundle: the changes are to how people work. One document at a time, with a plan, never unsupervised. */
  is_process?: true;
  /** The text before the first phase heading, and any later section that names no phase. */
  mission: string;
  guidance: Partial<Record<GuidedPhase, string>>;
}
