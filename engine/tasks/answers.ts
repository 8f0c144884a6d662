import { z } from 'zod';
import { offeredInputSchema } from '../behaviour/verdict.js';
import { KaizenError } from '../errors.js';
import { findingSchema, hypothesisSchema } from '../loop/change.js';
import type { TaskKind } from '../loop/tasks.js';
import { KPI_NAME, kpiNameFrom } from '../profile/index.js';
import type { Veto } from '../workspace/change.js';
import type { Edit } from '../workspace/edits.js';
import { editSchema } from '../workspace/edits.js';

const text = z.string().trim().min(1);

const review = z.object({ verdict: z.enum(['passed', 'flagged']), findings: z.array(findingSchema).max(50) });
const approval = z.object({
  approved: z.boolean(),
  note: z.string().optional(),
  release: z.boolean().optional().describe('With an approval: run the rest without asking'),
});

const proposal = z
  .object({
    title: text.optional().describe('A commit subject'),
    rationale: z.string().optional(),
    edits: z.array(editSchema).optional(),
    expected_impact: z.union([z.string(), z.record(z.string(), z.unknown())]).optional(),
    risk: z.string().optional(),
    confidence: z.union([z.string(), z.number()]).optional(),
    plan: z.string().optional().describe('Only where a person reports the KPIs: who does what, and from when'),
    review_date: z.string().optional().describe('With a plan: when its effect will show, as YYYY-MM-DD'),
    no_proposal: text.optional().describe('Instead of all the above: why there is nothing to propose'),
  })
  .superRefine((answer, context) => {
    if (answer.no_proposal) {
      if (answer.edits?.length) context.addIssue({ code: 'custom', message: 'give edits or no_proposal, not both' });
      return;
    }
    const absent = { title: !answer.title, rationale: answer.rationale === undefined, edits: !answer.edits?.length };
    for (const [key] of Object.entries(absent).filter(([, isAbsent]) => isAbsent)) {
      context.addIssue({
        code: 'custom',
        path: [key],
        message: 'is needed, unless the answer is {no_proposal: REASON}',
      });
    }
  });

const newKpi = z.object({
  name: z
    .string()
    .describe('Such as lead_time')
    .transform(kpiNameFrom)
    .refine((name) => KPI_NAME.test(name), 'is a word or two, such as lead_time'),
  direction: z.enum(['minimize', 'maximize']),
  unit: z.string().trim().default(''),
  epsilon: z.union([z.string(), z.number()]).optional().describe('The smallest gain that counts, such as 0.5 or 5%'),
});

const report = z.object({
  kpis: z
    .record(z.string(), z.union([z.number(), z.string()], 'is a number, or a value as the person wrote it'))
    .describe('By name: a number, or the value as the person wrote it, such as "4,5" or "12 %"'),
  note: z.string().optional(),
});

const script = z.object({ path: text.describe('A new file, relative to the project'), source: text });

const ANSWERS = {
  write_measurer: z.object({ source: text }),
  write_benchmark: z.object({ workload: script, holdout: script }),
  review_measurer: review,
  review_run: review.extend({
    inputs: z.array(offeredInputSchema).max(20).optional().describe('Only where the brief asks for them'),
  }),
  analyze: z.object({ analysis: text, hypotheses: z.array(hypothesisSchema).max(20) }),
  propose: proposal,
  approve: approval,
  judge_tradeoff: approval,
  report_values: report,
  set_up: z.object({
    process: text.describe('The process, in a sentence or two'),
    documents: z.array(text).optional().describe('Paths of its SOPs and checklists, which the run may change'),
    kpis: z.array(newKpi).min(1).max(8),
  }),
} satisfies Record<TaskKind, z.ZodType>;

export type Answer<Kind extends TaskKind> = z.infer<(typeof ANSWERS)[Kind]>;

/** A change as an agent proposes it. One from kaizen's own code may hold bytes, or say why it could not be made. */
export type Proposal = Omit<Answer<'propose'>, 'edits'> & { edits?: Edit[]; veto?: Veto };

const schemas = new Map<TaskKind, Record<string, unknown>>();

/** Draft-07, which every model API takes. */
export function schemaForModels(shape: z.ZodType): Record<string, unknown> {
  const { $schema: _, ...schema } = z.toJSONSchema(shape, { target: 'draft-7', io: 'input' });
  return schema;
}

export function answerSchema(kind: TaskKind): Record<string, unknown> {
  if (!schemas.has(kind)) schemas.set(kind, schemaForModels(ANSWERS[kind]));
  return schemas.get(kind) ?? {};
}

/** Models often send JSON as a string, and `null` for what they mean to leave out. */
export function tidied(answer: unknown): unknown {
  try {
    const json = typeof answer === 'string' ? answer : JSON.stringify(answer);
    return JSON.parse(json, (_key, value) => value ?? undefined);
  } catch {
    return answer;
  }
}

export const isFlagged = ({ verdict, findings }: Answer<'review_run'>): boolean =>
  verdict === 'flagged' || findings.some(({ severity }) => severity === 'critical');

export const isAnswer = (kind: TaskKind, answer: unknown): boolean => ANSWERS[kind].safeParse(tidied(answer)).success;

export function parseAnswer<Kind extends TaskKind>(kind: Kind, answer: unknown): Answer<Kind> {
  const { data, error } = ANSWERS[kind].safeParse(tidied(answer));
  if (data) return data as Answer<Kind>;
  const problems = error.issues.slice(0, 5).map(({ path, message }) => `${path.join('.') || 'the answer'}: ${message}`);
  throw new KaizenError('answer', problems.join('; '));
}
