import type { RunEvent } from '../loop/events.js';
import { REPAIR_KEY, type Step } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { chosenOf } from '../loop/state.js';
import { formatNumber, movesOf } from '../ratchet/index.js';
import { oneLine } from '../system/text.js';

export type Progress =
  { type: 'step'; step: Step } | { type: 'note'; text: string } | { type: 'event'; event: RunEvent };

/** The latest decision, in one line. */
function decisionLine({ iteration, profile }: RunState): string | undefined {
  if (!iteration?.decision) return undefined;
  const { decision, reason, reasoning } = iteration.decision;
  const count = `[${iteration.number}${profile.iteration_budget > 0 ? `/${profile.iteration_budget}` : ''}]`;
  const title = chosenOf(iteration)?.title;
  if (decision === 'keep')
    return `${count} kept: ${title} (${movesOf(iteration.evidence?.comparison?.deltas ?? {}, profile.kpis)})`;
  if (reason === 'held') return `${count} stands: ${title} (${oneLine(reasoning, 300)})`;
  if (reason === 'no_proposal') return `${count} no proposal: ${oneLine(reasoning, 300)}`;
  if (reason === 'agent_failed') return `${count} the agent failed: ${oneLine(reasoning, 300)}`;
  return `${count} reverted: ${title} (${reason}: ${oneLine(reasoning, 300)})`;
}

/** What is worth a line in a log, as it happens. */
export function progressLine(state: RunState, event: RunEvent): string | undefined {
  if (event.type === 'logged') return decisionLine(state);
  if (event.type === 'wished') return `Steered: ${oneLine(event.text, 200)}`;
  if (event.type === 'moved_on') return `No more gains in ${oneLine(event.from, 200)}; moving on to the next hot spot.`;
  if (event.type === 'asked' && event.task.key === REPAIR_KEY)
    return `The change goes back for repair: ${oneLine(state.iteration?.evidence?.veto?.text ?? '', 300)}`;
  if (event.type === 'measurer_refused')
    return `The measurer goes back for repair: ${oneLine(event.problems.join(' '), 300)}`;
  if (event.type === 'guards_checked' && event.guards.times.length > 0)
    return `Guards pass: ${state.prepared.guards.map(({ command }) => oneLine(command, 80)).join(', ')}`;
  if (event.type !== 'baseline') return undefined;
  const { current, noisy } = event.baseline.ratchet;
  const values = Object.entries(current).map(
    ([name, value]) => `${name} ${formatNumber(value)}${noisy.includes(name) ? ' (noisy)' : ''}`,
  );
  return [`Baseline: ${values.join(', ')}`, ...(event.baseline.sensitivity?.notes ?? [])].join('\n');
}
