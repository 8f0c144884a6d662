import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { type Project, scoreProject, tempFolder } from '../support/project.js';

export const EVERY_SECOND = ['--cron', '* * * * * *'];
/** Its own slots are years apart, so that a test decides when it is due. */
export const RARELY = ['--cron', '0 0 29 2 1'];
export const LOWER = ['--agent-command', 'echo Lower it; echo $(($(cat src/value) - 1)) > src/value'];

/** A project with a kaizen home of its own, and so with its own schedules and daemon. */
export function nightProject(settings = {}, files = {}, home = tempFolder('home')) {
  const project = scoreProject({ iteration_budget: 1, ...settings }, files).commit('Add the profile');
  project.env = { KAIZEN_HOME: home };
  return project;
}

export async function schedule(project: Project, ...flags: string[]): Promise<string> {
  const { json, stderr } = await project.kaizen('schedule', 'add', 'score', ...flags, '--json');
  expect(json.error, stderr).toBeUndefined();
  return json.schedule.id;
}

export const storeOf = (project: Project) => join(project.env.KAIZEN_HOME, 'schedules.json');
export const stored = (project: Project) => JSON.parse(readFileSync(storeOf(project), 'utf8')).schedules;

/** Makes the project's schedule due, serves it with `daemon --once`, and gives its result. */
export async function night(project: Project) {
  await project.kaizen('schedule', 'trigger', 'score');
  const { json, code, stderr } = await project.kaizen('daemon', '--once', '--json');
  expect(json.results, stderr).toHaveLength(1);
  const [result] = json.results;
  return { ...result, code, said: result.notes.join('\n'), branch: `kaizen/${result.run_id}` };
}

export function startDaemon(project: Project, ...flags: string[]) {
  const daemon = project.start('daemon', ...flags);
  onTestFinished(async () => {
    daemon.child.kill('SIGTERM');
    await daemon.done;
  });
  return daemon;
}

/** An agent that hangs in its first call of this iteration, and otherwise lowers the score. */
export function stallingAgent(iteration = 1) {
  const file = join(tempFolder('stall'), 'pid');
  const stall = `if [ $KAIZEN_ITERATION = ${iteration} ] && [ ! -e ${file} ]; then echo $$ > ${file}; exec sleep 600; fi`;
  const pid = () => (existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0);
  return { flags: ['--agent-command', `${stall}; ${LOWER[1]}`], pid };
}
