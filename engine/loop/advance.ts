import { setImmediate as nextTurn } from 'node:timers/promises';
import { KaizenError } from '../errors.js';
import { redact } from '../system/environment.js';
import { remove } from '../system/files.js';
import { takeFirstMeasurement } from './bootstrap/baseline.js';
import { checkGuards } from './bootstrap/guards.js';
import { getMeasurer } from './bootstrap/measurer.js';
import { prepare } from './bootstrap/prepare.js';
import { setUp } from './bootstrap/set-up.js';
import { conclude } from './ending/conclude.js';
import { finish } from './ending/finish.js';
import { review } from './ending/review.js';
import type { Stop } from './events.js';
import { analyze } from './phases/analyze.js';
import { apply } from './phases/apply.js';
import { audition } from './phases/audition.js';
import { decide } from './phases/decide.js';
import { hypothesize } from './phases/hypothesize.js';
import { log } from './phases/log.js';
import { measure } from './phases/measure.js';
import { approve, propose } from './phases/propose.js';
import { verify } from './phases/verify.js';
import type { Run } from './run.js';
import type { Step } from './state.js';
import { Interrupt, stopRequest } from './watch.js';

/** A step either records the event that leads to the next one, or opens a task. After a kill it simply runs again. */
const STEPS: Record<Exclude<Step, 'ended'>, (run: Run) => Promise<void>> = {
  prepare,
  set_up: setUp,
  guards: checkGuards,
  measurer: getMeasurer,
  baseline: takeFirstMeasurement,

  // The eight phases. PROPOSE includes approval, and the choice among several candidates.
  measure,
  analyze,
  hypothesize,
  propose,
  approve,
  audition,
  apply,
  verify,
  decide,
  log,

  conclude,
  review,
  finish,
};

/** Failures of the project or the agent end a run. Those of the machine, such as a full disk, leave it resumable. */
const ENDS_THE_RUN = ['usage', 'profile', 'guard', 'measurer', 'agent', 'gone', 'flagged'];

function stopFor(run: Run, cause: unknown): Stop | undefined {
  if (cause instanceof Interrupt && cause.kind === 'stop') return { reason: 'user_stopped' };
  if (cause instanceof Interrupt && cause.kind === 'time') {
    const message = 'the time limit ran out before the first iteration';
    const error = { code: 'system', message, fix: 'Raise --max-minutes.' } as const;
    return { reason: 'time_limit', error: run.state.iteration ? undefined : error };
  }
  if (!(cause instanceof KaizenError && ENDS_THE_RUN.includes(cause.code))) return undefined;
  const { code, message, fix } = cause;
  return { reason: code === 'flagged' ? 'adversarial_flag' : 'error', error: { code, message: redact(message), fix } };
}

/** Turns what interrupted the work into the run's ending, or throws it on. */
export async function absorb(run: Run, error: unknown): Promise<void> {
  // Ctrl-C also reaches git, whose death may be noticed before the signal is.
  await nextTurn();
  run.workspace.distrust();
  const stop = stopFor(run, run.signal.aborted ? run.signal.reason : error);
  const isInterrupt = run.signal.aborted;
  if (!stop || (run.state.hurried && !isInterrupt)) throw isInterrupt ? run.signal.reason : error;
  if (run.state.step !== 'ended') run.record(run.state.stop ? { type: 'hurried' } : { type: 'stopped', stop });
  remove(stopRequest(run.folder));
  run.watch.renew();
}

/** Works until the run needs an answer, or has ended. */
export function advance(run: Run): Promise<void> {
  return run.alone(async () => {
    for (;;) {
      const { step, tasks } = run.state;
      if (step === 'ended') return;
      try {
        run.watch.check();
        run.signal.throwIfAborted();
        if (tasks.length > 0) return;
        run.tell({ type: 'step', step });
        await STEPS[step](run);
      } catch (error) {
        await absorb(run, error);
      }
    }
  });
}
