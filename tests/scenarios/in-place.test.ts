import { chmodSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';
import { inPlace } from './in-place.js';

test('without git, a gain stays in the files and a loss is taken back', async () => {
  const project = scoreProject({}, { 'src/old': 'old\n' }, { git: false });
  const { json } = await inPlace(project, setScore(50), `${setScore(70)}; rm src/old; mkdir src/a; echo x > src/a/new`);

  expect([project.read('src/value'), project.read('src/old'), project.has('src/a')]).toEqual(['50\n', 'old\n', false]);
  expect(json.branch).toBeNull();
  expect(project.trail().decision(1).commit_skipped).toContain('not in a git repository');
});

test('a keep is committed with the user’s hooks, and takes none of their work along', async () => {
  const project = scoreProject({}, { 'src/draft': 'a\n', staged: 'a\n' });
  project
    .write({ '.git/hooks/post-commit': '#!/bin/sh\ntouch .git/hooked\n', staged: 'b\n', 'src/draft': 'mine\n' })
    .git('add', 'staged');
  chmodSync(project.path('.git/hooks/post-commit'), 0o755);
  await inPlace(project, `${setScore(50)}; echo new > src/new`, `${setScore(40)}; echo more >> src/draft`);

  expect(project.git('show', '--name-only', '--format=%s')).toBe(
    'kaizen(score): iteration 1 — Step 1\n\nsrc/new\nsrc/value',
  );
  expect(project.has('.git/hooked')).toBe(true);
  expect(project.trail().decision(2)).toMatchObject({
    decision: 'keep',
    commit: null,
    commit_skipped: 'src/draft holds uncommitted work of yours',
  });
  expect(project.git('status', '--porcelain', '-uno')).toBe(' M src/draft\n M src/value\nM  staged');
});

test('an edit that the user makes while a proposal waits is never overwritten', async () => {
  const project = scoreProject({ autonomy: 'supervised' });
  expect((await inPlace(project, setScore(50))).code).toBe(3);
  expect((await project.kaizen('run', 'score', '--in-place')).stderr).toContain('still working in place');
  project.write({ 'src/value': '77\n' });
  await project.kaizen('approve');

  expect([project.read('src/value'), project.trail().decision(1).reason]).toEqual(['77\n', 'edited_meanwhile']);
});

test('an edit that the user makes while the agent works is not undone by its proposal', async () => {
  const project = scoreProject({}, { 'src/notes': 'old\n' });
  await inPlace(project, `${setScore(50)}; echo agent >> src/notes; echo mine > ${project.path('src/notes')}`);
  expect([project.read('src/notes'), project.trail().decision(1).reason]).toEqual(['mine\n', 'edited_meanwhile']);
});

test('a revert takes out its own lines only, where the user edited the file meanwhile', async () => {
  const lines = Array.from({ length: 20 }, (_, index) => `line ${index}\n`).join('');
  const bench = 'grep -q agent src/notes && ! grep -q mine src/notes && echo mine >> src/notes; echo score=100';
  const project = scoreProject({}, { 'src/notes': lines, 'bench.sh': bench });
  await inPlace(project, `sed 's/line 2$/agent/' src/notes > n; mv n src/notes`);
  expect(project.read('src/notes')).toBe(`${lines}mine\n`);
});

test('a gain of the user’s own making is not credited to a change', async () => {
  const project = scoreProject({ autonomy: 'supervised' });
  await inPlace(project, 'echo useless > src/other');
  project.write({ 'src/value': '10\n' });
  await project.kaizen('approve');
  expect([project.trail().decision(1).reason, project.has('src/other')]).toEqual(['no_gain', false]);
});

test('--user keeps the trail out of the project', async () => {
  const project = scoreProject();
  project.env = { KAIZEN_HOME: tempFolder() };
  const { json } = await project.kaizen(
    'run',
    'score',
    '--user',
    '--budget',
    '1',
    '--agent-command',
    agentDoing(setScore(1)),
    '--json',
  );

  expect([project.has('.kaizen/runs'), existsSync(join(project.env.KAIZEN_HOME, 'runs', json.run_id))]).toEqual([
    false,
    true,
  ]);
  expect((await project.kaizen('merge')).code).toBe(0);
  expect(project.read('src/value')).toBe('1\n');
});
