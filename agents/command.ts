import { join } from 'node:path';
import type { Agent, AgentReply } from '../engine/loop/agent.js';
import { ANSWER_HEADING } from '../engine/loop/briefs/iteration.js';
import { contextFolder } from '../engine/loop/context.js';
import { readerFor } from '../engine/loop/reader.js';
import type { Run } from '../engine/loop/run.js';
import { iterationOf } from '../engine/loop/state.js';
import type { Task } from '../engine/loop/tasks.js';
import { runWatched } from '../engine/process/watched.js';
import { agentEnvironment } from '../engine/system/environment.js';
import { failureOf } from '../engine/system/failure.js';
import { dependencyFolders } from '../engine/workspace/dependencies.js';
import { Scratch } from '../engine/workspace/scratch.js';
import { NO_MODEL } from './builtin.js';
import { titleAndRationale } from './command-output.js';

const HOW_TO_ANSWER = `## ${ANSWER_HEADING}

Make the change by editing the files in your working folder, which is a copy of the project. Print a line \`TITLE: \` with a one-line commit subject behind it, and then why the change should help. If no honest change is left, change nothing and say why.`;

/** The shell's codes for a program that is missing or may not be run. */
const CANNOT_RUN = [126, 127];

function briefFor(task: Task, run: Run): string {
  const brief = task.brief.slice(0, task.brief.lastIndexOf(`\n## ${ANSWER_HEADING}\n`));
  if (brief.includes('@run/')) readerFor(run);
  const refusal = run.state.tasks.find(({ id }) => id === task.id)?.refusals.at(-1);
  const again = refusal ? `\nYour last change was not taken: ${refusal}\n` : '';
  return `${brief.replaceAll('@run/', `${contextFolder(run)}/`)}\n${HOW_TO_ANSWER}\n${again}`;
}

/** Any program as the proposer. It works in a scratch copy, and the files that it changes are the edits. */
export function commandAgent(command: string, timeoutMs: number): Agent {
  /** By candidate, with the number of kept changes that each has seen. */
  const scratches = new Map<number, { scratch: Scratch; keeps: number }>();
  let packages: Promise<string[]> | undefined;

  async function freshCopy(run: Run, candidate: number): Promise<Scratch> {
    const { settings, kept, prepared } = run.state;
    const { scratch = new Scratch(join(run.holder, `scratch-${candidate}`), run.project), keeps = 0 } =
      scratches.get(candidate) ?? {};
    scratches.set(candidate, { scratch, keeps: kept.length });
    packages ??= dependencyFolders(run.project);
    const site = await run.workspace.current();
    const files = (await site.files()).filter((path) => !prepared.hidden.includes(path));
    const changed = settings.origin && kept.slice(keeps).flatMap((change) => change.files);
    await scratch.reset({
      root: site.root,
      files,
      changed,
      dependencies: { from: run.project, paths: await packages },
    });
    return scratch;
  }

  async function propose(task: Task, run: Run): Promise<AgentReply> {
    const candidate = Number(run.state.tasks.find(({ id }) => id === task.id)?.key.split(' ')[1] ?? 0) + 1;
    const scratch = await freshCopy(run, candidate);
    const env = {
      ...agentEnvironment(),
      ...scratch.env,
      KAIZEN_ITERATION: String(iterationOf(run.state).number),
      KAIZEN_CANDIDATE: String(candidate),
    };
    const options = { cwd: scratch.root, env, timeoutMs, input: briefFor(task, run), signal: run.signal };
    const result = await runWatched(command, options, { folder: run.folder, role: 'agent', number: candidate });
    const failure = failureOf(result, timeoutMs);
    const edits = await scratch.edits((paths) => run.workspace.ignored(paths));
    if (failure) {
      const reason = `the agent command ${failure.how}${failure.output && `: ${failure.output}`}`;
      const fix =
        'Check --agent-command. It runs in a copy of the last commit, so name a script of your own by its full path.';
      return CANNOT_RUN.includes(result.exitCode) ? { outcome: 'fatal', reason, fix } : { outcome: 'failed', reason };
    }
    const { title, rationale } = titleAndRationale(result.stdout);
    if (!Array.isArray(edits)) return { outcome: 'drafted', draft: { title, setback: edits } };
    if (edits.length === 0)
      return {
        outcome: 'drafted',
        draft: { no_proposal: `the agent command changed nothing${title ? `: ${title}` : ''}` },
      };
    return {
      outcome: 'drafted',
      draft: { title: title || `Change ${edits[0]?.path}`, rationale, edits },
    };
  }

  return { name: 'command', reply: async (task, run) => (task.kind === 'propose' ? propose(task, run) : NO_MODEL) };
}
