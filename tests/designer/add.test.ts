import { chmodSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeProject } from '../support/project.js';

const HOME = '.kaizen/profiles/shared';
const profile = (name = 'shared', more = '') => `---
name: ${name}
measurement: {command: '"$KAIZEN_PROFILE_DIR/bin/count.sh"', profiler: {command: echo stacks}}
kpis: [{name: lines, direction: minimize}]
mutation_targets: [src]
${more}
---
`;
const EVERY_COMMAND = `guards: [echo guard-one, {name: b, command: "echo guard-two \\e[8mhidden"}]
holdout: echo held-out
sandbox: {read: [~/.ssh]}
workspace: {setup: touch set-up-ran}
initial_state: {sources: [{type: git_history, command: echo from-source}]}`;
const user = () => makeProject({ 'src/a': '1\n2\n' }, { git: false });

function repository(more = '') {
  const shared = makeProject({
    'PROFILE.md': profile('shared', more),
    'bin/count.sh': '#!/bin/sh\necho lines=$(wc -l < src/a)\n',
    'references/a.md': '# A\n',
  });
  chmodSync(shared.path('bin/count.sh'), 0o755);
  symlinkSync('references/a.md', shared.path('link.md'));
  return shared.commit();
}

test('every command and script is shown, and nothing happens without a yes', async () => {
  const project = user();
  const { code, stderr } = await project.kaizen('profile', 'add', `file://${repository(EVERY_COMMAND).root}`);
  const shown = [
    'bin/count.sh"',
    'wc -l < src/a',
    'echo guard-one',
    'guard-two \\u{1b}[8mhidden',
    'echo held-out',
    'echo stacks',
    'sets sandbox.read to ~/.ssh',
    'touch set-up-ran',
    'echo from-source',
    '--yes',
  ];
  for (const text of shown) expect(stderr).toContain(text);
  expect([code, project.has('.kaizen'), project.has('set-up-ran')]).toEqual([2, false, false]);
});

test.each([
  ['a git URL', (root) => `file://${root}`],
  ['a folder', (root) => root],
  ['a file', (root) => `${root}/PROFILE.md`],
])('from %s it is installed with its scripts, and measures', async (_, source) => {
  const project = user();
  expect((await project.kaizen('profile', 'add', source(repository().root), '--yes', '--json')).json.scripts).toEqual([
    'bin/count.sh',
  ]);
  expect(['references/a.md', '.git', 'link.md'].map((path) => project.has(`${HOME}/${path}`))).toEqual([
    true,
    false,
    false,
  ]);
  expect(statSync(project.path(`${HOME}/bin/count.sh`)).mode & 0o100).toBe(0o100);
  expect((await project.kaizen('measure', 'shared', '--json')).json.kpis).toEqual({ lines: 2 });
});

test('one of several, from a tag, replaces another only with --force', async () => {
  const shared = makeProject({ 'a/PROFILE.md': profile('shared'), 'b/PROFILE.md': profile('other') });
  shared.git('tag', 'v1');
  shared.write({ 'a/PROFILE.md': profile('shared', 'version: 2.0.0') }).commit();
  const project = user().write({ [`${HOME}/PROFILE.md`]: 'mine' });
  const add = (...flags) => project.kaizen('profile', 'add', shared.root, '--yes', '--ref', 'v1', ...flags);
  expect((await add()).stderr).toContain('--name with one of: a, b');
  expect((await add('--name', 'shared')).stderr).toContain('--force');
  expect(project.read(`${HOME}/PROFILE.md`)).toBe('mine');
  await add('--name', 'shared', '--force');
  expect(project.read(`${HOME}/PROFILE.md`)).toBe(profile('shared'));
});

test.each([
  [{ 'PROFILE.md': profile('../../up') }, '', /PROFILE.md:2:7: name is/],
  [{ 'README.md': 'hello' }, '', /there is no PROFILE.md/],
  [{}, '/absent', /cannot clone/],
])('%j is refused', async (files, below, message) => {
  const project = user();
  const { root } = makeProject({ keep: '', ...files });
  expect((await project.kaizen('profile', 'add', `file://${root}${below}`, '--yes')).stderr).toMatch(message);
  expect(project.has('.kaizen')).toBe(false);
});

test('it says where a run would really work, also where that is not what the file says', async () => {
  const shared = makeProject({ 'PROFILE.md': profile('process-improvement-billing') }, { git: false });
  expect((await user().kaizen('profile', 'add', shared.root)).stderr).toContain('changes src, in your own files');
});
