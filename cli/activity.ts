import { followRunning } from '../engine/process/running.js';
import { describeSlow, duration, type SlowCommand } from '../engine/process/slow.js';
import { oneLine } from '../engine/system/text.js';
import { paint, say, warn } from './output.js';

const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MS = 100;

export const isLive = (): boolean => Boolean(process.stderr.isTTY) && process.env.TERM !== 'dumb';
let isShown = false;
let isAsking = false;

export function clearStatusLine(): void {
  if (isShown) process.stderr.write('\r\x1b[2K');
  isShown = false;
}

/** Keeps the status line out of the way of a question. */
export async function withoutStatusLine<T>(ask: () => Promise<T>): Promise<T> {
  clearStatusLine();
  isAsking = true;
  try {
    return await ask();
  } finally {
    isAsking = false;
  }
}

/** The time and the last line come first, since a narrow terminal cuts off the rest. */
const shortStatus = ({ role, command, seconds, stalled, last_line }: SlowCommand): string =>
  `${role} ${duration(seconds)}${stalled ? ', stalled' : ''} · ${last_line || command}`;

/**
 * Shows slow commands: in a terminal on a live status line, elsewhere as a log line now and then. Returns a function
 * that stops it.
 */
export function showActivity(folder: string, heading = () => '', doing = () => ''): () => void {
  let [slow, frame]: [SlowCommand[], number] = [[], 0];
  const draw = () => {
    const parts = [heading(), ...(slow.length > 0 ? slow.map(shortStatus) : [doing()])].filter(Boolean);
    if (isAsking || parts.length === 0) return clearStatusLine();
    const text = `${FRAMES[frame++ % FRAMES.length]} ${parts.join(' · ')}`;
    process.stderr.write(`\r\x1b[2K${paint('dim', oneLine(text, (process.stderr.columns || 80) - 1), process.stderr)}`);
    isShown = true;
  };
  const unfollow = followRunning(folder, (all, news) => {
    slow = all;
    for (const command of news.filter(({ stalled }) => stalled || !isLive())) {
      clearStatusLine();
      (command.stalled ? warn : say)(describeSlow(command));
    }
  });
  const timer = isLive() ? setInterval(draw, FRAME_MS) : undefined;
  return () => {
    unfollow();
    clearInterval(timer);
    clearStatusLine();
  };
}
