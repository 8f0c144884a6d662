import type { RunEvent } from '../engine/loop/events.js';
import type { Progress, Run } from '../engine/loop/run.js';
import { progressLine } from '../engine/loop/views/progress.js';
import { oneLine } from '../engine/system/text.js';
import { paint, say, warn } from './output.js';

const PHASES = ['measure', 'analyze', 'hypothesize', 'propose', 'apply', 'verify', 'decide', 'log'];
const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;

const isLive = (): boolean => Boolean(process.stderr.isTTY) && process.env.TERM !== 'dumb';
let isShown = false;
let isHeld = false;

export function clearStatusLine(): void {
  if (isShown) process.stderr.write('\r\x1b[2K');
  isShown = false;
}

/** Keeps the status line out of the way of a question. */
export async function withoutStatusLine<T>(ask: () => Promise<T>): Promise<T> {
  clearStatusLine();
  isHeld = true;
  try {
    return await ask();
  } finally {
    isHeld = false;
  }
}

function phaseOf({ state }: Run): string {
  const step = { approve: 'propose', audition: 'verify' }[state.step as string] ?? state.step;
  const at = PHASES.indexOf(step);
  if (at < 0) return state.stop ? 'Finishing' : 'Starting';
  const dots = PHASES.map((_, index) => (index <= at ? '●' : '○')).join('');
  return `Iteration ${step === 'log' ? state.completed : state.completed + 1} ${dots} ${step.toUpperCase()}`;
}

function logEvent(run: Run, event: RunEvent): void {
  const line = progressLine(run.state, event);
  if (line || event.type === 'warned') clearStatusLine();
  if (event.type === 'warned') warn(event.text);
  if (line) say(paint(/^\S+ kept:/.test(line) ? 'green' : undefined, line, process.stderr));
}

/** One line for each thing that happens, and in a terminal a live line with the phase. Returns its own end. */
export function showProgress(run: Run): () => void {
  let [note, frame] = ['', 0];
  const draw = () => {
    if (isHeld) return;
    const text = `${FRAMES[frame++ % FRAMES.length]} ${phaseOf(run)}${note && ` · ${note}`}`;
    process.stderr.write(`\r\x1b[2K${paint('dim', oneLine(text, (process.stderr.columns || 80) - 1), process.stderr)}`);
    isShown = true;
  };
  const onNote = (text: string) => {
    note = text;
    if (isLive()) draw();
    else if (note.startsWith('waiting')) say(oneLine(note, 300));
  };
  const listener = (progress: Progress) =>
    progress.type === 'event' ? logEvent(run, progress.event) : onNote(progress.type === 'note' ? progress.text : '');
  run.listeners.add(listener);
  const timer = isLive() ? setInterval(draw, FRAME_MS) : undefined;
  return () => {
    clearInterval(timer);
    clearStatusLine();
    run.listeners.delete(listener);
  };
}
