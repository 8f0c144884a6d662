import { execFileSync, spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { agentDoing, makeProject, Project, tempFolder } from '../support/project.js';

export const has = (program: string) => spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;

export const sh = ({ root }: Project, command: string) =>
  execFileSync('sh', ['-ec', command], { cwd: root, encoding: 'utf8', stdio: 'pipe' }).trimEnd();

/** The KPI `total` is the sum of the numbers in three files, so changes to them do not depend on each other. */
export function sumProject(settings = {}, files = {}) {
  const project = makeProject({
    'src/a': '100\n',
    'src/b': '100\n',
    'src/c': '100\n',
    'bench.sh': 'echo "total=$(($(cat src/a) + $(cat src/b) + $(cat src/c)))"\n',
    ...files,
  });
  sh(project, 'git config user.name Test; git config user.email test@example.com');
  return project
    .profile({
      name: 'sum',
      autonomy: 'autonomous',
      measurement: { command: 'sh bench.sh' },
      kpis: [{ name: 'total', direction: 'minimize' }],
      mutation_targets: { defaults: ['src'] },
      ...settings,
    })
    .commit('Add the profile');
}

export const set = (file: string, value: number) => `echo ${value} > src/${file}`;

/** A run that keeps each of these steps. */
export async function runWith(project: Project, ...steps: string[]) {
  const flags = ['--budget', String(steps.length), '--agent-command', agentDoing(...steps), '--json'];
  const { json, stderr } = await project.kaizen('run', 'sum', ...flags);
  expect(json.iterations_kept, stderr).toBe(steps.length);
  return json;
}

export function cloneOf(url: string, ...flags: string[]) {
  const clone = new Project(tempFolder('clone'));
  clone.git('clone', '-q', ...flags, url, '.');
  sh(clone, 'git config user.name Colleague; git config user.email colleague@example.com');
  return clone;
}

export const valuesAt = (project: Project, commit = 'HEAD') =>
  ['a', 'b', 'c'].map((name) => Number(project.git('show', `${commit}:src/${name}`)));

/** Calls an MCP tool again for as long as it says that it is working, as a model is told to. */
export async function resultOf(call, name: string, args = {}) {
  const reply = await call(name, args);
  return reply.status === 'working' ? resultOf(call, name, args) : reply;
}
