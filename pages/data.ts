// What passes between the dashboard's server, or an exported file, and the page. Nothing here may need Node.
import type { SlowCommand } from '../engine/process/slow.js';
import type { HistoryView, RunRow, Schedules } from '../engine/trail/history/views.js';
import type { FleetStatus } from './fleet-data.js';

/** Which page: a run's, a profile's, or with neither the overview. */
export interface Address {
  /** Among all the user's projects. */
  all?: boolean;
  fleet?: boolean;
  profile?: string;
  run?: string;
}

export function pathOf({ all, fleet, profile, run }: Address): string {
  if (fleet) return '/all/fleet';
  const page = run ? `/run/${encodeURIComponent(run)}` : profile ? `/profile/${encodeURIComponent(profile)}` : '';
  return `${all ? '/all' : ''}${page}` || '/';
}

/** A run that has not ended. */
export interface Progress {
  run: RunRow;
  step: string;
  iteration: number;
  /** 0: no limit. */
  budget: number;
  stopping: boolean;
  pausing: boolean;
  running: SlowCommand[];
  /** What it asks of a person. */
  task: { id: string; kind: string; title: string; brief: string } | null;
}

export interface PageData {
  /** Where a queue is configured: on the fleet's page its status, and on others `true`. */
  fleet?: FleetStatus | true;
  view: HistoryView;
  progress: Progress[];
  /** `command` would add one, where there is none. */
  schedules: Schedules & { command?: string | null };
}

/** The data in an exported file: every page, by its path. */
export interface Export {
  at: string;
  home: string;
  pages: Record<string, PageData>;
}

export const ACTIONS = ['approve', 'reject', 'stop', 'pause', 'resume', 'steer', 'merge', 'pr', 'discard'] as const;

export const FORGES = { github: 'GitHub', gitlab: 'GitLab', gitea: 'Gitea' };
export type Forge = keyof typeof FORGES;

/** What a button asks for. */
export interface Order {
  action: (typeof ACTIONS)[number];
  /** The task that the person saw, so that an outdated page cannot answer a later one. */
  task_id?: string;
  note?: string;
  release?: boolean;
  /** The iterations to take. Default: all. */
  pick?: number[];
  /** Also take what the review flagged. */
  force?: boolean;
  /** For a pull request. Default: what the remote's URL says. */
  forge?: Forge;
  draft?: boolean;
}

export interface Failure {
  code: string;
  message: string;
  fix?: string;
}
