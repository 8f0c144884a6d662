import { join } from 'node:path';
import { judge, settle } from '../../ratchet/index.js';
import { oneLine } from '../../system/text.js';
import { EDITED_MEANWHILE } from '../../workspace/change.js';
import { copiesInGit } from '../../workspace/git-copies.js';
import { ask } from '../ask.js';
import { tradeoffBrief } from '../briefs/person.js';
import { commitMessage } from '../commit-message.js';
import type { DeadEnd, Decision, Proposal, Setback, Trial } from '../events.js';
import type { Run } from '../run.js';
import { isAutonomous, iterationFolder, iterationOf, proposalOf, type RunState, rulesOf } from '../state.js';

type Ruling = Pick<Decision, 'decision' | 'reason' | 'reasoning'>;

/** Nothing was learnt about the change itself. */
const NO_DEAD_END =
  /^(no_proposal|agent_failed|interrupted|duplicate|dead_end|outranked|guard_broken|guard_flaky|measurer_broken|edited_meanwhile)$/;

const sentence = (text: string): string =>
  `${text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/\.$/, '')}.`;

const setBack = ({ code, text }: Setback): Ruling => ({ decision: 'revert', reason: code, reasoning: sentence(text) });

/** What a trial says by itself. A trade-off comes back as a revert with the reason `tradeoff`. */
function rulingOn(state: RunState, proposal: Proposal | undefined, trial: Trial | undefined): Ruling {
  const setback = proposal?.setback ?? trial?.setback;
  if (setback) return setBack(setback);
  if (!trial?.comparison)
    return setBack({ code: 'interrupted', text: 'the run stopped before the change was verified' });
  const { outcome, reason, reasoning } = judge(rulesOf(state.profile), trial.comparison);
  return { decision: outcome === 'keep' ? 'keep' : 'revert', reason, reasoning };
}

function rule(run: Run): Ruling | undefined {
  const iteration = iterationOf(run.state);
  const { stop } = run.state;
  if (stop?.reason === 'adversarial_flag') return setBack({ code: 'tampered', text: stop.error?.message ?? '' });
  const ruling = rulingOn(run.state, proposalOf(iteration), iteration.trial);
  if (ruling.reason !== 'tradeoff') return ruling;
  if (stop || isAutonomous(run.state))
    return {
      ...ruling,
      reasoning: `${ruling.reasoning} ${stop ? 'The run stopped before anyone judged it' : 'Nobody was there to judge it'}.`,
    };
  const answer = ask(run, 'judge_tradeoff', 'tradeoff', () => tradeoffBrief(run, ruling.reasoning))?.answer;
  if (!answer) return undefined;
  if (answer.approved && answer.release) run.record({ type: 'released' });
  const verdict = `A person ${answer.approved ? 'accepted' : 'rejected'} the trade-off${answer.note ? `: ${answer.note}` : '.'}`;
  return {
    decision: answer.approved ? 'keep' : 'revert',
    reason: 'tradeoff',
    reasoning: `${ruling.reasoning} ${verdict}`,
  };
}

function deadEnds(run: Run, chosen: Ruling): DeadEnd[] {
  const { candidates, auditions, number, trial, chosen: winner = 0 } = iterationOf(run.state);
  return candidates.flatMap((candidate, index) => {
    const tried = index === winner ? trial : auditions[index];
    const { decision, reason, reasoning } = index === winner ? chosen : rulingOn(run.state, candidate, tried);
    if (decision === 'keep' || NO_DEAD_END.test(reason)) return [];
    // A refusal costs nothing to repeat, and the scope may be another one next time.
    const wasTried = !candidate.setback || reason === 'rejected';
    return {
      run_id: run.id,
      iteration: number,
      title: candidate.title,
      files: candidate.change.slice(0, 3).map(({ path }) => path),
      reason,
      why: oneLine(reasoning, 300),
      output: tried?.setback?.output?.split('\n').slice(-8).join('\n').slice(-700),
      patch_id: candidate.patch_id,
      fingerprint: wasTried ? candidate.fingerprint : undefined,
    };
  });
}

async function takeBack(run: Run): Promise<void> {
  const { candidates, onTrial, trial } = iterationOf(run.state);
  if (onTrial === undefined) return;
  const { origin } = run.state.settings;
  // A worktree that is about to be removed needs no cleaning.
  if (origin && run.state.stop) return;
  // A trial that went no further than its samples has swept after the last of them.
  const isSwept = Boolean(trial?.comparison) && !trial?.setback && trial?.guards.length === 0;
  const leftAlone = await run.workspace.revert(run.blobs.load(candidates[onTrial]?.change ?? []), isSwept);
  if (leftAlone.length === 0 && run.state.profile.is_process)
    run.warn(
      `"${candidates[onTrial]?.title}" was taken back. Tell those who do the work, or they will go on following it.`,
    );
  if (leftAlone.length === 0 || iterationOf(run.state).trial?.setback?.code === 'edited_meanwhile') return;
  const { number } = iterationOf(run.state);
  run.warn(
    `You edited ${leftAlone.join(', ')} meanwhile, so iteration ${number}'s change is still there; its diff.patch shows what to take out.`,
  );
}

/** In place, the user's own git commands may have taken along a candidate that was not kept. */
async function warnOfCopies(run: Run, isKept: boolean): Promise<void> {
  const { candidates, auditions, onTrial, chosen = 0, number, snapshot } = iterationOf(run.state);
  for (const [index, { change }] of run.state.settings.origin ? [] : candidates.entries()) {
    if ((isKept && index === chosen) || !(auditions[index] || index === onTrial)) continue;
    const folder = join(run.folder, iterationFolder(number), candidates.length > 1 ? `candidates/${index + 1}` : '');
    const since = Date.parse(snapshot.timestamp);
    for (const copy of await copiesInGit(run.project, run.blobs.load(change), since, join(folder, 'diff.patch')))
      run.warn(`Iteration ${number}'s change was not kept, but ${copy}`);
  }
}

/** Keeps, as one commit, or reverts exactly. */
export async function decide(run: Run): Promise<void> {
  const ruled = rule(run);
  if (!ruled) return;
  const iteration = iterationOf(run.state);
  const { profile, standing, holdout } = run.state;
  const changes = () => run.blobs.load(proposalOf(iteration)?.change ?? []);
  const kept = ruled.decision === 'keep' ? await run.workspace.keep(changes(), commitMessage(run.state)) : undefined;
  const isKept = kept !== undefined;
  const ruling = ruled.decision === 'keep' && !isKept ? setBack(EDITED_MEANWHILE) : ruled;
  if (!isKept) await takeBack(run);
  await warnOfCopies(run, isKept);
  const { comparison, holdout: held } = iteration.trial ?? {};
  const decision = {
    ...ruling,
    ...kept,
    standing: comparison ? settle(rulesOf(profile), standing, comparison, isKept) : standing,
    holdout: holdout && held && settle(rulesOf(profile), holdout, held, isKept),
  };
  run.record({ type: 'decided', decision, dead_ends: deadEnds(run, ruling) });
}
