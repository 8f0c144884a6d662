import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { history } from '../../wiring/history.js';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';
import { shown } from './original.js';

describe('a real run', () => {
  const project = scoreProject();
  let summary;
  beforeAll(async () => {
    const agent = agentDoing(setScore(80), setScore(90));
    summary = (await project.kaizen('run', 'score', '--budget', '2', '--agent-command', agent, '--json')).json;
  });

  it('shows in all five formats', async () => {
    const inFormat = async (format) => (await project.kaizen('history', '--run', '001', '--format', format)).stdout;
    const [text, md, json, csv, html] = await Promise.all(['text', 'md', 'json', 'csv', 'html'].map(inFormat));
    expect(text).toMatch(/2 reverted \(regressed\): Step 2\n.*\n +score 80 → 90/);
    expect(md).toContain('| score | 100 | 80 | +20.0% |');
    expect(JSON.parse(json).iterations[0]).toMatchObject({ decision: 'keep', commit: summary.head_commit });
    expect(parse(csv, { columns: true })).toMatchObject([
      { decision: 'keep', score_delta: '-20' },
      { decision: 'revert', score_delta: '10' },
    ]);
    expect(html).toMatch(/^<!doctype html>[\s\S]*-100\\n\+80/);
  });

  it('refuses an unknown format, and two at once', async () => {
    const calls = [project.kaizen('history', '--format', 'pdf'), project.kaizen('history', '--json', '--format', 'md')];
    expect(await Promise.all(calls)).toMatchObject([
      { code: 2, stderr: expect.stringContaining('text, md, json, csv, html') },
      { code: 2, json: { error: { code: 'usage' } } },
    ]);
  });

  it('gets its damaged summary back from the journal', async () => {
    const whole = project.trail().text('summary.json');
    for (const content of [whole.slice(0, 200), JSON.stringify({ ...summary, current: 7 })]) {
      project.write({ [`.kaizen/runs/${summary.run_id}/summary.json`]: content });
      expect(await shown(project)).toMatch(/\+20\.0% score[\s\S]*summary.json is damaged; rebuilt/);
      expect(project.trail().text('summary.json')).toBe(whole);
    }
  });

  it('waits for a merge until its commits are taken, in whatever way', async () => {
    const state = async () => (await history(project.root)).recent[0].merge;
    expect((await history(project.root)).waiting).toMatchObject([
      { needs: 'merge', commands: [`kaizen merge ${summary.run_id}`] },
    ]);
    project.git('merge', '-q', summary.branch);
    expect(await state()).toBe('merged');
    project.git('reset', '-q', '--hard', summary.base_commit);
    expect(await state()).toBe('waiting');
    project.git('merge', '-q', '--squash', summary.branch);
    project.commit('Squashed');
    expect(await state()).toBe('merged');
    project.git('branch', '-D', summary.branch);
    expect((await history(project.root)).waiting).toEqual([]);
  });
});

it("says from any folder that a user's run waits for a person, and how to answer", async () => {
  const project = scoreProject({ autonomy: 'supervised' });
  project.env.KAIZEN_HOME = tempFolder('home');
  const { json } = await project.kaizen('run', 'score', '--user', '--agent-command', agentDoing(setScore(1)), '--json');
  const { stdout } = await project.kaizen('history', '-C', tempFolder('elsewhere'));
  expect(stdout).toContain(`${json.run_id} waits for a person: Iteration 1: Step 1`);
  expect(stdout).toContain(`kaizen approve ${json.run_id} --task ${json.task.id} -C ${project.root}`);
});
