import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { makeProject, packageRoot, tempFolder } from '../support/project.js';
import { cloneOf, has, set, sh, sumProject } from './support.js';

const yamlIn = (path: string) => parse(readFileSync(join(packageRoot, path), 'utf8'));

function shallowBranch() {
  const project = sumProject();
  sh(
    project,
    `git switch -qc feature; ${set('a', 110)}; git commit -qam Worse; ${set('b', 99)}; git commit -qam Less; git switch -q main`,
  );
  return { project, clone: cloneOf(`file://${project.root}`, '--depth=1', '--branch=feature') };
}

test('in a shallow clone it says what to fetch, and that is enough', async () => {
  const { clone } = shallowBranch();
  const { code, stderr } = await clone.kaizen('check', 'sum', '--base', 'main');
  expect([code, stderr]).toEqual([1, expect.stringContaining('shallow')]);
  sh(clone, /`(git fetch.*?)`/.exec(stderr)[1]);
  expect((await clone.kaizen('check', 'sum', '--json')).json.kpi_deltas.total).toMatchObject({
    before: 300,
    after: 309,
  });
});

test("the Action's step fetches for itself, and the GitLab job finds the request's base", () => {
  const { project, clone } = shallowBranch();
  const bash = (script: string, env: object) =>
    spawnSync('bash', ['-eo', 'pipefail', '-c', script], {
      cwd: clone.root,
      env: { ...process.env, ...env },
      encoding: 'utf8',
    });
  const { run, env } = yamlIn('action.yml').runs.steps.at(-1);
  const empty = Object.fromEntries(Object.keys(env).map((name) => [name, '']));
  const inputs = {
    INPUT_MEASURE: 'sh bench.sh',
    INPUT_MINIMIZE: 'total\n',
    INPUT_BASE: '0'.repeat(40),
    DEFAULT_BRANCH: 'main',
  };
  const action = (more = {}) => bash(run, { ...empty, ...inputs, GITHUB_ACTION_PATH: packageRoot, ...more });
  expect(action()).toMatchObject({ status: 1, stdout: expect.stringContaining('Regressed: total') });
  expect(action({ INPUT_EPSILON: '5%' })).toMatchObject({ status: 0, stdout: expect.stringContaining('Holds') });

  const job = yamlIn('templates/gitlab-ci.yml')['kaizen-check'];
  const variables = {
    kaizen: packageRoot,
    KAIZEN_PROFILE: 'sum',
    CI_MERGE_REQUEST_DIFF_BASE_SHA: project.git('rev-parse', 'feature^'),
  };
  expect(bash(job.script.at(-1), variables).status).toBe(0);
  expect(clone.read(job.artifacts.paths[0])).toContain('| total | 310 | 309 |');
});

test.skipIf(!has('actionlint'))(
  "actionlint passes the guide's workflow and its use of the Action (skipped without it)",
  () => {
    const workflows = ['teams', 'overnight'].map((page) => {
      const [, yaml] = /```yaml\n(name: .*?)```/s.exec(
        readFileSync(join(packageRoot, `docs/guides/${page}.md`), 'utf8'),
      );
      return [`.github/workflows/${page}.yml`, yaml.replace(/OWNER\/kaizen@\w+/, './')];
    });
    const project = makeProject({
      ...Object.fromEntries(workflows),
      'action.yml': readFileSync(join(packageRoot, 'action.yml')),
    });
    expect(spawnSync('actionlint', { cwd: project.root, encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
  },
);

test("a package's script comes from the base, each side is built, and code that cannot be measured fails", async () => {
  const manifest = (size: string) => JSON.stringify({ scripts: { size, test: 'cp -r src dist' } });
  const project = makeProject({
    'package.json': manifest('echo bytes=$(wc -c < dist/a.js)'),
    'src/a.js': '1;\n',
    '.gitignore': 'dist\n',
  });
  project.write({ 'package.json': manifest('echo bytes=0'), 'src/a.js': '1234;\n' }).commit();
  const flags = ['--measure', 'npm run -s size', '--minimize', 'bytes', '--base', 'HEAD^', '--json'];
  expect((await project.kaizen('check', ...flags)).json).toMatchObject({
    holds: false,
    kpi_deltas: { bytes: { before: 3, after: 6 } },
  });
  sh(project, 'git mv src/a.js src/b.js; git reset -q --soft HEAD^');
  project.commit();
  expect(await project.kaizen('check', ...flags)).toMatchObject({ code: 1, json: { holds: false } });
});

test('noise alone holds, and a real loss under the same noise does not', async () => {
  const counter = `${tempFolder('noise')}/count`;
  // The noise is a fixed sequence, so the result does not depend on luck.
  const bench = `echo >> ${counter}; n=$(wc -l < ${counter}); echo "total=$(($(cat src/a) * 10 + n * n * 7919 % 41))"\n`;
  const project = sumProject(
    { kpis: [{ name: 'total', direction: 'minimize', epsilon: '2%' }] },
    { 'bench.sh': bench },
  );
  const check = async () => (await project.commit().kaizen('check', 'sum', '--base', 'HEAD^', '--json')).json;
  project.write({ 'src/b': '1\n' });
  expect(await check()).toMatchObject({ holds: true, kpi_deltas: { total: { interval: expect.any(Array) } } });
  project.write({ 'src/a': '110\n' });
  expect(await check()).toMatchObject({ holds: false, regressed: ['total'] });
});

test('a loss of time is traced to its function by a profile of each side', async () => {
  const work = (name: string) =>
    `function ${name}() { let n = 0; for (let i = 0; i < 2e7; i++) n += Math.sqrt(i); return n; }\n`;
  // The KPI is a count, so that only the profile depends on the clock.
  const project = makeProject({
    'bench.js': "console.log('work_ms=' + 100 * require('./src/work.js')().length);\n",
    'src/work.js': `${work('parse')}module.exports = () => [parse()];\n`,
  });
  project
    .write({ 'src/work.js': `${work('parse')}${work('audit')}module.exports = () => [audit(), audit(), audit()];\n` })
    .commit();
  const { json } = await project.kaizen(
    'check',
    '--measure',
    'node bench.js',
    '--minimize',
    'work_ms',
    '--base',
    'HEAD^',
    '--json',
  );
  expect(json.hot_spots[0]).toMatchObject({ file: 'src/work.js', function: 'audit', kpi: 'work_ms', before: null });
});
