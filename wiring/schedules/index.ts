// What the command line, MCP and the dashboard do with schedules. Every result is plain JSON.
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { sha256 } from '../../engine/system/files.js';
import { outcomeOf } from '../../engine/trail/report.js';
import { readSummary, runsFolder } from '../../engine/trail/runs.js';
import { realFolder } from '../../engine/workspace/project.js';
import { parseRunOptions, type RunOptions } from '../options.js';
import type { Destination } from '../requests/options.js';
import type { Schedule, SlotResult } from './records.js';
import { claim, markServed, nextSlot, wasTried } from './state.js';
import { type BrokenSchedule, changeSchedules, daemonPid, readSchedules } from './store.js';
import { describeTiming, parseTiming, type When } from './timing.js';
import { iso, showTime } from './wall-clock.js';

/** The flags of `kaizen schedule add`, in camel case: those of a run, when to run, and who gets the result. */
export type ScheduleRequest = RunOptions & When & Destination & { notify?: string; pr?: boolean };

export interface ScheduleView extends Pick<Schedule, 'id' | 'project' | 'profile' | 'options' | 'paused' | 'failures'> {
  /** `due`: a slot, or an interrupted run, waits for the daemon. */
  status: 'scheduled' | 'due' | 'running' | 'paused' | 'broken';
  /** Why it is broken. Only `id`, `project` and `profile` are then filled in. */
  problem?: BrokenSchedule['problem'];
  /** In words. */
  when: string;
  cron: string;
  timezone: string;
  until: string | null;
  notify: string | null;
  /** Where its pull request goes, if it has one. */
  pr: Destination | null;
  /** In the past while a slot waits for the daemon, and `null` while it is paused. */
  next_at: string | null;
  last_result: SlotResult | null;
  /** The last result that is not of a skipped or missed slot. */
  last_run: SlotResult | null;
}

export interface ScheduleChange {
  schedule: ScheduleView;
  warnings: string[];
}

const NO_DAEMON =
  'No daemon is running. Start one with `kaizen daemon`, set it up with `kaizen daemon install`, or have cron call `kaizen daemon --once`.';

/**
 * The results, updated if a run that waited for a person has ended since. Slots skipped because of it are then dropped.
 */
function upToDate({ results, project, options }: Schedule): SlotResult[] {
  const last = results.findLast(wasTried);
  const folder = last?.outcome === 'paused' && join(runsFolder(project, Boolean(options.user)), last.run_id ?? '');
  const summary = folder && readSummary(folder);
  if (!last || !summary || (summary.status !== 'done' && summary.status !== 'failed')) return results;
  const outcome = summary.adversarial_review === 'flagged' ? 'flagged' : summary.status;
  const later = results.slice(results.indexOf(last) + 1);
  const news = later.filter(({ run_id, at }) => run_id !== last.run_id || at > summary.updated_at);
  return [{ ...last, outcome, message: outcomeOf(summary) }, ...news];
}

function viewOf(schedule: Schedule): ScheduleView {
  const { id, project, profile, options, paused, failures, timing, current } = schedule;
  const results = upToDate(schedule);
  const now = Date.now();
  const isRunning = current?.daemon !== undefined && current.daemon === daemonPid();
  const next = current && !isRunning && !paused ? Date.parse(current.slot) : nextSlot(schedule, now);
  const idle = paused ? 'paused' : current || (next ?? Number.POSITIVE_INFINITY) <= now ? 'due' : 'scheduled';
  return {
    id,
    project,
    profile,
    status: isRunning ? 'running' : idle,
    when: describeTiming(timing),
    cron: timing.cron,
    timezone: timing.timezone,
    until: timing.until ?? null,
    next_at: next === undefined ? null : iso(next),
    last_result: results.at(-1) ?? null,
    last_run: results.findLast(wasTried) ?? null,
    failures,
    paused,
    notify: schedule.notify ?? null,
    pr: schedule.pr ?? null,
    options,
  };
}

/** When it runs next, in words, and in its own time zone. */
export function nextOf({ status, paused, next_at, timezone }: ScheduleView): string {
  if (paused) return `never, as it is paused: ${paused.reason}`;
  if (status === 'due') return 'now, as soon as the daemon gets to it';
  return `${next_at ? showTime(next_at, timezone) : 'never'}${status === 'running' ? '; a run is under way' : ''}`;
}

function brokenView({ id, project, profile, problem }: BrokenSchedule): ScheduleView {
  const timing = { when: 'never', cron: '', timezone: '', until: null, next_at: null };
  const past = { last_result: null, last_run: null, failures: 0, paused: null };
  return { id, project, profile, status: 'broken', problem, ...timing, ...past, notify: null, pr: null, options: {} };
}

const aboutDaemon = (): string[] => (daemonPid() ? [] : [NO_DAEMON]);

/** By its id, or by its profile where only one schedule has that. */
function find<Named extends Pick<Schedule, 'id' | 'project' | 'profile'>>(schedules: Named[], name: string): Named {
  const exact = schedules.filter(({ id }) => id === name);
  const [match, ...others] = exact.length > 0 ? exact : schedules.filter(({ profile }) => profile && profile === name);
  if (match && others.length === 0) return match;
  const known = (match ? [match, ...others] : schedules).slice(0, 10).map(({ id, project }) => `${id} (${project})`);
  throw new KaizenError(
    'usage',
    match ? `"${name}" fits several schedules` : `there is no schedule "${name}"`,
    known.length > 0 ? `Name one of: ${known.join(', ')}.` : 'There are none; `kaizen schedule add` makes one.',
  );
}

