import { z } from 'zod';
import type { Rules } from '../ratchet/index.js';
import { kpiRuleSchema } from '../ratchet/index.js';
import { knobSchema } from './knobs.js';

const text = z.string();
const paths = z.array(text);

export const GUIDED_PHASES = ['bootstrap', 'measure', 'analyze', 'hypothesize', 'propose', 'apply', 'verify'] as const;

const kpiSchema = kpiRuleSchema.extend({
  description: text,
  unit: text,
  measurement_method: z.enum(['automated', 'user-reported', 'hybrid']),
  formula: text.optional(),
  pattern: text.optional(),
});

export const guardSchema = z.object({ name: text, command: text });

const sourceSchema = z.object({
  type: z.enum(['session_transcripts', 'config', 'git_history', 'memory', 'user_provided']),
  path: text.optional(),
  command: text.optional(),
  description: text.optional(),
});

/** What commands may do beyond the sandbox's defaults. */
const sandboxSchema = z.object({ network: z.boolean(), read: paths, write: paths, env: z.array(text) });
export type Sandbox = z.infer<typeof sandboxSchema>;

/** One sandbox with all that any of these allow, if any of them asks for one. */
export function sandboxOf(...settings: (boolean | Partial<Sandbox> | undefined)[]): Sandbox | undefined {
  if (!settings.some(Boolean)) return undefined;
  const given = settings.filter((each) => typeof each === 'object');
  const all = (key: 'read' | 'write' | 'env') => [...new Set(given.flatMap((each) => each[key] ?? []))];
  return { network: given.some(({ network }) => network), read: all('read'), write: all('write'), env: all('env') };
}

/** A profile with every default filled in, as a run stores it. What people may write is in schema.ts. */
export const resolvedProfileSchema = z.object({
  name: text,
  description: text,
  version: text,
  strategy: z.enum(['greedy', 'multi-objective']),
  autonomy: z.union([z.enum(['supervised', 'autonomous']), z.templateLiteral(['hybrid(', z.number(), ')'])]),
  /** 0 is no limit. */
  iteration_budget: z.number(),
  /** `epsilon` as written; each KPI already carries the one that applies to it. */
  convergence: z.object({
    epsilon: z.union([z.number(), text]),
    patience: z.number(),
    lookahead: z.number().optional(),
  }),
  initial_state: z.object({
    capture_strategy: z.enum(['automatic', 'manual', 'hybrid']),
    sources: z.array(sourceSchema),
  }),
  measurement: z.object({
    command: text.optional(),
    builtin: text.optional(),
    tool_generation: z.boolean(),
    language: z.enum(['python', 'typescript']),
    /** Seconds. */
    timeout: z.number().optional(),
    profiler: z.union([z.enum(['auto', 'off']), z.object({ command: text })]).optional(),
    decision_seconds: z.number().optional(),
    max_pairs: z.number().optional(),
  }),
  kpis: z.array(kpiSchema),
  guards: z.union([z.array(guardSchema), z.literal('auto')]),
  holdout: z.object({ command: text }).optional(),
  /** Present where a change must keep the behaviour the same. */
  behaviour: z.object({ command: text.optional(), tolerance: z.number().optional() }).optional(),
  mutation_targets: z.object({ defaults: paths, immutable: paths }),
  knobs: z.array(knobSchema).optional(),
  workspace: z.object({
    mode: z.enum(['worktree', 'in-place']),
    setup: text.optional(),
    link: paths.optional(),
    copy: paths.optional(),
  }),
  commit: z.object({ message: text }).optional(),
  sandbox: sandboxSchema.optional(),
  limits: z
    .object({ minutes: z.number(), usd: z.number(), tokens: z.number(), tries: z.number(), changed_lines: z.number() })
    .partial(),
  /** Set by a bundle: the changes are to how people work. One document at a time, with a plan, never unsupervised. */
  is_process: z.literal(true).optional(),
  /** The text before the first phase heading, and any later section that names no phase. */
  mission: text,
  guidance: z.partialRecord(z.enum(GUIDED_PHASES), text.optional()),
});

export type Profile = z.infer<typeof resolvedProfileSchema>;
export type GuidedPhase = (typeof GUIDED_PHASES)[number];
export type Kpi = z.infer<typeof kpiSchema>;
export type Guard = z.infer<typeof guardSchema>;
export type Source = z.infer<typeof sourceSchema>;

export const rulesOf = ({ kpis, strategy, measurement }: Profile): Rules => ({
  kpis,
  strategy,
  maxPairs: measurement.max_pairs,
  seconds: measurement.decision_seconds,
});

/** Nothing that one sample writes outside the workspace reaches the next. */
export const isContained = ({ sandbox }: Profile): boolean => sandbox?.write.length === 0;

/** The KPIs on which a person has the last word. */
export const reportedKpis = ({ kpis }: Profile): Kpi[] => kpis.filter((kpi) => kpi.measurement_method !== 'automated');

export const automatedKpis = ({ kpis }: Profile): Kpi[] => kpis.filter((kpi) => kpi.measurement_method === 'automated');
