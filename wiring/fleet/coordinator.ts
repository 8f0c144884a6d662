import type { Turn } from '../../engine/process/turns.js';
import type { Summary } from '../../engine/trail/records.js';

/** How far a job is. */
export interface Report {
  run_id: string | null;
  summary: Summary | null;
  /** The branch that was pushed. */
  branch?: string;
  pull_request?: string;
  /** Why there was nothing to do. */
  note?: string;
}

export interface Grant {
  usd: number;
  /** Calls that are under way hold money, and may give some back. */
  mayGrow: boolean;
}

/** What a job's run asks of its worker, which alone has the queue. While the queue is down, most of these wait. */
export interface Coordinator {
  /** The same for every worker that gets this job. A new one is numbered above `highest`. */
  runId(highest: number): Promise<string>;
  /** Publishes how far the run is. It returns only while the job is still this worker's. */
  confirm(report: Report): Promise<void>;
  /** Gives up the job's turn on this worker, and waits for the next. */
  takeTurn(turn: Turn): Promise<void>;
  /** Holds some of the batch's money for one call to a model, until that is settled. */
  reserve(call: string, usd: number, isReview: boolean): Promise<Grant>;
  settle(call: string, usd: number): Promise<void>;
  log(text: string): Promise<void>;
}
