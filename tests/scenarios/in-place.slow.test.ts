// The rarer cases of a run in place.
import { execSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';
import { inPlace } from './in-place.js';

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
