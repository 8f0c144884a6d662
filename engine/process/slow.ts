// A command that has run for a while, and the words for it. The dashboard's page uses this too, so nothing here needs Node.

export type Role = 'guard' | 'measurer' | 'profiler' | 'replay' | 'holdout' | 'set-up' | 'source' | 'agent' | 'hook';

export interface SlowCommand {
  role: Role;
  /** This, `last_line` and `log` are null where they are withheld. */
  command: string | null;
  started_at: string;
  seconds: number;
  timeout_seconds: number;
  /** Empty while it has printed nothing. */
  last_line: string | null;
  log: string | null;
  /** For how long it has printed nothing and used no CPU. */
  idle_seconds: number;
  stalled: boolean;
}

export function duration(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

const nameOf = ({ role, command }: SlowCommand): string => `The ${role}${command ? ` \`${command}\`` : ''}`;

export const stallOf = ({ idle_seconds, timeout_seconds }: SlowCommand): string =>
  `no output and no CPU for ${duration(idle_seconds)}. It goes on until its timeout of ${duration(timeout_seconds)}.`;

export function describeSlow(slow: SlowCommand): string {
  const { seconds, stalled, last_line, log } = slow;
  const parts = [
    `${nameOf(slow)} has run for ${duration(seconds)}${stalled ? ` and is stalled: ${stallOf(slow)}` : '.'}`,
    last_line !== null && (last_line ? `Last line: ${last_line}` : 'It has printed nothing.'),
    log && `(log: ${log})`,
  ];
  return parts.filter(Boolean).join(' ');
}
