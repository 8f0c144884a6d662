import { join } from 'node:path';
import { iterationOf } from '../engine/loop/state.js';
import { failureOf } from '../engine/process/command.js';
import { runWatched } from '../engine/process/watched.js';
import type { Agent, AgentContext, AgentReply } from '../engine/run/agents.js';
import { agentEnvironment } from '../engine/system/environment.js';
import type { Proposal } from '../engine/tasks/answers.js';
import type { Task } from '../engine/tasks/ask.js';
import { contextFolder } from '../engine/tasks/context.js';
import { ANSWER_HEADING } from '../engine/tasks/iteration.js';
import type { Veto } from '../engine/workspace/change.js';
import { dependencyFolders } from '../engine/workspace/dependencies.js';
import type { Edit } from '../engine/workspace/edits.js';
import { Scratch } from '../engine/workspace/scratch.js';
import { NO_MODEL } from './builtin.js';
import { HOW_TO_TRY, withTryCommand } from './command-drafts.js';
import { titleAndRationale } from './command-output.js';

const HOW_TO_ANSWER = `## ${ANSWER_HEADING}

Make the change by editing the files in your working folder, which is a copy of the project. Print a line \`TITLE: \` followed by a one-line commit subject, and then why the change should help. If no honest change is left, change nothing and say why.`;

/** The shell's codes for a program that is missing or may not be run. */
const CANNOT_RUN = [126, 127];

function briefFor(task: Task, { places, refusal, drafts }: AgentContext): string {
  const brief = task.brief.slice(0, task.brief.lastIndexOf(`\n## ${ANSWER_HEADING}\n`));
  const again = refusal ? `\nYour last change was not taken: ${refusal}\n` : '';
  return `${brief.replaceAll('@run/', `${contextFolder(places)}/`)}\n${HOW_TO_ANSWER}${drafts ? ` ${HOW_TO_TRY}` : ''}\n${again}`;
}

function proposalOf(output: string, edits: Edit[] | Veto): Proposal {
  const { title, rationale } = titleAndRationale(output);
  if (!Array.isArray(edits)) return { title, veto: edits };
  if (edits.length === 0) return { no_proposal: `the agent command changed nothing${title ? `: ${title}` : ''}` };
  return { title: title || `Change ${edits[0]?.path}`, rationale, edits };
}

/** Any program as the proposer. It works in a scratch copy, and the files that it changes are the edits. */
export function commandAgent(command: string, ownMs: number): Agent {
  /** By candidate number: its scratch copy, how many kept changes that copy holds, and the files of the steps that stood. */
  const scratches = new Map<number, { scratch: Scratch; keeps: number; held: string[] }>();
  let packages: Promise<string[]> | undefined;

  async function freshCopy({
    state: { kept, held: standing, prepared },
    places: { workFolder, project },
    workspace,
    candidate,
  }: AgentContext): Promise<Scratch> {
    const {
      scratch = new Scratch(join(workFolder, `scratch-${candidate}`), project),
      keeps = 0,
      held = [],
    } = scratches.get(candidate) ?? {};
    const heldNow = standing?.change.map(({ path }) => path) ?? [];
    scratches.set(candidate, { scratch, keeps: kept.length, held: heldNow });
    packages ??= dependencyFolders(project);
    const checkout = await workspace.current();
    const files = (await checkout.files()).filter((path) => !prepared.hidden.includes(path));
    const changed = workspace.isInPlace
      ? undefined
      : [...kept.slice(keeps).flatMap((change) => change.files), ...held, ...heldNow];
    await scratch.reset({
      root: checkout.root,
      files,
      changed,
      dependencies: { from: project, paths: await packages },
    });
    return scratch;
  }

  async function propose(task: Task, context: AgentContext): Promise<AgentReply> {
    const { state, places, workspace, candidate, signal } = context;
    const scratch = await freshCopy(context);
    const env: NodeJS.ProcessEnv = {
      ...agentEnvironment(),
      ...scratch.env,
      KAIZEN_ITERATION: String(iterationOf(state).number),
      KAIZEN_CANDIDATE: String(candidate),
    };
    const timeoutMs = ownMs + (context.drafts?.ms ?? 0);
    const options = { cwd: scratch.root, timeoutMs, input: briefFor(task, context), signal };
    const purpose = { folder: places.folder, role: 'agent', number: candidate } as const;
    const editsNow = () => scratch.edits((paths) => workspace.ignored(paths));
    const result = await withTryCommand(context, editsNow, (folder) =>
      runWatched(
        command,
        { ...options, env: { ...env, KAIZEN_DRAFT: folder, PATH: `${folder}:${env.PATH}` } },
        purpose,
      ),
    );
    const failure = failureOf(result, timeoutMs);
    const edits = await editsNow();
    if (!failure) return { outcome: 'proposed', proposal: proposalOf(result.stdout, edits) };
    const reason = `the agent command ${failure.how}${failure.output && `: ${failure.output}`}`;
    const fix =
      'Check --agent-command. It runs in a copy of the last commit, so name a script of your own by its full path.';
    return CANNOT_RUN.includes(result.exitCode) ? { outcome: 'fatal', reason, fix } : { outcome: 'failed', reason };
  }

  return {
    name: 'command',
    reply: async (task, context) => (task.kind === 'propose' ? propose(task, context) : NO_MODEL),
  };
}
