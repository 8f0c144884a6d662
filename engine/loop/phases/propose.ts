import { ask, type Reply } from '../ask.js';
import { changeBrief, withPlanAsked } from '../briefs/change.js';
import { proposeBrief } from '../briefs/iteration.js';
import { approvalBrief } from '../briefs/person.js';
import type { Proposal } from '../events.js';
import { documentsOf } from '../planned.js';
import { emptyProposal } from '../proposal.js';
import { reportedKpis } from '../reported.js';
import type { Run } from '../run.js';
import { isAutonomous, iterationOf, type RunState } from '../state.js';

const FAILURES = { declined: 'no_proposal', outage: 'agent_failed', unusable: 'apply_failed' };

function candidateOf({ answer, failure }: Reply<Proposal>, index: number, all: Reply<Proposal>[]): Proposal {
  if (!answer) return emptyProposal('No proposal', { code: FAILURES[failure.kind], text: failure.reason });
  const twin = all.findIndex((other) => answer.fingerprint && other.answer?.fingerprint === answer.fingerprint);
  const isRepeat = !answer.setback && twin >= 0 && twin < index;
  return isRepeat
    ? { ...answer, setback: { code: 'duplicate', text: `it is the same as candidate ${twin + 1}` } }
    : answer;
}

/** Without a model or rules to propose a change, the person who reports the values supplies it. */
const personMayPropose = ({ measurer, profile }: RunState): boolean =>
  measurer?.kind !== 'builtin' && reportedKpis(profile).length > 0;

/** One small change from each candidate, as edits, or no proposal. */
export async function propose(run: Run): Promise<void> {
  await run.workspace.current();
  const { settings, profile, agent, outcomes } = run.state;
  const isPossible = personMayPropose(run.state);
  // A run that began over MCP has no model when its values come in a terminal, weeks later. That must not end it.
  const wasDeclined =
    isPossible && (outcomes['propose 0'] as Reply<Proposal> | undefined)?.failure?.kind === 'declined';
  const isPersons = isPossible && (agent.name === 'builtin' || (wasDeclined && agent.name === 'mcp'));
  const documents = isPersons ? await documentsOf(run) : undefined;
  const length = isPersons || profile.is_process ? 1 : settings.candidates;
  if (length < settings.candidates) run.warn('People try one change at a time, so --candidates has no effect here.');
  const question = (index: number) =>
    documents ? changeBrief(run, documents) : withPlanAsked(run, proposeBrief(run, index));
  const asked = Array.from({ length }, (_, index) =>
    ask<'propose', Proposal>(run, 'propose', `propose ${index}${wasDeclined ? ' again' : ''}`, () => question(index)),
  );
  const replies = asked.filter((reply) => reply !== undefined);
  if (replies.length === asked.length) run.record({ type: 'proposed', candidates: replies.map(candidateOf) });
}

function needsApproval(state: RunState): boolean {
  const unattended = Number(/\d+/.exec(state.profile.autonomy)?.[0] ?? 0);
  return !isAutonomous(state) && iterationOf(state).number > unattended;
}

/** Where autonomy asks for it, a person sees each diff before any of its code runs. */
export async function approve(run: Run): Promise<void> {
  for (const [index, candidate] of iterationOf(run.state).candidates.entries()) {
    if (candidate.setback || !needsApproval(run.state)) continue;
    const answer = ask(run, 'approve', `approve ${index}`, () => approvalBrief(run, candidate))?.answer;
    if (!answer) return;
    if (answer.approved && answer.release) run.record({ type: 'released' });
    if (answer.approved) continue;
    const text = `a person rejected it${answer.note ? `: ${answer.note}` : ''}`;
    run.record({ type: 'rejected', candidate: index, setback: { code: 'rejected', text } });
  }
  run.record({ type: 'approved' });
}
