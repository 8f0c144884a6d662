import { accessSync, constants, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { explain } from '../../engine/errors.js';
import { findBubblewrap } from '../../engine/process/bubblewrap.js';
import { runCommand } from '../../engine/process/command.js';
import { adHocProfile } from '../../engine/profile/index.js';
import { projectEnvironment } from '../../engine/system/environment.js';
import { entryAt } from '../../engine/system/files.js';
import { kaizenHome } from '../../engine/system/package.js';
import { originOf } from '../../engine/workspace/project.js';
import { chooseAgent, openAgent } from '../agent.js';
import { configured, loadConfig } from '../config.js';
import type { RunOptions } from '../options.js';

export interface Finding {
  area: 'git' | 'runtime' | 'agent' | 'profile' | 'leftover' | 'schedule';
  /** A `problem` would make a run fail. A `note` might matter, or is only untidy. */
  level: 'ok' | 'note' | 'problem';
  text: string;
  fix?: string;
}

/** Makes the findings of one area. */
export function findingsOf(area: Finding['area']) {
  const at =
    (level: Finding['level']) =>
    (text: string, fix?: string): Finding => ({ area, level, text, fix });
  return { ok: at('ok'), note: at('note'), problem: at('problem') };
}

async function versionOf(program: string, cwd: string): Promise<string | undefined> {
  const { exitCode, stdout } = await runCommand([program, '--version'], {
    cwd,
    env: projectEnvironment(),
    timeoutMs: 30_000,
  });
  return exitCode === 0 ? /\d+\.\d+(\.\d+)?/.exec(stdout)?.[0] : undefined;
}

const isAtLeast = (version: string, least: string): boolean =>
  version.localeCompare(least, 'en', { numeric: true }) >= 0;

export async function checkGit(project: string): Promise<Finding> {
  const { ok, note, problem } = findingsOf('git');
  const version = await versionOf('git', project);
  if (!version || !isAtLeast(version, '2.30'))
    return problem(version ? `git ${version} is too old` : 'git is not installed', 'Install git 2.30 or later.');
  try {
    const { commit, branch } = await originOf(project);
    return ok(`git ${version}; runs start from ${branch ?? 'a detached HEAD'} at ${commit.slice(0, 7)}`);
  } catch (error) {
    const { code, message, fix } = explain(error);
    return (code === 'usage' ? note : problem)(message, fix);
  }
}

function checkHome(): Finding {
  const { ok, problem } = findingsOf('runtime');
  try {
    mkdirSync(kaizenHome(), { recursive: true });
    accessSync(kaizenHome(), constants.W_OK);
    return ok(`${kaizenHome()} is writable`);
  } catch {
    return problem(`${kaizenHome()} is not writable`, 'Set KAIZEN_HOME to a folder of your own.');
  }
}

/** Starts a sandbox. Its lack is a problem only where the settings ask for one. */
async function trySandbox(project: string): Promise<Finding> {
  const { ok, note, problem } = findingsOf('runtime');
  let isAskedFor = false;
  try {
    isAskedFor = Boolean(configured(project, 'sandbox'));
    return ok(`${isAskedFor ? 'the sandbox is on, and' : '--sandbox'} works, with ${(await findBubblewrap()).path}`);
  } catch (error) {
    const { message, fix } = explain(error);
    return (isAskedFor ? problem : note)(message, fix);
  }
}

export async function checkRuntimes(project: string): Promise<Finding[]> {
  const { ok, note, problem } = findingsOf('runtime');
  const { node } = process.versions;
  const python = await versionOf('python3', project);
  const pythonFix = 'Install Python 3, or set measurement.language: typescript.';
  return [
    isAtLeast(node, '20.19')
      ? ok(`Node.js ${node}`)
      : problem(`Node.js ${node} is too old`, 'Install Node.js 20.19 or later.'),
    python ? ok(`python3 ${python}`) : note('there is no python3, which generated Python measurers need', pythonFix),
    checkHome(),
    await trySandbox(project),
  ];
}

/** Lists the model agents that seem to be available, without starting a program or using a key. */
function available(): Finding {
  const { ok, note } = findingsOf('agent');
  const isOnPath = (process.env.PATH ?? '').split(delimiter).some((folder) => entryAt(join(folder, 'claude')));
  const found = [
    isOnPath && 'claude',
    process.env.ANTHROPIC_API_KEY && 'anthropic',
    process.env.OPENAI_API_KEY && 'openai',
  ].filter(Boolean);
  if (found.length > 0) return ok(`available for --agent: ${found.join(', ')}`);
  const fix = 'For one, install Claude Code, or set ANTHROPIC_API_KEY or OPENAI_API_KEY.';
  return note('no model is available; --agent builtin and --agent-command need none', fix);
}

export async function checkAgent(project: string, options: RunOptions): Promise<Finding[]> {
  const { ok, note, problem } = findingsOf('agent');
  try {
    const { config, warnings: aboutConfig } = loadConfig(project);
    const choice = chooseAgent(options, config);
    const anyProfile = adHocProfile({ measure: 'true', minimize: ['kpi'], maximize: [], scope: ['.'] });
    const { warnings } = await openAgent(choice, anyProfile, config);
    // The built-in agent's warnings are about the profile, which here is only a stand-in.
    const aboutPrice = choice.name === 'builtin' ? [] : warnings;
    return [
      ok(`runs use the agent ${choice.command ?? choice.name}`),
      ...aboutConfig.map((text) => note(text, 'Correct or remove that setting.')),
      ...aboutPrice.map((text) => note(text, 'Set a token limit, or the price.')),
      available(),
    ];
  } catch (error) {
    const { message, fix } = explain(error);
    return [problem(message, fix), available()];
  }
}
