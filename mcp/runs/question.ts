import { messageOf } from '../../engine/errors.js';
import type { Run } from '../../engine/index.js';
import { answerTask, openTasks, type Receipt, untilFree } from '../../engine/index.js';
import { handOver } from '../../wiring/runs.js';
import type { Elicit } from '../call.js';
import { formFor } from './forms.js';

/** How often a form comes back with the reason why its answer was not taken. */
const TRIES = 3;

/** A person's task, put to them in a form. Their answer goes straight to the run, also after the call has returned. */
export class Question {
  isOpen = true;
  /** Whether the model has been told that the form was closed. */
  isReported = false;
  /** Why no answer came. */
  problem: string | undefined;
  readonly askedAt = performance.now();
  private readonly controller = new AbortController();

  constructor(
    private readonly run: Run,
    readonly taskId: string,
    elicit: Elicit,
    onAnswer: () => void,
  ) {
    this.ask(elicit)
      .then((problem) => {
        this.problem = problem;
        if (!problem) onAnswer();
      })
      .catch((error) => {
        this.problem = `the form failed (${messageOf(error)})`;
      })
      .finally(() => {
        this.isOpen = false;
      });
  }

  withdraw(): void {
    this.controller.abort();
  }

  private async ask(elicit: Elicit): Promise<string | undefined> {
    let receipt: Receipt | undefined;
    for (let tries = 0; tries < TRIES && (!receipt || receipt.outcome === 'refused'); tries++) {
      const task = openTasks(this.run).find(({ id }) => id === this.taskId);
      if (!task) return undefined;
      const { form, answerOf, onDecline } = formFor(task, this.run);
      // The SDK cancels a request whenever its signal aborts, even after it was answered.
      const whileShown = new AbortController();
      const withdraw = () => whileShown.abort();
      this.controller.signal.addEventListener('abort', withdraw);
      const { action, content = {} } = await elicit(form, whileShown.signal);
      this.controller.signal.removeEventListener('abort', withdraw);
      const answer = action === 'accept' ? answerOf(content) : action === 'decline' && onDecline;
      if (!answer) return 'the form was closed without an answer';
      receipt = await handOver(this.run, this.taskId, answer, 'elicitation');
      if (receipt) continue;
      await untilFree(this.run, Number.POSITIVE_INFINITY, this.controller.signal);
      receipt = await answerTask(this.run, this.taskId, answer, 'elicitation');
    }
    return receipt?.outcome === 'refused' ? `their answer was not taken: ${receipt.reason}` : undefined;
  }
}
