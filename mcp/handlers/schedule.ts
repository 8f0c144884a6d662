import { KaizenError } from '../../engine/errors.js';
import { redact } from '../../engine/system/environment.js';
import { oneLine } from '../../engine/system/text.js';
import { parseDestination } from '../../wiring/requests/options.js';
import * as schedules from '../../wiring/schedules/index.js';
import { showTime } from '../../wiring/schedules/wall-clock.js';
import type { Call, Reply } from '../call.js';
import type { ScheduleInput } from '../inputs.js';
import { startOrJoin, stillWorking } from '../waiting.js';
import { adviceForModel } from '../wording.js';
import { runOptionsOf } from './profiles.js';

const MAX_LISTED = 30;

const BY_ID = {
  remove: schedules.removeSchedule,
  pause: schedules.pauseSchedule,
  resume: schedules.resumeSchedule,
  trigger: schedules.triggerSchedule,
};

/** A schedule without its stored commands: the model should not see those of other projects. */
function shortView(view: schedules.ScheduleView) {
  const { id, project, profile, status, when, next_at, timezone, paused, problem, last_result: last } = view;
  const last_result = last && {
    at: last.at,
    outcome: last.outcome,
    run_id: last.run_id,
    message: shortText(last.message),
  };
  return {
    id,
    project,
    profile,
    status,
    when,
    next_at,
    timezone,
    paused: paused ? shortText(paused.reason) : undefined,
    problem,
    last_result,
  };
}

const shortText = (text: string): string => redact(oneLine(text, 300));

function line(view: schedules.ScheduleView) {
  const { id, project, status, when, next_at, timezone, paused, problem, last_result: last } = view;
  if (problem) return `${id} in ${project || 'an unknown project'} cannot run: ${problem.message}. ${problem.fix}`;
  const facts = [
    when,
    paused ? `paused: ${shortText(paused.reason)}` : status,
    status !== 'due' && next_at && `next ${showTime(next_at, timezone)}`,
    last ? `last ${last.outcome}: ${shortText(last.message)}` : 'no run yet',
  ];
  return `${id} in ${project}: ${facts.filter(Boolean).join('; ')}`;
}

function reply(lines: string[], data: Reply['data'], given: string[]): Reply {
  const warnings = given.map(adviceForModel);
  const next = warnings.length > 0 ? 'Pass each warning on to the person.' : undefined;
  return {
    text: [...lines, ...warnings.map((text) => `Warning: ${text}`), next].filter(Boolean).join('\n'),
    data: { status: 'done', ...data, warnings, next },
  };
}

async function list(): Promise<Reply> {
  const { schedules: all, daemon_pid, warnings } = await schedules.listSchedules();
  const shown = all.slice(0, MAX_LISTED);
  const more =
    all.length > shown.length ? [`${all.length - shown.length} more: \`kaizen schedule list\` has all.`] : [];
  const lines = all.length > 0 ? shown.map(line) : ['There are no schedules. The action "add" makes one.'];
  return reply(lines, { schedules: shown.map(shortView), daemon_pid }, [...warnings, ...more]);
}

async function add({ every, at, cron, tz, until, notify, pr, ...flags }: ScheduleInput, call: Call): Promise<Reply> {
  const request = {
    ...runOptionsOf(call.cwd, flags),
    ...parseDestination(flags),
    every,
    at,
    cron,
    tz,
    until,
    notify,
    pr,
  };
  const added = await startOrJoin(call, ['schedule', request], () => schedules.addSchedule(call.cwd, request));
  if (!added) return stillWorking('kaizen_schedule', 'The schedule is still being checked.');
  return reply([`Scheduled ${line(added.schedule)}`], { schedule: shortView(added.schedule) }, added.warnings);
}

export async function schedule({ action, id, ...input }: ScheduleInput, call: Call): Promise<Reply> {
  if (!action && (id || Object.keys(input).length > 0))
    throw new KaizenError('usage', '`action` is missing', 'Give add, list, remove, pause, resume or trigger.');
  if (!action || action === 'list') return list();
  if (action === 'add') return add(input, call);
  if (!id) throw new KaizenError('usage', `${action} needs \`id\``, 'The action "list" shows the ids.');
  const { schedule: changed, warnings } = await BY_ID[action](id);
  const text = action === 'remove' ? `Removed ${changed.id}.` : line(changed);
  const status = action === 'remove' ? 'removed' : changed.status;
  return reply([text], { schedule: { ...shortView(changed), status } }, warnings);
}
