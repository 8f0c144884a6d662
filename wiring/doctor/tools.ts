import { accessSync, constants, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { explain } from '../../engine/errors.js';
import { adHocProfile } from '../../engine/profile/index.js';
import { projectEnvironment } from '../../engine/system/environment.js';
import { entryAt } from '../../engine/system/files.js';
import { kaizenHome } from '../../engine/system/package.js';
import { runCommand } from '../../engine/system/process.js';
import { originOf } from '../../engine/workspace/project.js';
import { chooseAgent, openAgent } from '../agent.js';
import { loadConfig } from '../config.js';
import type { RunOptions } from '../options.js';

export interface Finding {
  area: 'git' | 'runtime' | 'agent' | 'profile' | 'leftover' | 'schedule';
  /** A `problem` would make a run fail. A `note` might matter, or is only untidy. */
  level: 'ok' | 'note' | 'problem';
  text: string;
  fix?: string;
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

export async function checkGit(project: string): Promise<Finding[]> {
  const area = 'git';
  const version = await versionOf('git', project);
  if (!version || !isAtLeast(version, '2.30')) {
    return [
      {
        area,
        level: 'problem',
        text: version ? `git ${version} is too old` : 'git is not installed',
        fix: 'Install git 2.30 or later.',
      },
    ];
  }
  try {
    const { commit, branch } = await originOf(project);
    return [
      {
        area,
        level: 'ok',
        text: `git ${version}; runs start from ${branch ?? 'a detached HEAD'} at ${commit.slice(0, 7)}`,
      },
    ];
  } catch (error) {
    const { code, message, fix } = explain(error);
    return [{ area, level: code === 'usage' ? 'note' : 'problem', text: message, fix }];
  }
}

function checkHome(): Finding {
  try {
    mkdirSync(kaizenHome(), { recursive: true });
    accessSync(kaizenHome(), constants.W_OK);
    return { area: 'runtime', level: 'ok', text: `${kaizenHome()} is writable` };
  } catch {
    return {
      area: 'runtime',
      level: 'problem',
      text: `${kaizenHome()} is not writable`,
      fix: 'Set KAIZEN_HOME to a folder of your own.',
    };
  }
}

export async function checkRuntimes(project: string): Promise<Finding[]> {
  const area = 'runtime';
  const { node } = process.versions;
  const python = await versionOf('python3', project);
  return [
    isAtLeast(node, '20.19')
      ? { area, level: 'ok', text: `Node.js ${node}` }
      : { area, level: 'problem', text: `Node.js ${node} is too old`, fix: 'Install Node.js 20.19 or later.' },
    python
      ? { area, level: 'ok', text: `python3 ${python}` }
      : {
          area,
          level: 'note',
          text: 'there is no python3, which generated Python measurers need',
          fix: 'Install Python 3, or set measurement.language: typescript.',
        },
    checkHome(),
  ];
}

/** Only looks: a program is started, and a key used, only for the agent that was chosen. */
function available(): Finding {
  const isOnPath = (process.env.PATH ?? '').split(delimiter).some((folder) => entryAt(join(folder, 'claude')));
  const found = [
    isOnPath && 'claude',
    process.env.ANTHROPIC_API_KEY && 'anthropic',
    process.env.OPENAI_API_KEY && 'openai',
  ].filter(Boolean);
  if (found.length > 0) return { area: 'agent', level: 'ok', text: `at hand for --agent: ${found.join(', ')}` };
  const fix = 'For one, install Claude Code, or set ANTHROPIC_API_KEY or OPENAI_API_KEY.';
  return {
    area: 'agent',
    level: 'note',
    text: 'no model is at hand; --agent builtin and --agent-command need none',
    fix,
  };
}

export async function checkAgent(project: string, options: RunOptions): Promise<Finding[]> {
  const area = 'agent';
  try {
    const { config, warnings: aboutConfig } = loadConfig(project);
    const choice = chooseAgent(options, config);
    const anyProfile = adHocProfile({ measure: 'true', minimize: ['kpi'], maximize: [], scope: ['.'] });
    const { warnings } = await openAgent(choice, anyProfile, config);
    // The built-in agent's warnings are about the profile, which here is only a stand-in.
    const aboutPrice = choice.name === 'builtin' ? [] : warnings;
    return [
      { area, level: 'ok', text: `runs use the agent ${choice.command ?? choice.name}` },
      ...aboutConfig.map((text): Finding => ({ area, level: 'note', text, fix: 'Mend or remove that setting.' })),
      ...aboutPrice.map((text): Finding => ({ area, level: 'note', text, fix: 'Set a token limit, or the price.' })),
      available(),
    ];
  } catch (error) {
    const { message, fix } = explain(error);
    return [{ area, level: 'problem', text: message, fix }, available()];
  }
}
