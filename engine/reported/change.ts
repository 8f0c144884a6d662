// A change that people put into practice: who proposes it, and its plan.

import { basename, join } from 'node:path';
import { outOfBounds } from '../checks/paths.js';
import { KaizenError } from '../errors.js';
import type { Candidate } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import { iterationFolder, iterationOf } from '../loop/state.js';
import type { OpenTask } from '../loop/tasks.js';
import type { Profile } from '../profile/index.js';
import { reportedKpis } from '../profile/index.js';
import { redact } from '../system/environment.js';
import { sha256 } from '../system/files.js';
import { oneLine } from '../system/text.js';
import type { Proposal } from '../tasks/answers.js';
import { replyTo } from '../tasks/ask.js';
import { canonicalPath, unsafePath } from '../workspace/paths.js';
import { Scope } from '../workspace/scope.js';
import type { Workspace } from '../workspace/workspace.js';
import { dayIn, REVIEW_DAYS, readDay } from './dates.js';

/** The files that a person may change, with those that the scope names and that have yet to be written. */
export async function documentsIn(workspace: Workspace, profile: Profile): Promise<string[]> {
  const files = await (await workspace.current()).files();
  const isUnwritten = (path: string) =>
    /^[^*?{![]*\w\.\w+$/.test(path) && !files.some((file) => file.startsWith(`${path}/`));
  const named = profile.mutation_targets.defaults.filter(isUnwritten);
  return [...new Set([...named, ...files])].filter((path) => Scope.of(profile).allows(path)).sort();
}

/** The path for a new document, in the scope's first folder. */
export const newDocument = (profile: Profile, name: string): string => join(Scope.of(profile).bases()[0] ?? '', name);

/** The document that a person means by this path, and why it may not change, if so. */
export function documentAt(root: string, profile: Profile, typed: string): { path: string; fault?: string } {
  const path = canonicalPath(root, typed);
  return { path, fault: (unsafePath(root, path) ?? outOfBounds(Scope.of(profile), path))?.text };
}

/** Where a person edits a copy of a document. An unfinished copy is found again until the document changes. */
export function copyPathOf(state: RunState, path: string, original: Buffer): string {
  const folder = `draft-${sha256(path + sha256(original)).slice(0, 6)}`;
  return join(iterationFolder(iterationOf(state).number), folder, basename(path));
}

/** Without a model or rules to propose a change, the person who reports the values supplies it. */
export function whoProposes(state: RunState): { isPerson: boolean; wasDeclined: boolean } {
  const { measurer, profile, agent } = state;
  const isPossible = measurer?.kind !== 'builtin' && reportedKpis(profile).length > 0;
  // A run that began over MCP has no model when its values come in a terminal, weeks later. That must not end it.
  const wasDeclined = isPossible && replyTo(state, 'propose 0')?.failure?.kind === 'declined';
  return { isPerson: isPossible && (agent.name === 'builtin' || (wasDeclined && agent.name === 'mcp')), wasDeclined };
}

export function reviewDateOf(written: string | undefined): string {
  const day = written?.trim() ? readDay(written) : dayIn(REVIEW_DAYS);
  if (day && day >= dayIn(0)) return day;
  const problem = `the review date "${oneLine(written ?? '', 60)}" is ${day ? 'in the past' : 'not a clear date'}`;
  throw new KaizenError('answer', `${problem}; write one such as ${dayIn(REVIEW_DAYS)}, or "3 weeks"`);
}

/** An agent command has only its output to say it in: a line `Plan: …`, and a line `Review: …`. */
function planIn({ rationale, plan, review_date }: Proposal) {
  const line = /^(plan|review(?=(?:[ _]date)?: *(?:in )?\d))(?:[ _]date)?: *(.*)\n?/gim;
  const lines = [...(rationale ?? '').matchAll(line)];
  const said = (label: string) => lines.find(([, word]) => word?.toLowerCase() === label)?.[2];
  const text =
    plan?.trim() ||
    said('plan') ||
    'Tell everyone who does this work, and follow the changed text until the review date.';
  return {
    rationale: rationale?.replace(line, ''),
    plan: oneLine(redact(text), 1500),
    review_date: reviewDateOf(review_date ?? said('review')),
  };
}

/** Makes the candidate. Where people try it out and report, it also gets a plan and a review date. */
export async function withPlan(
  profile: Profile,
  task: OpenTask,
  proposal: Proposal,
  toCandidate: (proposal: Proposal) => Promise<Candidate>,
): Promise<Candidate> {
  if (proposal.no_proposal || reportedKpis(profile).length === 0) return toCandidate(proposal);
  const { rationale, ...plan } = planIn(proposal);
  const candidate = await toCandidate({ ...proposal, rationale });
  // A person's slip costs no iteration: they are asked again.
  if (candidate.veto && task.role === 'person') throw new KaizenError('answer', candidate.veto.text);
  if (profile.is_process && !candidate.veto && candidate.change.length > 1) {
    const paths = candidate.change.map(({ path }) => path).join(', ');
    throw new KaizenError(
      'answer',
      `it changes ${paths}; an iteration changes one document, so that its effect can be told apart`,
    );
  }
  return { ...candidate, ...plan };
}
