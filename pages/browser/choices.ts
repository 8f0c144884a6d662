// What a person can do with a run, by where it stands.
import type { RunRow } from '../../engine/trail/history/views.js';
import { plural } from '../../engine/trail/history/words.js';
import type { Progress } from '../data.js';
import type { Choice } from './buttons.js';

const STOP: Choice = {
  label: 'Stop',
  look: 'danger',
  order: { action: 'stop' },
  confirm: ['A stopped run keeps its gains, and cannot be resumed.', 'Yes, end this run'],
};

function discarding({ branch, iterations_kept: kept, status, mirrored }: RunRow): Choice {
  const order = { action: 'discard' } as const;
  const hasEnded = status === 'done' || status === 'failed';
  if (hasEnded && (!branch || kept === 0 || mirrored)) return { label: 'Dismiss', order };
  const rest = branch ? 'its branch is deleted' : 'what it kept stays in your files';
  const question = `${hasEnded ? 'Its records stay' : 'The run ends'}, and ${rest}.`;
  return { label: 'Discard', look: 'danger', order, confirm: [question, 'Yes, discard this run'] };
}

export const asksYesOrNo = ({ task }: Progress): boolean => task?.kind === 'approve' || task?.kind === 'judge_tradeoff';

export function whileOpen(progress: Progress, note?: string): Choice[] {
  const { run, task, stopping, pausing } = progress;
  const answer = { task_id: task?.id, note };
  if (run.status === 'running')
    return stopping ? [] : [...(pausing ? [] : [{ label: 'Pause', order: { action: 'pause' } } as const]), STOP];
  if (!task) return [{ label: 'Resume', look: 'primary', order: { action: 'resume' } }, STOP, discarding(run)];
  if (!asksYesOrNo(progress)) return [STOP];
  return [
    { label: 'Approve', look: 'primary', order: { action: 'approve', ...answer } },
    { label: 'Reject', order: { action: 'reject', ...answer } },
    { label: 'Approve the rest too', order: { action: 'approve', ...answer, release: true } },
    STOP,
  ];
}

function taking(run: RunRow, pick?: number[]): Choice[] {
  const chosen = run.keeps.filter(({ iteration, taken }) => !taken && (pick?.includes(iteration) ?? true));
  const force = pick ? chosen.some(({ flagged }) => flagged) : run.adversarial_review === 'flagged';
  const what = pick ? plural(pick.length, 'picked change') : 'this run';
  const warning = force ? ' The review flagged it, so its gain may not be real.' : '';
  const again = 'Where its result was not measured yet, it is measured and guarded first.';
  const merge: Choice = {
    label: `Merge${pick ? ` ${pick.length} picked` : ''}${force ? ' anyway' : ''}`,
    look: force ? 'danger' : 'primary',
    order: { action: 'merge', pick, force },
    confirm: [`Merge ${what} into the branch that is checked out in ${run.project}?${warning}`, 'Yes, merge'],
    meanwhile: `Merging. ${again}`,
  };
  const request: Choice = {
    label: 'Open a pull request',
    order: { action: 'pr', pick, force },
    confirm: [`Push ${what} to the project's remote, and open or update its pull request?${warning}`, 'Yes, push'],
    meanwhile: `Pushing. ${again}`,
  };
  return run.obstacle && !pick ? [] : [merge, request];
}

export const canBeTaken = ({ merge, mirrored }: RunRow): boolean =>
  !mirrored && (merge === 'waiting' || merge === 'contained');

/** On a card. What was flagged is taken only from the run's own page, where the reasons are. */
export const whenEnded = (run: RunRow): Choice[] => [
  ...(canBeTaken(run) && run.adversarial_review !== 'flagged' ? taking(run) : []),
  discarding(run),
];

/** Below the run's kept changes. `pick` is undefined where all are chosen. */
export const afterReview = (run: RunRow, pick?: number[]): Choice[] => [
  ...(pick?.length === 0 ? [] : taking(run, pick)),
  discarding(run),
];
