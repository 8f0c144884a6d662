import { isCancel, select, text } from '@clack/prompts';
import type { Person } from '../engine/loop/drive.js';
import type { Run } from '../engine/loop/run.js';
import type { Task } from '../engine/loop/tasks.js';
import { say } from './output.js';
import { withoutStatusLine } from './progress.js';
import { paintBrief } from './report.js';

async function approval(task: Task, run: Run): Promise<unknown> {
  const common = { output: process.stderr, signal: run.signal };
  const options = [
    { value: 'yes', label: 'Yes' },
    { value: 'release', label: 'Yes, and run the rest without asking' },
    { value: 'no', label: 'No' },
    { value: 'later', label: 'Decide later', hint: 'pauses the run' },
    { value: 'stop', label: 'Stop the run', hint: 'keeps its gains' },
  ];
  const choice = await select({ ...common, message: task.kind === 'approve' ? 'Approve?' : 'Keep it?', options });
  if (choice === 'stop') run.watch.interrupt('stop');
  if (choice === 'yes' || choice === 'release') return { approved: true, release: choice === 'release' };
  if (choice !== 'no') return undefined;
  const note = await text({ ...common, message: 'Why not? The proposer is told.', placeholder: 'optional' });
  return { approved: false, note: isCancel(note) ? undefined : note || undefined };
}

const FORMS: Partial<Record<Task['kind'], (task: Task, run: Run) => Promise<unknown>>> = {
  approve: approval,
  judge_tradeoff: approval,
};

/** Shows a task and asks for its answer. Leaving the question pauses the run. */
export const askInTerminal: Person = (task, run) =>
  withoutStatusLine(async () => {
    const form = FORMS[task.kind];
    if (form) say(`\n${paintBrief(task.brief, process.stderr)}\n`);
    const answer = await form?.(task, run);
    return answer === undefined ? undefined : { answer, via: 'terminal' };
  });
