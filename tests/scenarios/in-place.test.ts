import { execSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';

const inPlace = (project, ...steps: string[]) =>
  project.kaizen(
    'run',
    'score',
    '--in-place',
    '--budget',
    String(steps.length),
    '--agent-command',
    agentDoing(...steps),
    '--json',
  );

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

/** A command that acts as the user, once, while the value 50 is on trial. */
function once(command: string) {
  const done = join(tempFolder(), 'done');
  const named = 'export GIT_AUTHOR_NAME=u GIT_AUTHOR_EMAIL=u@x GIT_COMMITTER_NAME=u GIT_COMMITTER_EMAIL=u@x';
  return `if grep -qx 50 src/value && [ ! -f ${done} ]; then touch ${done}; ${named}; ${command}; fi`;
}

test.each([
  ['guard', 'git checkout -- .'],
  ['guard', 'git stash; git stash pop'],
  ['guard', 'git switch other; git switch main'],
  ['guard', 'git checkout -- .; exit 1'],
  ['measurer', 'git checkout -- .'],
])('during a %s, `%s` voids the trial, and the change may come again', async (during, command) => {
  const project =
    during === 'guard'
      ? scoreProject({ guards: [{ name: 'tests', command: once(command) }] })
      : scoreProject({}, { 'bench.sh': `${once(command)}; echo score=$(cat src/value)` });
  project.git('branch', 'other');
  const { json } = await inPlace(project, setScore(50), setScore(50));
  expect([project.trail().reasons(), json.warnings.join()]).toEqual([
    ['edited_meanwhile', 'improved'],
    expect.not.stringMatching(/Flaky|still/),
  ]);
  expect(project.git('log', '--format=%s')).toBe('kaizen(score): iteration 2 — Step 2\nStart');
});

test('a guard that always touches the source voids nothing', async () => {
  const project = scoreProject({ guards: [{ name: 'lint', command: 'touch src/*' }] });
  await inPlace(project, `${setScore(50)}; echo new > src/new`);
  expect(project.trail().reasons()).toEqual(['improved']);
});

test.each([
  ['git add -A src', 'index'],
  ['echo mine >> src/notes; git commit -qam Mine', 'commit'],
  ['git stash -u -- src', 'stash@{0}'],
])('after `%s`, a warning says how to take a rejected change out of git', async (command, place) => {
  const lines = 'a\nb\nc\nd\ne\n';
  const guards = [{ name: 'tests', command: `${once(command)}; test ! -f src/new` }];
  const project = scoreProject({ guards }, { 'src/notes': lines });
  const { json } = await inPlace(
    project,
    `${setScore(50)}; echo new > src/new; sed s/a/A/ src/notes > n; mv n src/notes`,
  );
  const warnings = json.warnings.filter((text) => text.includes('still holds it'));
  expect(warnings).toEqual([expect.stringContaining(place)]);

  if (place.startsWith('stash')) project.git('stash', 'pop');
  execSync(/with: (.*?)( && git commit.*)?$/.exec(warnings[0])[1], { cwd: project.root });
  expect(project.git('diff', '--cached', '--name-only', ':/Start')).toBe(place === 'commit' ? 'src/notes' : '');
  expect([project.has('src/new'), project.read('src/value'), project.git('diff')]).toEqual([false, '100\n', '']);
  expect(project.read('src/notes')).toBe(place === 'commit' ? `${lines}mine\n` : lines);
});

test('a keep is committed where git converts line ends, and in a folder below the top', async () => {
  const files = { 'lib/src/a.txt': 'a\r\n', 'lib/src/value': '100\n', 'lib/bench.sh': 'echo score=$(cat src/value)' };
  const project = scoreProject({}, { '.gitattributes': '*.txt eol=crlf\n', ...files });
  cpSync(project.path('.kaizen'), project.path('lib/.kaizen'), { recursive: true });
  await inPlace(new Project(project.path('lib')), `${setScore(50)}; cat src/a.txt src/a.txt > n; mv n src/a.txt`);
  expect(project.git('show', '--name-only', '--format=')).toBe('lib/src/a.txt\nlib/src/value');
});

test.each([[[]], [['--in-place']]])('a file turns into a folder and a folder into a file %j', async (flags) => {
  const project = scoreProject({}, { 'src/a': 'a\n', 'src/b/c/d': 'd\n' });
  const there = 'rm -r src/a src/b; mkdir src/a; echo x > src/a/x; echo b > src/b';
  const back = 'rm -r src/a src/b; mkdir src/b; echo y > src/b/y; echo a > src/a';
  const steps = [
    `${there}; ${setScore(101)}`,
    `${there}; ${setScore(90)}`,
    `${back}; ${setScore(91)}`,
    `${back}; ${setScore(80)}`,
  ];
  await project.kaizen('run', 'score', ...flags, '--budget', '4', '--agent-command', agentDoing(...steps));
  const trail = project.trail();
  expect([1, 2, 3, 4].map((number) => Boolean(trail.decision(number).commit))).toEqual([false, true, false, true]);
  expect([trail.text('iterations/001/backup/src/b/c/d'), trail.text('iterations/003/backup/src/b')]).toEqual([
    'd\n',
    'b\n',
  ]);
  expect([(await project.kaizen('verify')).code, (await project.kaizen('merge')).code]).toEqual([0, 0]);
  expect([project.git('ls-files', 'src'), project.git('status', '--porcelain', 'src')]).toEqual([
    'src/a\nsrc/b/y\nsrc/value',
    '',
  ]);
  for (const number of [4, 2])
    project.git('apply', '-R', '--index', join(trail.folder, `iterations/00${number}/diff.patch`));
  expect(project.git('diff', ':/Start')).toBe('');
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

test('history counts the user’s edit during a run as drift', async () => {
  const project = scoreProject(
    { autonomy: 'supervised', iteration_budget: 1 },
    { 'src/less': '0\n', 'bench.sh': 'echo score=$(($(cat src/value) - $(cat src/less)))' },
  );
  await inPlace(project, 'echo 1 > src/less');
  project.write({ 'src/value': '55\n' });
  await project.kaizen('approve');
  const { json } = await project.kaizen('history', 'score', '--json');
  expect(json.kpis).toMatchObject([{ last: 54, own: { delta: -1 }, drift: { delta: -45 } }]);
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
