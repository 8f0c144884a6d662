import { loadRole } from '../../agents/roles.js';
import type { Run, Summary, Task } from '../../engine/index.js';
import { ITERATION_HEADING, kpiTable, openTasks, reportFacts, summaryOf } from '../../engine/index.js';
import { describeSlow } from '../../engine/process/slow.js';
import { clip, columns, plural } from '../../engine/system/text.js';
import type { Call, Reply } from '../call.js';
import { runningForModel } from '../wording.js';
import { forModel, forPerson, type NextStep, whenDone, whenInterrupted, whileWorking } from './next.js';
import type { Session } from './session.js';

const MAX = { kept: 20, findings: 10, warnings: 5, text: 500 };

/** The summary with its lists cut to size. The whole of it is in the trail. */
export function boundedSummary(run: Run): Summary {
  const summary = summaryOf(run);
  const severity = (finding: Summary['findings'][number]) => ['critical', 'medium', 'low'].indexOf(finding.severity);
  const worst = summary.findings.toSorted((a, b) => severity(a) - severity(b)).slice(0, MAX.findings);
  return {
    ...summary,
    kept: summary.kept.slice(-MAX.kept),
    findings: worst.map((finding) => ({ ...finding, text: clip(finding.text, MAX.text) })),
    warnings: summary.warnings.slice(-MAX.warnings).map((text) => clip(text, MAX.text)),
  };
}

/** The few fields that every reply carries while a run is under way. */
function shortSummary(summary: Summary) {
  const { iterations_completed, iterations_kept, iterations_reverted, baseline, current, improvement } = summary;
  return { iterations_completed, iterations_kept, iterations_reverted, baseline, current, improvement };
}

export const taskText = ({ id, brief, answer_schema }: Task): string =>
  `# Task ${id}\n\n${brief}\n\nanswer_schema: ${JSON.stringify(answer_schema)}`;

export function nextStepOf(call: Call, session: Session): NextStep & { task?: Task } {
  const { run } = session;
  if (run.step === 'ended') return whenDone(call, session);
  if (session.isWorking) return whileWorking(call, session);
  const [task, ...others] = openTasks(run);
  if (!task || session.needsPermission) return whenInterrupted(call, session);
  return {
    task,
    ...(task.role === 'person' ? forPerson(call, session, task) : forModel(call, session, [task, ...others])),
  };
}

function once(session: Session, text: string): boolean {
  return !session.told.has(text) && Boolean(session.told.add(text));
}

/** A model that answers every task itself has already read how each brief of that kind begins. */
function withoutRepeats(session: Session, task: Task): Task {
  const at = task.brief.indexOf(ITERATION_HEADING);
  if (at < 0 || once(session, task.brief.slice(0, at))) return task;
  return {
    ...task,
    brief: `The goal, guidance and bounds are as in your last ${task.kind} task.\n\n${task.brief.slice(at)}`,
  };
}

/** The role's prompt. A subagent has it as its system prompt; a model that plays every role itself gets each once. */
function roleGuidance(session: Session, task: Task | undefined): string | undefined {
  if (!task || task.role === 'person' || session.delegates || !once(session, task.role)) return undefined;
  return loadRole(task.role).prompt;
}

function reportText(summary: Summary): string {
  const facts = reportFacts(summary);
  // The commands at the end are for a terminal.
  const end = facts.findIndex(([label]) => label === 'Next');
  const tables = [columns(kpiTable(summary), [1, 2, 3]), columns(end < 0 ? facts : facts.slice(0, end))];
  return tables.flatMap((lines) => lines.join('\n') || []).join('\n\n');
}

/** The profile's settings, which the person did not type and may not expect. */
function describeSettings({ state }: Run): string {
  const { name, autonomy, iteration_budget: budget } = state.profile;
  const length = budget > 0 ? `at most ${plural(budget, 'iteration')}` : 'no limit on iterations';
  const where = state.settings.origin ? 'in a worktree of its own' : "in the person's own files";
  return `Running ${name} ${where}: ${length}, autonomy ${autonomy}`;
}

/** The reply of every run tool. `receipt` says what became of an answer. */
export function runReply(call: Call, session: Session, receipt?: string): Reply {
  const { run } = session;
  const { status, next, task } = nextStepOf(call, session);
  const summary = boundedSummary(run);
  const isDelegated = task && task.role !== 'person' && session.delegates;
  // Nobody reads the reply to a cancelled call.
  const news = call.signal.aborted
    ? []
    : [
        ...[describeSettings(run)].filter((text) => status !== 'done' && once(session, text)),
        ...summary.warnings.filter((text) => once(session, text)).map((text) => `Warning: ${text}`),
        ...session.takeNews(),
      ];
  const guidance = call.signal.aborted ? undefined : roleGuidance(session, task);
  if (task && !isDelegated) session.told.add(task.id);
  const running = runningForModel(run.folder);
  const data = {
    run_id: run.id,
    status,
    receipt,
    news: news.length > 0 ? news : undefined,
    running: running.length > 0 ? running : undefined,
    summary: status === 'done' || status === 'paused' ? summary : shortSummary(summary),
    role_guidance: guidance,
    task: isDelegated ? { id: task.id, kind: task.kind, role: task.role, title: task.title } : task,
    next,
  };
  const blocks = [
    receipt,
    [`Run ${run.id}: ${status}`, ...news, ...running.map(describeSlow)].join('\n'),
    status === 'done' && reportText(summary),
    guidance,
    task && !isDelegated && taskText(call.signal.aborted ? task : withoutRepeats(session, task)),
    `Next: ${next}`,
  ];
  return { text: blocks.filter(Boolean).join('\n\n'), data };
}
