import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { branchesOf, usersWork, worktreesOf } from '../support/evidence.js';
import { agentDoing, makeProject, scoreProject, setScore } from '../support/project.js';

test('a gain is one commit on the run’s branch, with its whole trail', async () => {
  const project = scoreProject({ guards: [{ name: 'tests', command: 'true' }] });
  const { code, json } = await project.kaizen(
    'run',
    'score',
    '--budget',
    '1',
    '--agent-command',
    agentDoing(setScore(80)),
    '--json',
  );

  expect(code).toBe(0);
  expect(json).toMatchObject({
    format_version: 1,
    status: 'done',
    iterations_completed: 1,
    iterations_kept: 1,
    baseline: { score: 100 },
    current: { score: 80 },
    improvement: { score: '+20.0%' },
    convergence_reason: 'budget_exhausted',
    adversarial_review: 'skipped',
    cost_usd: 0,
  });
  expect(json.run_id).toMatch(/^\d{4}-\d\d-\d\d-score-001$/);
  expect(project.git('show', `${json.branch}:src/value`)).toBe('80');
  expect(project.git('log', '--format=%s', `main..${json.branch}`)).toBe('kaizen(score): iteration 1 — Step 1');
  expect(project.git('log', '-1', '--format=%b', json.branch)).toContain('score: 100 → 80');
  expect(project.git('log', '-1', '--format=%(trailers)', json.branch)).toContain(`Kaizen-Run: ${json.run_id}`);
  expect(project.git('log', '-1', '--format=%(trailers)', json.branch)).toContain(
    `Kaizen-Measurer: ${json.measurer_hash}`,
  );
  expect(worktreesOf(project)).toBe(0);

  const trail = project.trail();
  expect(trail.json('summary.json')).toEqual(json);
  expect(trail.json('manifest.json')).toMatchObject({
    profile: 'score',
    strategy: 'greedy',
    previous_run: null,
    scope_overrides: [],
  });
  expect(readdirSync(join(trail.folder, 'iterations/001')).sort().join(' ')).toBe(
    'analysis.md backup decision.json diff.patch measurement.json proposal.md verification.json',
  );
  expect(trail.text('iterations/001/backup/src/value')).toBe('100\n');
  expect(trail.decision(1)).toMatchObject({
    decision: 'keep',
    kpi_deltas: { score: { before: 100, after: 80, delta: -20, direction: 'improved' } },
    commit: project.git('rev-parse', json.branch),
    apply_failed: false,
    no_proposal: false,
  });
  expect(trail.text('adversarial-review.md')).toContain("The engine's own checks");
  project.git('apply', '--check', join(trail.folder, 'iterations/001/diff.patch'));
  const byHand = execFileSync(join(trail.folder, 'measure.sh'), { cwd: project.root, encoding: 'utf8' });
  expect(JSON.parse(byHand).kpis).toEqual({ score: 100 });
});

test('staged, unstaged, untracked and ignored work stays as it is, to the byte', async () => {
  const project = scoreProject({}, { 'src/a': 'a\n', 'src/b': 'b\n', '.gitignore': '*.log\n' });
  project.write({ 'src/a': 'staged\n' }).git('add', 'src/a');
  project.write({ 'src/a': 'staged, then edited\n', 'src/value': '7\n', 'src/new': 'mine', 'src/x.log': 'log' });
  const before = usersWork(project);

  const agent = agentDoing(`${setScore(90)}; rm src/b; echo theirs > src/new`, `${setScore(95)}; rm src/a`);
  const { json, stderr } = await project.kaizen('run', 'score', '--agent-command', agent, '--json');

  expect(json).toMatchObject({ iterations_kept: 1, baseline: { score: 100 } });
  expect(stderr).toMatch(/uncommitted work in 3 files .* is left out/);
  expect(usersWork(project)).toEqual(before);
});

test('a run with no keep leaves no branch, and spends its patience', async () => {
  const project = scoreProject();
  const { code, json, stderr } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(setScore(120)),
    '--json',
  );

  expect(code).toBe(0);
  expect(json).toMatchObject({ branch: null, patience_counter: 3, convergence_reason: 'patience_exceeded' });
  expect(project.trail().reasons()).toEqual(['regressed', 'no_proposal', 'no_proposal']);
  expect(project.trail().decision(2).no_proposal).toBe(true);
  expect(branchesOf(project)).toEqual(['main']);
  expect(stderr).toContain('nothing checks behaviour');
});

test('a loop needs no profile, and leaves git status empty', async () => {
  const project = makeProject({ 'src/value': '0.30\n' });
  const flags = [
    '--measure',
    'cat src/value',
    '--minimize',
    'ms',
    '--scope',
    'src',
    '--epsilon',
    '0.02',
    '--budget',
    '2',
  ];
  const { stdout } = await project.kaizen(
    'run',
    ...flags,
    '--agent-command',
    agentDoing(setScore(0.29), setScore(0.28)),
  );

  expect(project.trail().reasons()).toEqual(['no_gain', 'improved']);
  expect(stdout).toMatch(/ms +0\.3 +0\.28 +\+6\.7%/);
  expect(stdout).toContain(`kaizen merge ${project.runIds()[0]}`);
  expect(project.git('status', '--porcelain')).toBe('');
});

test('the next run measures afresh, reports drift, and knows the dead ends', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const first = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(120)), '--json');
  const brief = project.path('brief.txt');
  await project.kaizen('run', 'score', '--agent-command', agentDoing(`cat > ${brief}; ${setScore(120)}`));
  expect(project.trail().reasons()).toEqual(['dead_end']);
  expect(project.read('brief.txt')).toMatch(/Step 1 \(src\/value\): regressed/);

  project.write({ 'src/value': '110\n' }).commit();
  const { json, stderr } = await project.kaizen('run', 'score', '--agent-command', 'true', '--json');
  expect(json.run_id).toBe(first.json.run_id.replace(/001$/, '003'));
  expect(project.trail().json('manifest.json')).toMatchObject({
    previous_run: project.runIds()[1],
    inherited_baseline: { score: 100 },
  });
  expect(project.trail().json('baseline.json')).toMatchObject({ kpis: { score: 110 }, drift: { score: 10 } });
  expect(stderr).toMatch(/Drift .*score 100 → 110/);
});

test('a damaged summary is rebuilt, and resume prints the report of an ended run', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const { json } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(1)), '--json');
  writeFileSync(join(json.trail, 'summary.json'), '{"run_');

  expect((await project.kaizen('resume', '--json')).json).toEqual(json);
  expect(project.trail().json('summary.json')).toEqual(json);
});

test('the built-in agent refactors with no model, and finds the source by itself', async () => {
  const nested = 'export function f(a, b) {\n  if (a) {\n    if (b) {\n      return 1;\n    }\n  }\n  return 2;\n}\n';
  const project = makeProject({ 'app/f.js': nested, 'app/f.test.js': nested });
  const { json } = await project.kaizen('run', 'code-refactoring', '--autonomy', 'autonomous', '--json');

  expect(json.iterations_kept).toBe(1);
  expect(json.current.cognitive_complexity).toBeLessThan(json.baseline.cognitive_complexity);
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('app/f.js');
});
