// Identities, signatures and hooks.
import { expect, test } from 'vitest';
import { scoreProject, setScore } from '../support/project.js';
import { bytesAt, has, hook, improve, MODES, sh } from './support.js';

const committed = (files = {}) => scoreProject({}, files).commit('Add the profile');
const configure = (project, settings) => {
  for (const [name, value] of Object.entries(settings)) project.git('config', name, value);
  return project;
};
const moveOn = (project) => project.write({ 'notes.txt': 'new\n' }).commit();
const NAMED = { 'user.name': 'Zoë Test', 'user.email': 'zoe@example.com' };

test.each(MODES)('%s: without an identity the commits are by kaizen, and no setting changes', async (mode) => {
  const project = configure(committed(), { 'user.useConfigOnly': 'true' });
  const config = project.read('.git/config');
  const { kept } = await improve(project, [setScore(80)], mode);
  expect(project.git('log', '-1', '--format=%an %cn', kept[0].commit)).toBe('kaizen kaizen');
  moveOn(project);
  expect((await project.kaizen('merge')).code).toBe(0);
  expect([project.read('src/value'), project.read('.git/config')]).toEqual(['80\n', config]);
});

const UNABLE_TO_SIGN = { ...NAMED, 'commit.gpgSign': 'true', 'merge.verifySignatures': 'true', 'gpg.program': 'false' };

test('worktree: required signing stops no run, and a merge that cannot sign changes nothing', async () => {
  const project = configure(committed(), UNABLE_TO_SIGN);
  const { branch } = await improve(project, [setScore(80)]);
  expect(project.git('log', '-1', '--format=%an %G?', branch)).toBe('Zoë Test N');
  project.git('commit', '--allow-empty', '--no-gpg-sign', '-m', 'Later');
  expect(await project.kaizen('merge')).toMatchObject({ code: 1, stderr: expect.stringContaining('could not sign') });
  expect(project.git('log', '-1', '--format=%s')).toBe('Later');
  project.git('config', 'commit.gpgSign', 'false');
  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('merged');
});

test('in place: a signature that fails leaves the gain in the files, and says why', async () => {
  const project = configure(committed(), UNABLE_TO_SIGN);
  const { kept } = await improve(project, [`${setScore(80)}; echo new > src/new`], 'in-place');
  expect(kept[0].commit_skipped).toContain('failed to sign');
  expect(project.git('status', '--porcelain')).toBe(' M src/value\n?? src/new');
});

test.skipIf(!has('sh', '-c', 'command -v ssh-keygen'))("in place: commits are signed with the user's key", async () => {
  const project = committed();
  sh(
    project,
    'ssh-keygen -q -t ed25519 -N "" -f .git/key && echo "zoe@example.com $(cat .git/key.pub)" > .git/signers',
  );
  configure(project, {
    ...NAMED,
    'commit.gpgSign': 'true',
    'log.showSignature': 'true',
    'gpg.format': 'ssh',
    'gpg.ssh.allowedSignersFile': project.path('.git/signers'),
    'user.signingKey': project.path('.git/key'),
  });
  const { kept } = await improve(project, [setScore(80), setScore(70)], 'in-place');
  expect(kept.map(({ commit }) => commit)).toEqual(project.git('rev-parse', 'HEAD^', 'HEAD').split('\n'));
  expect(project.git('log', '-1', '--no-show-signature', '--format=%G?')).toBe('G');
});

test('worktree: no hook runs, so none refuses or rewrites', async () => {
  const project = committed();
  const hooks = 'pre-commit commit-msg post-commit post-checkout reference-transaction post-index-change';
  for (const name of hooks.split(' '))
    hook(project, name, `echo ${name} >> ${project.path('.git/ran')}; echo 1 > src/value; exit 1`);
  const { branch } = await improve(project, [setScore(80), setScore(90)]);
  expect(project.has('.git/ran')).toBe(false);
  expect(project.git('show', `${branch}:src/value`)).toBe('80');
});

test.each([
  ['refuses', 'pre-commit', 'echo "lint: no" >&2; exit 1', 'git refused the commit: lint: no', '80\n'],
  ['refuses the message', 'commit-msg', 'exit 1', 'git refused', '80\n'],
  ['rewrites the file', 'pre-commit', 'echo 81 > src/value; git add src/value', 'a hook changed', '81\n'],
  ["adds the user's work", 'pre-commit', 'git add notes.txt', 'a hook changed', '80\n'],
  [
    'amends',
    'post-commit',
    '[ -n "$AGAIN" ] || AGAIN=1 git commit --amend -qC HEAD notes.txt',
    'a hook changed',
    '80\n',
  ],
])('in place: a hook that %s leaves no commit, and loses nothing', async (_, name, script, why, value) => {
  const project = committed({ 'notes.txt': 'old\n', 'staged.txt': 'old\n' });
  project.write({ 'notes.txt': 'mine\n', 'staged.txt': 'mine\n' }).git('add', 'staged.txt');
  const head = project.git('rev-parse', 'HEAD');
  hook(project, name, script);
  const { kept } = await improve(project, [setScore(80)], 'in-place');
  expect(kept).toMatchObject([{ commit: null, commit_skipped: expect.stringContaining(why) }]);
  expect(project.git('rev-parse', 'HEAD')).toBe(head);
  expect([project.read('src/value'), project.read('notes.txt')]).toEqual([value, 'mine\n']);
  // What a hook stages in the user's own index stays staged.
  const staged = name === 'post-commit' ? 'notes.txt\nstaged.txt' : 'staged.txt';
  expect(project.git('diff', '--cached', '--name-only')).toBe(staged);
});

test.each([
  ['rewrites the message', 'commit-msg', 'echo "TICKET-1 faster" > "$1"', 'HEAD'],
  [
    'makes a commit of its own',
    'post-commit',
    '[ -n "$AGAIN" ] || { date > log; git add log; AGAIN=1 git commit -qm Log; }',
    'HEAD^',
  ],
])('in place: after a hook that %s, the commit stands', async (_, name, script, where) => {
  const project = committed();
  hook(project, name, script);
  const { kept } = await improve(project, [setScore(80)], 'in-place');
  expect(kept[0].commit).toBe(project.git('rev-parse', where));
  expect(project.git('show', '--name-only', '--format=', where)).toBe('src/value');
});

test.each([
  ['a letter that is not UTF-8', "printf 'caf\\350\\n' > src/menu"],
  ['the last line end', "printf 'caf\\351' > src/menu"],
  ['the executable bit', 'chmod +x src/menu'],
])('in place: uncommitted work is never committed, be it only %s', async (_, work) => {
  const menu = Buffer.from('café\n', 'latin1');
  const project = committed({ 'src/menu': menu });
  sh(project, work);
  const { kept } = await improve(project, [`${setScore(80)}; echo tea >> src/menu`], 'in-place');
  expect(kept[0].commit_skipped).toBe('src/menu holds uncommitted work of yours');
  expect(bytesAt(project, 'HEAD:src/menu')).toEqual(menu);
});
