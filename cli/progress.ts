import type { Progress, Run, RunEvent } from '../engine/index.js';
import { PHASES, phaseIndex, progressLine } from '../engine/index.js';
import { oneLine } from '../engine/system/text.js';
import { clearStatusLine, isLive, showActivity } from './activity.js';
import { paint, say, warn } from './output.js';

function phaseOf({ state, step }: Run): string {
  const at = phaseIndex(step);
  if (at < 0) return state.stop ? 'Finishing' : 'Starting';
  const dots = PHASES.map((_, index) => (index <= at ? '●' : '○')).join('');
  return `Iteration ${step === 'log' ? state.completed : state.completed + 1} ${dots} ${PHASES[at]?.toUpperCase()}`;
}

function logEvent(run: Run, event: RunEvent): void {
  const line = progressLine(run.state, event);
  if (line || event.type === 'warned') clearStatusLine();
  if (event.type === 'warned') warn(event.text);
  if (line) say(paint(/^\S+ kept:/.test(line) ? 'green' : undefined, line, process.stderr));
}

/** Prints a line for each event and, in a terminal, a live line with the phase. Returns a function that stops it. */
export function showProgress(run: Run, heading = () => phaseOf(run)): () => void {
  let [note, lastWait] = ['', ''];
  const listener = (progress: Progress) => {
    if (progress.type === 'event') return logEvent(run, progress.event);
    note = progress.type === 'note' ? progress.text : '';
    if (isLive() || !note.startsWith('waiting') || note === lastWait) return;
    lastWait = note;
    say(oneLine(note, 300));
  };
  run.listeners.add(listener);
  const hide = showActivity(run.folder, heading, () => note);
  return () => {
    hide();
    run.listeners.delete(listener);
  };
}
