import { fateOf, type Person, type Run, type Task } from '../engine/index.js';
import { plain } from '../engine/system/text.js';
import { withoutStatusLine } from './activity.js';
import { changeForm } from './forms/change.js';
import { Prompts, unlessCancelled } from './forms/prompts.js';
import { setUpForm } from './forms/set-up.js';
import { valuesForm } from './forms/values.js';
import { say } from './output.js';
import { paintBrief } from './report.js';

type Form = (run: Run, prompts: Prompts, task: Task) => Promise<unknown>;

const FRESH_MS = 60_000;

const approval: Form = async (run, prompts, task) => {
  const choice = await prompts.chooseOrType(task.kind === 'approve' ? 'Approve?' : 'Keep it?', {
    yes: 'Yes',
    release: run.state.profile.is_process ? undefined : 'Yes, and run the rest without asking',
    no: 'No',
    later: 'Decide later: pause the run',
    stop: 'Stop the run, and keep its gains',
  });
  if (choice === 'stop') run.interrupt('stop');
  if (choice === 'yes' || choice === 'release') return { approved: true, release: choice === 'release' };
  if (choice !== 'no') return undefined;
  const note = await unlessCancelled(prompts.text('Why not? The proposer is told.', { optional: true }));
  return { approved: false, note: note || undefined };
};

/** The change to a process went live a moment ago, and has had no time to work. */
const isFresh = ({ state }: Run): boolean =>
  Boolean(state.profile.is_process && state.iteration) && Date.now() - Date.parse(state.updatedAt) < FRESH_MS;

const FORMS: Partial<Record<Task['kind'], Form>> = {
  approve: approval,
  judge_tradeoff: approval,
  set_up: setUpForm,
  propose: changeForm,
  report_values: (run, prompts) => valuesForm(run, prompts, isFresh(run)),
};

/** Shows a task and asks for its answer. Cancelling the question pauses the run. */
export const askInTerminal: Person = (task, run, signal) =>
  withoutStatusLine(async () => {
    const form = FORMS[task.kind];
    if (!form) return undefined;
    say(`\n${paintBrief(task.brief, process.stderr)}\n`);
    const answer = await unlessCancelled(form(run, new Prompts(signal), task));
    if (!run.state.tasks.some(({ id }) => id === task.id)) say(`${plain(fateOf(run.folder, task.id))}.`);
    return answer === undefined ? undefined : { answer, via: 'terminal' };
  });
