import type { Run, Summary } from '../engine/index.js';
import { findProject, kpiTable, openTasks, outcomeOf, reportFacts, summaryOf } from '../engine/index.js';
import { runningIn } from '../engine/process/running.js';
import { describeSlow } from '../engine/process/slow.js';
import { columns, oneLine } from '../engine/system/text.js';
import type { Call } from './command.js';
import { paint, print } from './output.js';

/** Colours the diff in a brief, and drops the fences around it. */
export function paintBrief(brief: string, stream: NodeJS.WriteStream): string {
  const styles = { '+': 'green', '-': 'red', '@': 'cyan' } as const;
  let fence: string | undefined;
  let isDiff = false;
  const lines = brief.split('\n').flatMap((line) => {
    const [, ticks, language] = /^(`{3,})(\w*)$/.exec(line) ?? [];
    if (ticks && (!fence || ticks === fence)) {
      fence = fence ? undefined : ticks;
      isDiff = language === 'diff';
      return [];
    }
    return paint(isDiff ? styles[line[0] as keyof typeof styles] : undefined, line, stream);
  });
  return lines.join('\n');
}

function table(summary: Summary): string[] {
  const rows = kpiTable(summary);
  return columns(rows, [1, 2, 3]).map((line, index) => {
    const gain = Number.parseFloat(rows[index]?.[3] ?? '');
    return paint(index === 0 ? 'bold' : gain > 0 ? 'green' : gain < 0 ? 'red' : undefined, line);
  });
}

/** In place, an interruption leaves the change that was being tried in the user's own files. */
export function untestedChangeWarning({ id, state: { settings, iteration } }: Run): string {
  const proposal = iteration?.onTrial === undefined ? undefined : iteration.candidates[iteration.onTrial];
  if (settings.origin || !proposal || iteration?.decision) return '';
  const files = proposal.change.map(({ path }) => path).join(', ');
  return `\nAn untested change is in ${oneLine(files, 200)}. Before you commit, resume, or take it out with: kaizen stop ${id}`;
}

function activity(run: Run): string | undefined {
  const {
    step,
    state: { tasks, completed },
  } = run;
  if (step === 'ended' || summaryOf(run).waiting_for) return undefined;
  if (run.state.isPaused) return untestedChangeWarning(run).trim();
  if (run.owner)
    return `Process ${run.owner} is at the step ${step.toUpperCase()}${run.state.stop ? '' : ` of iteration ${completed + 1}`}.`;
  if (!tasks[0]) return `No process is working on it: it was interrupted.${untestedChangeWarning(run)}`;
  const waits = `It waits for its agent: ${tasks[0].title}.`;
  if (run.state.agent.name !== 'mcp') return waits;
  return `${waits} Tell the model that began it to go on (/kaizen resume), or resume it here with --agent.`;
}

/** The KPI table, the kept changes, why the run stopped or what it waits for, and the next command. */
export function report(call: Call<unknown>, run: Run, { withWarnings = false, withBrief = true } = {}): void {
  const summary = summaryOf(run);
  const task = openTasks(run).find(({ role }) => role === 'person');
  const running = runningIn(run.folder);
  print(call, { ...summary, ...(task && { task }), ...(running.length > 0 && { running }) }, () => {
    const warnings = withWarnings ? summary.warnings.map((text): [string, string] => ['Warning', text]) : [];
    const errors = withWarnings && summary.error ? [['Error', summary.error.message]] : [];
    const facts = [...errors, ...warnings, ...reportFacts(summary, findProject(process.cwd()))]
      .filter(([label]) => !(label === 'Next' && run.owner && !run.state.isPaused))
      .map(([label = '', text = '']) => `${paint('dim', label.padEnd(8))}${paint(undefined, text)}`);
    const heading = [
      paint('bold', summary.run_id),
      paint(undefined, outcomeOf(summary)),
      activity(run),
      ...running.map((slow) => paint(slow.stalled ? 'yellow' : undefined, describeSlow(slow))),
    ].filter(Boolean);
    const blocks = [task && withBrief ? [paintBrief(task.brief, process.stdout)] : [], heading, table(summary), facts];
    return `\n${blocks
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join('\n'))
      .join('\n\n')}`;
  });
}
