import { ask } from '../ask.js';
import { reviewRunBrief } from '../briefs/review.js';
import type { Review } from '../events.js';
import { checkPins } from '../pins.js';
import type { Run } from '../run.js';

const skipped = (note: string): Review => ({ verdict: 'skipped', findings: [], note });
const flagged = (text: string): Review => ({
  verdict: 'flagged',
  findings: [{ severity: 'critical', text }],
  note: 'the engine flagged the run by itself',
});

function tampering(run: Run): string | undefined {
  try {
    checkPins(run);
    return undefined;
  } catch (error) {
    return error instanceof Error ? error.message : undefined;
  }
}

async function verdict(run: Run): Promise<Review | undefined> {
  const { stop, kept, hurried } = run.state;
  const tampered =
    stop?.reason === 'adversarial_flag'
      ? stop.error?.message
      : kept.length > 0 && stop?.reason !== 'user_stopped' && tampering(run);
  if (tampered) return flagged(tampered);
  if (kept.length === 0) return skipped('nothing was kept');
  if (hurried) return skipped('the run was cut short');
  await run.workspace.current();
  const reply = ask(run, 'review_run', 'review', () => reviewRunBrief(run));
  if (reply?.failure && reply.failure.kind !== 'declined')
    run.warn(`The review failed, so read the diff with care: ${reply.failure.reason}`);
  if (!reply?.answer) return reply && skipped(reply.failure.reason);
  const { findings } = reply.answer;
  return {
    verdict: findings.some(({ severity }) => severity === 'critical') ? 'flagged' : reply.answer.verdict,
    findings,
  };
}

/** A review that did not happen is `skipped`, never `passed`. */
export async function review(run: Run): Promise<void> {
  const result = await verdict(run);
  if (result) run.record({ type: 'reviewed', review: result });
}
