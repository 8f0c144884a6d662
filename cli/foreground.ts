import { constants } from 'node:os';
import type { Run } from '../engine/index.js';
import { summaryOf } from '../engine/index.js';
import { type RunWithAgent, work } from '../wiring/runs.js';
import { clearStatusLine } from './activity.js';
import type { Call } from './command.js';
import { EXIT, exitCodeFor, say, sayError } from './output.js';
import { showProgress } from './progress.js';
import { report, untestedChangeWarning } from './report.js';

/** The first Ctrl-C ends the run with its report. A second one, or a signal to terminate, leaves it to be resumed. */
function handleSignals(run: Run): () => void {
  let interrupts = 0;
  const onSignal = (signal: NodeJS.Signals) => {
    clearStatusLine();
    if (signal === 'SIGINT' && ++interrupts === 1) {
      say('\nStopping. Press Ctrl-C again to leave at once; the run can then be resumed.');
      run.interrupt('stop');
      return;
    }
    // This kills the running commands. The journal is always up to date, so there is nothing to save.
    run.interrupt('suspend');
    say(`Interrupted. Continue with: kaizen resume ${run.id}${untestedChangeWarning(run)}`);
    process.exit(128 + constants.signals[signal]);
  };
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  for (const signal of signals) process.on(signal, onSignal);
  return () => {
    for (const signal of signals) process.off(signal, onSignal);
  };
}

function exitCodeOf(run: Run): number {
  const { status, error, adversarial_review } = summaryOf(run);
  if (adversarial_review === 'flagged') return EXIT.flagged;
  if (error) return exitCodeFor(error.code);
  return status === 'paused' ? EXIT.paused : 0;
}

/**
 * Works on a run until it ends or pauses, and prints its report. `first` is called once this process holds the run's
 * lock.
 */
export async function runInForeground(
  call: Call<unknown>,
  opened: RunWithAgent,
  first?: () => Promise<void>,
): Promise<void> {
  const { run } = opened;
  const hadEnded = run.step === 'ended';
  if (!hadEnded) {
    const person = call.interactive ? (await import('./person.js')).askInTerminal : undefined;
    const cleanUps = [showProgress(run), handleSignals(run)];
    try {
      await run.own(async () => {
        await first?.();
        await work(opened, person);
      });
    } finally {
      for (const cleanUp of cleanUps) cleanUp();
    }
  }
  const { error } = summaryOf(run);
  // A run without a baseline has only its error to report. In a terminal the open task's brief was just shown.
  if (!error || run.state.baseline || call.json) report(call, run, { withBrief: !call.interactive });
  if (error) sayError(error);
  if (error && hadEnded) say('That error ended the run. Once it is fixed, start a new one with `kaizen run`.');
  process.exitCode = exitCodeOf(run);
}
