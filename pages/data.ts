// What passes between the dashboard's server, or an exported file, and the page. Nothing here may need Node.
import type { SlowCommand } from '../engine/process/slow.js';
import type { HistoryView, RunRow } from '../engine/trail/history/views.js';

/** Which page: a run's, a profile's, or with neither the overview. */
export interface Address {
  profile?: string;
  run?: string;
}

export const pathOf = ({ profile, run }: Address): string =>
  run ? `/run/${encodeURIComponent(run)}` : profile ? `/profile/${encodeURIComponent(profile)}` : '/';

/** A run that has not ended. */
export interface Progress {
  run: RunRow;
  step: string;
  iteration: number;
  /** 0: no limit. */
  budget: number;
  stopping: boolean;
  running: SlowCommand[];
  /** What it asks of a person. */
  task: { id: string; kind: string; title: string; brief: string } | null;
}

interface ScheduleRow {
  id: string;
  profile: string;
  status: 'scheduled' | 'due' | 'running' | 'paused' | 'broken';
  when: string;
  next_at: string | null;
  paused_because: string | null;
  last: { at: string; outcome: string; message: string; run_id: string | null } | null;
}

export interface PageData {
  view: HistoryView;
  progress: Progress[];
  schedules: { rows: ScheduleRow[]; warnings: string[] };
}

/** The data in an exported file: every page, by its path. */
export interface Export {
  at: string;
  home: string;
  pages: Record<string, PageData>;
}

export const ACTIONS = ['approve', 'reject', 'stop', 'resume', 'steer'] as const;
export type Action = (typeof ACTIONS)[number];

export interface Failure {
  code: string;
  message: string;
  fix?: string;
}
