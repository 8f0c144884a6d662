import { existsSync } from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { Run, TaskKind } from '../../engine/index.js';
import { documentsOf, findProject, journaledRuns, OwnProposal, readSummary, realFolder } from '../../engine/index.js';
import { reportedKpis } from '../../engine/profile/index.js';
import { newDocument } from '../../engine/reported/index.js';
import { clip } from '../../engine/system/text.js';
import { parseRunOptions } from '../../wiring/options.js';
import { findRunIn, withAgentAfterAnswer } from '../../wiring/runs.js';
import type { Call } from '../command.js';
import { runInForeground } from '../foreground.js';
import { kpisInFlags } from '../forms/set-up.js';
import { readNamedFile } from '../forms/values.js';
import { say } from '../output.js';
import { answerAndResume, checkNamedTask } from './runs.js';

/** The named run, or else the run that waits for this kind of task, even if newer runs have started since. */
export function runWaitingFor(cwd: string, kind: TaskKind, id: string | undefined): Run {
  const latest = findRunIn(cwd, id);
  if (id || (latest.step !== 'ended' && reportedKpis(latest.state.profile).length > 0)) return latest;
  const project = findProject(cwd);
  const waiting = journaledRuns(project)
    .map(readSummary)
    .find((summary) => summary?.project === project && summary.waiting_for?.kind === kind);
  if (!waiting) return latest;
  say(`This goes to ${waiting.run_id}, which waits for it.`);
  return findRunIn(cwd, waiting.run_id);
}

/** The start of the command that answers the run's open task. */
const commandFor = (verb: string, { id, state }: Run): string => `kaizen ${verb} ${id} --task ${state.tasks[0]?.id}`;

/**
 * Answers a person's task from the flags or, with no flags and a terminal, from a form. `answer` is called only if the
 * run waits for such a task.
 */
export async function answerFromFlags(
  call: Call<{ task?: string }>,
  run: Run,
  kind: TaskKind,
  hasNoFlags: boolean,
  answer: () => Promise<unknown>,
): Promise<void> {
  checkNamedTask(run, call.flags.task);
  const isOpen = run.state.tasks.some((task) => task.kind === kind && task.role === 'person');
  if (!isOpen) return answerAndResume(call, run, [], undefined);
  // If the project was moved, a run stored under KAIZEN_HOME finds it only when the command is run inside it.
  if (!existsSync(run.project))
    throw new KaizenError(
      'usage',
      `${run.id} works in ${run.project}, which is gone`,
      'If it was moved, answer from its new place; otherwise put it back first.',
    );
  if (hasNoFlags && call.interactive)
    return runInForeground(call, await withAgentAfterAnswer(run, parseRunOptions(call.flags)));
  return answerAndResume(call, run, [kind], await answer());
}

interface SetUpFlags {
  task?: string;
  process?: string;
  document?: string[];
  minimize?: string[];
  maximize?: string[];
  epsilon?: string;
}

export async function setUp(call: Call<SetUpFlags>): Promise<void> {
  const { process, document = [], minimize, maximize, epsilon, ...agentFlags } = call.flags;
  const kpis = kpisInFlags({ minimize, maximize }).map((kpi) => ({ ...kpi, epsilon }));
  const run = runWaitingFor(call.cwd, 'set_up', call.args[0]);
  const hasNoFlags = !process && !epsilon && document.length + kpis.length === 0;
  await answerFromFlags({ ...call, flags: agentFlags }, run, 'set_up', hasNoFlags, async () => {
    if (process?.trim() && kpis.length > 0)
      return {
        process,
        documents: document.map((path) => relative(run.project, resolve(realFolder(call.cwd), path)) || '.'),
        kpis,
      };
    const fix = `For example: ${commandFor('set-up', run)} --process "Approving invoices" --document sop.md --minimize lead_time:days`;
    throw new KaizenError(
      'usage',
      `set-up needs ${process?.trim() ? 'a KPI, by --minimize or --maximize' : '--process'}`,
      fix,
    );
  });
}

interface ProposeFlags {
  task?: string;
  file?: string;
  document?: string;
  title?: string;
  why?: string;
  plan?: string;
  review?: string;
  none?: string;
}

/** Finds the document that a file is a copy of: the one with the same name, or the only one, or else a new one. */
async function originalOf(run: Run, copy: string): Promise<string> {
  const all = await documentsOf(run);
  const sameName = all.filter((path) => basename(path) === basename(copy));
  const [only, other] = sameName.length > 0 ? sameName : all;
  if (only && !other) return only;
  if (!only) return newDocument(run.state.profile, basename(copy) === '-' ? 'sop.md' : basename(copy));
  const fix = `Add --document with one of ${clip(all.join(', '), 400)}, or with the path of a new one.`;
  throw new KaizenError('usage', `which document is ${basename(copy)} a copy of?`, fix);
}

async function draftOf({ cwd, flags }: Call<ProposeFlags>, run: Run): Promise<OwnProposal> {
  const { file, document, title, why = '', plan, review, none } = flags;
  if (none && file) throw new KaizenError('usage', '--file and --none were both given', 'Give one of them.');
  if (none) return new OwnProposal({ no_proposal: none });
  if (!file || !title?.trim()) {
    const fix = `Copy the document, change the copy, and run: ${commandFor('propose', run)} --file COPY --title "What it changes"`;
    throw new KaizenError('usage', `a change needs ${file ? '--title' : '--file'}`, fix);
  }
  const bytes = readNamedFile(file, cwd);
  const inProject = (typed: string) => relative(run.project, resolve(realFolder(cwd), typed));
  const path = document ? inProject(document) : await originalOf(run, file);
  if (path === inProject(file) && !run.state.settings.origin) {
    const fix =
      'Save your change under another name, put the document back as it was, and give the copy with --document.';
    throw new KaizenError('usage', `${path} is the document itself, so a change in it could not be taken back`, fix);
  }
  return new OwnProposal({ title, rationale: why, plan, review_date: review, edits: [{ path, bytes }] });
}

export async function propose(call: Call<ProposeFlags>): Promise<void> {
  const run = runWaitingFor(call.cwd, 'propose', call.args[0]);
  const hasNoFlags = Object.keys(call.flags).every((flag) => flag === 'task');
  await answerFromFlags(call, run, 'propose', hasNoFlags, () => draftOf(call, run));
}
