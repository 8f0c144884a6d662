// What `kaizen fleet status --json` prints, and the fleet's page shows. Nothing here may need Node.

const JOB_STATES = ['running', 'waiting', 'failed', 'flagged', 'done', 'cancelled'] as const;
export type JobState = (typeof JOB_STATES)[number];

/** A job has its run's whole summary, whose own type needs Node. */
interface ShownOfSummary {
  status: string;
  iterations_kept: number;
  iterations_completed: number;
  improvement: Record<string, string>;
}

export interface FleetJob {
  id: string;
  batch: string;
  repo: string;
  profile: string;
  label: string | null;
  state: JobState;
  run_id: string | null;
  /** The branch that was pushed. */
  branch: string | null;
  pull_request: string | null;
  /** As of the last iteration that ended. */
  summary: ShownOfSummary | null;
  /** Why it was set aside, or why its last attempt failed. */
  error: string | null;
  /** What it waits for, or why there was nothing to do. */
  note: string | null;
  worker: string | null;
}

export interface FleetWorker {
  name: string;
  labels: string[];
  allow: string[];
  /** How many jobs it takes at once. */
  jobs: number;
  sandbox: boolean;
}

export interface FleetStatus {
  /** Its address, without the password. */
  queue: string;
  /** The oldest batch first. */
  jobs: FleetJob[];
  batches: { id: string; profile: string; added_at: string; spent_usd: number; limit_usd: number | null }[];
  workers: FleetWorker[];
  schedules: { id: string; profile: string; repos: number; when: string; next_at: string | null }[];
}

/** Such as `2 running, 1 failed`. */
export const tally = (jobs: readonly FleetJob[]): string =>
  JOB_STATES.map((state) => [jobs.filter((job) => job.state === state).length, state])
    .filter(([count]) => count)
    .map((pair) => pair.join(' '))
    .join(', ');

/** Those that need a look come first. */
export const byState = (a: FleetJob, b: FleetJob): number => JOB_STATES.indexOf(a.state) - JOB_STATES.indexOf(b.state);

export function resultOf({ summary, note }: FleetJob): string {
  if (!summary) return note ?? '';
  const moves = Object.entries(summary.improvement).filter(([, gain]) => Number.parseFloat(gain) !== 0);
  const best = moves.sort(([, a], [, b]) => Number.parseFloat(b) - Number.parseFloat(a)).slice(0, 2);
  return [
    `${summary.iterations_kept} of ${summary.iterations_completed} kept`,
    ...best.map(([kpi, gain]) => `${gain} ${kpi}`),
  ].join(', ');
}

export const moneyOf = ({ spent_usd, limit_usd }: FleetStatus['batches'][number]): string =>
  limit_usd === null ? '' : `$${spent_usd.toFixed(2)} of $${limit_usd} spent`;