/** Slots that passed while the schedule was paused are not run later. */
function unpause(schedule: Schedule): void {
  if (schedule.paused) markServed(schedule, Date.now());
  schedule.paused = null;
  schedule.failures = 0;
}

/** Adding the same schedule again leaves one, and lets it go on if it was paused. */
export async function addSchedule(cwd: string, request: ScheduleRequest): Promise<ScheduleChange> {
  // A schedule's `until` is part of its timing, and is read in its own time zone.
  const { until: _until, ...options } = parseRunOptions(request);
  const { timing, warnings: aboutTiming } = parseTiming(request, Date.now());
  const notify = request.notify?.trim();
  if (notify === '') throw new KaizenError('usage', '--notify is empty', 'Give a command, or leave the flag out.');
  const { checkSchedule, destinationFor } = await import('./checks.js');
  const subject = { cwd: realFolder(cwd), options, timing, notify, pr: await destinationFor(cwd, request) };
  const { plan, warnings } = await checkSchedule(subject);
  const { project } = plan;
  const profile = plan.profile.name;
  const id = `${profile}-${sha256(JSON.stringify(subject)).slice(0, 6)}`;
  return changeSchedules((schedules) => {
    const created_at = iso(Date.now());
    const fresh = { created_at, served: [created_at], current: null, failures: 0, paused: null, results: [] };
    const same = schedules.find((each) => each.id === id);
    const similar = schedules.find((each) => each.project === project && each.profile === profile);
    const schedule = same ?? { id, project, profile, ...subject, ...fresh };
    if (same) {
      warnings.push(`This schedule was there already${same.paused ? ', and is no longer paused' : ''}.`);
      unpause(same);
    } else {
      if (similar)
        warnings.push(
          `${similar.id} also runs ${profile} here. If this replaces it: kaizen schedule remove ${similar.id}`,
        );
      schedules.push(schedule);
    }
    return { schedule: viewOf(schedule), warnings: [...aboutTiming, ...warnings, ...aboutDaemon()] };
  });
}

/** The schedules of all the user's projects. */
export async function listSchedules(): Promise<{
  schedules: ScheduleView[];
  daemon_pid: number | null;
  warnings: string[];
}> {
  const { schedules: valid, broken } = readSchedules();
  const schedules = [...broken.map(brokenView), ...valid.map(viewOf)];
  const isNeeded = valid.some(({ paused }) => !paused);
  return { schedules, daemon_pid: daemonPid() ?? null, warnings: isNeeded ? aboutDaemon() : [] };
}

const isBroken = (found: Schedule | BrokenSchedule, broken: BrokenSchedule[]): found is BrokenSchedule =>
  broken.some((each) => each === found);

/** `change` returns the warnings. */
function alter(name: string, change: (schedule: Schedule) => string[]): Promise<ScheduleChange> {
  return changeSchedules((schedules, broken) => {
    const schedule = find([...schedules, ...broken], name);
    if (isBroken(schedule, broken))
      throw new KaizenError('usage', `${schedule.id} cannot run: ${schedule.problem.message}`, schedule.problem.fix);
    const warnings = change(schedule);
    return { schedule: viewOf(schedule), warnings };
  });
}

function aboutItsRun(schedule: Schedule): string[] {
  if (viewOf(schedule).status === 'running')
    return [`Its run goes on; \`kaizen stop\` in ${schedule.project} ends it.`];
  return schedule.current ? [`It may have left an interrupted run; see \`kaizen status\` in ${schedule.project}.`] : [];
}

/** Removes a schedule. Its runs and their branches stay. */
export const removeSchedule = (id: string): Promise<ScheduleChange> =>
  changeSchedules((schedules, broken) => {
    const schedule = find([...schedules, ...broken], id);
    if (isBroken(schedule, broken)) {
      broken.splice(broken.indexOf(schedule), 1);
      return { schedule: brokenView(schedule), warnings: [] };
    }
    schedules.splice(schedules.indexOf(schedule), 1);
    return { schedule: viewOf(schedule), warnings: aboutItsRun(schedule) };
  });

export const pauseSchedule = (id: string): Promise<ScheduleChange> =>
  alter(id, (schedule) => {
    schedule.paused ??= { at: iso(Date.now()), reason: 'you paused it' };
    return aboutItsRun(schedule);
  });

export const resumeSchedule = (id: string): Promise<ScheduleChange> =>
  alter(id, (schedule) => {
    unpause(schedule);
    return aboutDaemon();
  });

/** Gives a schedule a slot right now, besides its own. */
export const triggerSchedule = (id: string): Promise<ScheduleChange> =>
  alter(id, (schedule) => {
    if (schedule.paused)
      throw new KaizenError(
        'usage',
        `${schedule.id} is paused`,
        `First run \`kaizen schedule resume ${schedule.id}\`.`,
      );
    if (schedule.current) return ['It is already due or running.', ...aboutDaemon()];
    claim(schedule, Date.now());
    return aboutDaemon();
  });
