import { beforeAll, beforeEach, expect, it } from 'vitest';
import { history } from '../../wiring/history.js';
import { agentDoing, scoreProject } from '../support/project.js';
import { shown } from './original.js';

const lines = (first, last) => `${first}\n${'-\n'.repeat(9)}${last}\n`;
const project = scoreProject(
  { iteration_budget: 2 },
  {
    'src/value': lines(100, 0),
    'src/other': '100\n',
    'bench.sh': 'echo "score=$(($(head -1 src/value) + $(cat src/other)))"',
  },
).commit();
let run;

const state = async () => {
  const { recent, waiting } = await history(project.root);
  return { ...recent[0], card: waiting[0] };
};
const commit = (files) => project.write(files).commit();

beforeAll(async () => {
  for (const [key, value] of [
    ['name', 'Test'],
    ['email', 'test@example.com'],
  ])
    project.git('config', `user.${key}`, value);
  const agent = agentDoing("sed -i.old '1s/100/80/' src/value; rm src/value.old", 'echo 90 > src/other');
  run = (await project.kaizen('run', 'score', '--agent-command', agent, '--json')).json;
});
beforeEach(() => {
  project.git('checkout', '-qfB', 'main', run.base_commit);
  project.git('branch', '-f', run.branch, run.head_commit);
});

it('offers no merge that would conflict', async () => {
  commit({ 'src/other': '95\n' });
  const { card } = await state();
  expect(card).toMatchObject({
    state: 'blocked',
    title: expect.stringContaining('conflicts with your branch in src/other'),
  });
  expect(card.commands.join()).not.toContain('kaizen merge');
  expect(project.git('status', '--porcelain')).toBe('');
});

it('offers none either where the branch has moved, or where the run began on commits that are gone', async () => {
  project.git('reset', '-q', '--hard', 'HEAD~');
  expect((await state()).obstacle).toBe('it began on top of 1 commit that your branch does not have');
  project.git('branch', '-f', run.branch, run.kept[0].commit);
  expect((await state()).obstacle).toContain('has moved');
});

it('knows commits that were cherry-picked, also under another message', async () => {
  project.git('cherry-pick', run.kept[1].commit);
  expect(await state()).toMatchObject({
    merge: 'waiting',
    keeps: [{ taken: false }, { taken: true }],
    card: { kpis: [] },
  });
  expect(await shown(project)).toContain('1 of 2 taken');
  project.git('cherry-pick', '-n', run.kept[0].commit);
  project.commit('In my own words');
  commit({ 'src/value': lines(70, 1) });
  expect(await state()).toMatchObject({ merge: 'merged', card: undefined });
});

it('knows a squash without trailers, onto a file that had changed elsewhere', async () => {
  commit({ 'src/value': lines(100, 1) });
  expect((await state()).card.state).toBe('ready');
  project.git('merge', '-q', '--squash', run.branch);
  project.commit('Squashed');
  expect((await state()).merge).toBe('merged');
});

it('takes a merge back after a reset, but not after a rebase or a switch of branches', async () => {
  await project.kaizen('merge');
  expect((await state()).merge).toBe('merged');
  project.git('reset', '-q', '--hard', run.base_commit);
  expect(await state()).toMatchObject({ merge: 'waiting', card: { commands: [`kaizen merge ${run.run_id}`] } });
  project.git('checkout', '-qb', 'feature');
  await project.kaizen('merge');
  commit({ 'src/other': '1\n' });
  project.git('rebase', '-q', '--force-rebase', '--signoff', 'main');
  expect((await state()).merge).toBe('merged');
  project.git('checkout', '-q', 'main');
  expect((await state()).merge).toBe('merged');
});
