import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';

const BESIDE = '.kaizen/profiles/score/bench.sh';

/** Neither the profile nor the script beside it that measures is committed. */
const uncommitted = (settings = {}) =>
  scoreProject({
    iteration_budget: 2,
    measurement: { command: 'sh "$KAIZEN_PROFILE_DIR/bench.sh"' },
    ...settings,
  }).write({
    [BESIDE]: 'echo "score=$(cat src/value)"\n',
  });

const run = (project, ...steps: string[]) =>
  project.kaizen('run', 'score', '--agent-command', agentDoing(...steps), '--json');

const contentsOf = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map(({ parentPath, name }) => join(parentPath, name))
    .sort()
    .map((path) => [path, readFileSync(path, 'utf8')]);

test('every command works after `git clean -xdff`, until the branch is deleted too', async () => {
  const project = uncommitted({ autonomy: 'hybrid(1)' });
  const { json } = await run(project, setScore(90), setScore(80));
  const cleaned = (...args: string[]) => {
    project.git('clean', '-xdff');
    return project.kaizen(...args);
  };
  const before = contentsOf(json.trail);
  expect((await cleaned('status', '--json')).json).toEqual(json);
  expect(contentsOf(json.trail)).toEqual(before);
  expect((await cleaned('approve', '--json')).json).toMatchObject({ status: 'done', current: { score: 80 } });
  expect((await cleaned('history', '--run', '001')).stdout).toContain('Step 2');
  expect(await cleaned('verify')).toMatchObject({ code: 0, stdout: expect.stringMatching(/ 0 fail\.$/m) });
  expect((await cleaned('merge', json.run_id)).code).toBe(0);
  expect([project.read('src/value'), project.git('status', '--porcelain')]).toEqual(['80\n', '']);
  expect(project.git('for-each-ref', '--format=%(refname:short)')).toBe(`${json.branch}\nmain`);

  project.git('branch', '-d', json.branch);
  rmSync(json.trail, { recursive: true });
  expect((await project.kaizen('status')).stderr).toContain('there are no runs');
  expect(readdirSync(project.path('.git/kaizen/runs'))).toEqual([]);
});

test('a changed script is flagged and stays so after a clean; without a spare, the error gives the command', async () => {
  const project = uncommitted();
  const { code, json } = await run(
    project,
    setScore(90),
    `echo 'echo score=1' > ${project.path(BESIDE)}; ${setScore(80)}`,
  );
  expect(code).toBe(4);
  project.git('clean', '-xdff');
  expect(await project.kaizen('merge')).toMatchObject({ code: 4, stderr: expect.stringContaining('bench.sh') });

  project.git('clean', '-xdff');
  rmSync(project.path('.git/kaizen'), { recursive: true });
  const { stderr } = await project.kaizen('merge');
  project.git(...stderr.match(/: git (merge \S+)$/m)[1].split(' '));
  expect(project.git('rev-parse', 'HEAD')).toBe(json.head_commit);
});

test('a paused run goes on while its trail is in a stash, which then pops', async () => {
  const project = uncommitted({ autonomy: 'hybrid(1)' });
  const { json } = await run(project, setScore(90), setScore(80));
  project.git('-c', 'user.name=T', '-c', 'user.email=t@example.com', 'stash', '-a');
  expect((await project.kaizen('approve', '--json')).json).toMatchObject({ status: 'done', project: project.root });
  expect((await project.kaizen('history', '--run', '001')).stdout).toContain('Step 2');
  expect((await project.kaizen('merge')).code).toBe(0);
  project.git('stash', 'pop');
  const after = { trail: json.trail, iterations_kept: 2, merged_at: expect.any(String) };
  expect((await project.kaizen('status', '--json')).json).toMatchObject(after);
  expect(await project.kaizen('verify')).toMatchObject({ code: 0 });
});

test.each([
  ['git stash -a', 'git -c user.name=T -c user.email=t@example.com stash -aq'],
  ['git clean -xdff', 'git clean -xdffq'],
  ['deleting the trail', 'rm -rf .kaizen/runs/2*'],
])('%s during a run is no tampering', async (how, command) => {
  const guard = join(tempFolder('guard'), 'guard.sh');
  const project = uncommitted({ guards: [{ name: 'user', command: `sh ${guard}` }] });
  writeFileSync(guard, `grep -qx 90 src/value || exit 0\ncd '${project.root}' && ${command}\n`);
  const { code, json, stderr } = await run(project, setScore(90), setScore(80));
  expect([code, json.iterations_kept, json.adversarial_review], stderr).toEqual([0, 2, 'skipped']);
  writeFileSync(guard, '');

  expect(project.git('status', '--porcelain', '-uall')).not.toContain('runs');
  const trail = contentsOf(json.trail);
  if (how === 'git stash -a') project.git('stash', 'pop');
  expect([project.has(BESIDE), project.git('stash', 'list')]).toEqual([how !== 'git clean -xdff', '']);
  expect(contentsOf(json.trail)).toEqual(trail);
  expect(readdirSync(json.trail)).not.toContain('.git');
  expect(await project.kaizen('verify')).toMatchObject({ code: 0 });
});
