import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { agentEnvironment, redact } from '../engine/system/environment.js';
import { failureOf } from '../engine/system/failure.js';
import { toJson } from '../engine/system/files.js';
import { kaizenHome } from '../engine/system/package.js';
import { runCommand } from '../engine/system/process.js';
import { oneLine } from '../engine/system/text.js';
import { FORMAT_VERSION } from '../engine/trail/records.js';
import { daemonVariables } from './environment.js';
import type { Served } from './night/serve.js';
import type { Schedule } from './records.js';

const TIMEOUT_MS = 60_000;

/** Gives the schedule's `--notify` command the summary. Returns what went wrong, if anything did. */
export async function notify(schedule: Schedule, served: Served, signal: AbortSignal): Promise<string | undefined> {
  const { id, project, profile, paused, failures } = schedule;
  const { outcome, message, run_id, summary, notes = [] } = served;
  if (!schedule.notify || (!summary && outcome !== 'failed')) return undefined;
  const error = served.error ?? { code: 'system', message };
  const about = summary ?? { format_version: FORMAT_VERSION, profile, run_id, status: 'failed', error, project };
  const report = summary && join(summary.trail, 'report.md');
  const result = await runCommand(schedule.notify, {
    cwd: existsSync(project) ? project : kaizenHome(),
    env: { ...agentEnvironment(), ...daemonVariables(), KAIZEN_REPORT: report && existsSync(report) ? report : '' },
    input: toJson({ ...about, schedule: { id, outcome, message, notes, failures, paused } }),
    timeoutMs: TIMEOUT_MS,
    signal,
  });
  const failure = failureOf(result, TIMEOUT_MS);
  return failure && oneLine(redact(`The --notify command ${failure.how}. ${failure.output}`), 400);
}
