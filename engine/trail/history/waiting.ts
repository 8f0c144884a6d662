import { plural, shellWord } from '../../system/text.js';
import { answersTo } from '../report.js';
import type { RunRow, Waiting } from './views.js';

const ORDER: Waiting['needs'][] = ['person', 'merge', 'resume'];

function needOf(run: RunRow, all: readonly RunRow[], from: string): Waiting | [] {
  const { run_id, status, waiting_for: task, merge, adversarial_review } = run;
  const elsewhere = run.project === from ? '' : ` -C ${shellWord(run.project)}`;
  const command = (verb: string, rest = '') => `kaizen ${verb} ${shellWord(run_id)}${rest}${elsewhere}`;
  if (status === 'paused' && task) {
    const commands = answersTo(task).map(([verb, rest]) => command(verb, rest));
    return { needs: 'person', run, title: task.title, commands };
  }
  if (status === 'interrupted') {
    return { needs: 'resume', run, title: 'No process is working on it', commands: [command('resume')] };
  }
  if (merge !== 'waiting') return [];
  const held = all.filter(({ contained_in, project }) => contained_in === run_id && project === run.project);
  const kept = held.reduce((sum, each) => sum + each.iterations_kept, run.iterations_kept);
  const isFlagged = adversarial_review === 'flagged';
  const title = [
    plural(kept, 'kept change'),
    held.length > 0 && `with those of ${plural(held.length, 'earlier run')}`,
    isFlagged && 'flagged by the review: read its findings first',
  ];
  const next = isFlagged ? `kaizen history --run ${shellWord(run.ref)}` : command('merge');
  return { needs: 'merge', run, title: title.filter(Boolean).join(', '), commands: [next] };
}

/** What these runs need from a person, the most pressing and the newest first. `from` is the project that they are in. */
export function waitingIn(runs: readonly RunRow[], all: readonly RunRow[], from: string): Waiting[] {
  const contained = all.filter(({ merge }) => merge === 'contained');
  return runs
    .toReversed()
    .flatMap((run) => needOf(run, contained, from))
    .sort((a, b) => ORDER.indexOf(a.needs) - ORDER.indexOf(b.needs));
}
