// Opens what a release stored, and follows it to its end as a user would: with the built command and an MCP client.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../mcp/client.js';
import { failing } from '../replay/claims.js';
import { Project, packageRoot, tempFolder } from '../support/project.js';
import { answerTo, reserve } from './common.js';

const HERE = join(packageRoot, 'tests/released');
const RELEASES = readdirSync(HERE).filter((name) => /^\d/.test(name));

/**
 * A test of one fixture, for each release that has it. The project has moved to a fresh folder, and its worktrees are
 * gone. With `moved: false` all is where the release left it, as after an update of kaizen.
 */
export function withFixture(name: string, check: (project: Project) => Promise<unknown>, { moved = true } = {}) {
  const archiveOf = (release: string) => join(HERE, release, `${name}.tar.gz`);
  const releases = RELEASES.filter((release) => existsSync(archiveOf(release)));
  if (releases.length === 0) throw new Error(`no release has the fixture ${name}`);
  test.each(releases)(`${name} of %s${moved ? '' : ', where it was made'}`, async (release) => {
    const recorded = await reserve(name);
    onTestFinished(recorded.release);
    const folder = moved ? tempFolder('moved') : recorded.folder;
    mkdirSync(folder, { recursive: true });
    execFileSync('tar', ['-xzf', archiveOf(release), '--no-same-owner', '-C', folder]);
    const project = new Project(join(folder, 'project'));
    project.env = { KAIZEN_HOME: moved ? tempFolder('home') : join(folder, 'home') };
    await check(project);
  });
}

/** The JSON that a command prints, which has to exit with this code. */
export async function said(project: Project, code: number, ...args: string[]) {
  const result = await project.kaizen(...args, '--json');
  expect(result.code, `kaizen ${args.join(' ')}: ${result.stdout}${result.stderr}`).toBe(code);
  return result.json;
}

/** The latest run is in the history, and has this in its status. */
export async function lists(project: Project, expected: object) {
  const [history, status] = await Promise.all([said(project, 0, 'history'), project.kaizen('status', '--json')]);
  expect(status.json, status.stderr).toMatchObject(expected);
  expect(history.damaged).toEqual([]);
  expect(history.recent[0]).toMatchObject({ run_id: status.json.run_id, started_at: status.json.started_at });
  return status.json;
}

export async function verifies(project: Project, ...run: string[]) {
  const result = await project.kaizen('verify', ...run, '--json');
  expect(result.code, result.json ? failing(result) : result.stderr).toBe(0);
  return result.json.claims.flatMap(({ claim, holds }) => (holds ? claim : [])).join('\n');
}

/** Answers over MCP, beginning with a task of this kind, until the run has ended. */
export async function answeredOverMcp(project: Project, kind: string, done: number) {
  const { call, settled, answer } = await connect(project, { env: project.env });
  let [reply, proposed] = [await settled(await call('status')), done];
  expect(reply.task, reply.said).toMatchObject({ kind, brief: expect.stringContaining('score') });
  while (reply.status !== 'done') {
    reply = await answer(reply, answerTo(reply.task, reply.task.kind === 'propose' ? proposed++ : proposed));
    expect(reply.isError, reply.said).toBe(false);
  }
}

interface Ending {
  /** Why each iteration was kept or reverted. */
  reasons?: string[];
  /** What src/value holds at each commit that kaizen made, on `main` once the run is merged. */
  values?: number[];
  summary?: object;
  mergeFlags?: string[];
  exitCode?: number;
}

/** The run resumes to this ending, verifies, and merges. Returns the claims that hold. */
export async function ends(project: Project, ending: Ending = {}) {
  const { reasons = ['improved', 'regressed', 'improved'], values = [90, 70], mergeFlags = [], exitCode = 0 } = ending;
  const summary = await said(project, exitCode, 'resume');
  expect(summary).toMatchObject({
    status: 'done',
    convergence_reason: 'budget_exhausted',
    iterations_completed: reasons.length,
    ...ending.summary,
  });
  const decision = (number: number) =>
    JSON.parse(new Project(summary.trail).read(`iterations/${String(number).padStart(3, '0')}/decision.json`));
  expect(reasons.map((_, index) => decision(index + 1).reason)).toEqual(reasons);
  const claims = await verifies(project);

  const uncommitted = project.git('status', '--porcelain');
  const { outcome } = await said(project, 0, 'merge', ...mergeFlags);
  expect(outcome).toBe(summary.branch ? 'fast-forward' : 'nothing to merge');
  const commits = project.git('rev-list', '--reverse', 'main').split('\n').slice(1);
  expect(commits.map((commit) => Number(project.git('show', `${commit}:src/value`)))).toEqual(values);
  expect(commits.slice(-summary.kept.length)).toEqual(summary.kept.map(({ commit }) => commit));
  expect(project.read('src/value')).toBe(`${values.at(-1)}\n`);
  expect(project.git('status', '--porcelain')).toBe(uncommitted);
  expect(project.git('worktree', 'list').split('\n')).toHaveLength(1);
  return claims;
}
