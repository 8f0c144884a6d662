import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { expect } from 'vitest';
import { agentDoing, type Project } from '../support/project.js';

export const AS_USER = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
export const MODES = [['worktree'], ['in-place']];

/** False, with a word on why, where a test's program is missing. */
export function has(program: string, ...args: string[]) {
  const isThere = spawnSync(program, args).status === 0;
  if (!isThere)
    console.warn(`Skipping the tests that need \`${[program, ...args].join(' ')}\`, which does not work here.`);
  return isThere;
}

export const sh = (project: Project, command: string) =>
  execFileSync('sh', ['-c', command], {
    cwd: project.root,
    env: { ...process.env, ...project.env },
    encoding: 'utf8',
    stdio: 'pipe',
  }).trim();

/** Every file and link below these folders, with a checksum or its target. */
export const contentsOf = (project: Project, folders: string) =>
  sh(
    project,
    `(find ${folders} -type f -exec cksum {} +; find ${folders} -type l -print -exec readlink {} ';') | sort`,
  );

export const bytesAt = (project: Project, name: string) =>
  execFileSync('git', ['cat-file', 'blob', name], { cwd: project.root });

export function hook(project: Project, name: string, script: string) {
  project.write({ [`.git/hooks/${name}`]: `#!/bin/sh\n${script}\n` });
  chmodSync(project.path(`.git/hooks/${name}`), 0o755);
}

/** Runs the profile `score` with one iteration for each step, and gives the summary. */
export async function improve(project: Project, steps: string[], mode = 'worktree') {
  const flags = ['--budget', `${steps.length}`, ...(mode === 'in-place' ? ['--in-place'] : [])];
  const { code, json, stderr } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(...steps),
    ...flags,
    '--json',
  );
  expect(code, stderr).toBe(0);
  return json;
}
