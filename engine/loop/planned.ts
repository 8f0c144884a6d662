import { KaizenError } from '../errors.js';
import { dayIn, REVIEW_DAYS, readDay } from '../reported/dates.js';
import { redact } from '../system/environment.js';
import { oneLine } from '../system/text.js';
import type { OpenTask, Proposal } from './events.js';
import { type Draft, takeProposal } from './proposal.js';
import { reportedKpis } from './reported.js';
import type { Run } from './run.js';

/** The files that a person may change, with those that the scope names and that have yet to be written. */
export async function documentsOf(run: Run): Promise<string[]> {
  const files = await (await run.workspace.current()).files();
  const isUnwritten = (path: string) =>
    /^[^*?{![]*\w\.\w+$/.test(path) && !files.some((file) => file.startsWith(`${path}/`));
  const named = run.state.profile.mutation_targets.defaults.filter(isUnwritten);
  return [...new Set([...named, ...files])].filter((path) => run.scope.allows(path)).sort();
}

export function reviewDateOf(written: string | undefined): string {
  const day = written?.trim() ? readDay(written) : dayIn(REVIEW_DAYS);
  if (day && day >= dayIn(0)) return day;
  const problem = `the review date "${oneLine(written ?? '', 60)}" is ${day ? 'in the past' : 'not a clear date'}`;
  throw new KaizenError('answer', `${problem}; write one such as ${dayIn(REVIEW_DAYS)}, or "3 weeks"`);
}

/** An agent command has only its output to say it in: a line `Plan: …`, and a line `Review: …`. */
function withPlan(draft: Draft): Pick<Proposal, 'plan' | 'review_date'> & Draft {
  const line = /^(plan|review(?=(?:[ _]date)?: *(?:in )?\d))(?:[ _]date)?: *(.*)\n?/gim;
  const lines = [...(draft.rationale ?? '').matchAll(line)];
  const said = (label: string) => lines.find(([, word]) => word?.toLowerCase() === label)?.[2];
  const plan =
    draft.plan?.trim() ||
    said('plan') ||
    'Tell everyone who does this work, and follow the changed text until the review date.';
  return {
    ...draft,
    rationale: draft.rationale?.replace(line, ''),
    plan: oneLine(redact(plan), 1500),
    review_date: reviewDateOf(draft.review_date ?? said('review')),
  };
}

/** Takes a proposal. Where people try it out and report, it also gets a plan and a review date. */
export async function takeChange(run: Run, task: OpenTask, draft: Draft): Promise<Proposal> {
  const { profile } = run.state;
  if (draft.no_proposal || reportedKpis(profile).length === 0) return takeProposal(run, draft);
  const planned = withPlan(draft);
  const proposal = await takeProposal(run, planned);
  // A person's slip costs no iteration: they are asked again.
  if (proposal.setback && task.role === 'person') throw new KaizenError('answer', proposal.setback.text);
  if (profile.is_process && !proposal.setback && proposal.change.length > 1) {
    const paths = proposal.change.map(({ path }) => path).join(', ');
    throw new KaizenError(
      'answer',
      `it changes ${paths}; an iteration changes one document, so that its effect can be told apart`,
    );
  }
  return { ...proposal, plan: planned.plan, review_date: planned.review_date };
}
