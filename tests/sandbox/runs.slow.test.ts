// What runs can do outside the sandbox, they can do inside. No answer here comes from a real model.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ANALYSIS, connect, PASSED } from '../mcp/client.js';
import { FAST, pair, START, script, uniqueProject } from '../performance/written.js';
import { survivors } from '../support/evidence.js';
import { agentDoing, makeProject, scoreProject, setScore, tempFolder, until } from '../support/project.js';

const INSIDE = 'test "$(cat /proc/1/comm)" = bwrap';

describe.skipIf(process.platform !== 'linux')('in the sandbox', () => {
  test('a written benchmark is tried, profiled, used by a draft, and decides with its holdout', async () => {
    const project = uniqueProject();
    const { start, answer, call } = await connect(project);
    const asked = await start({ ...START, sandbox: true, guard: [INSIDE] });
    const analyzing = await answer(asked, pair());
    expect(analyzing.task, analyzing.said).toMatchObject({ brief: expect.stringContaining('src/unique.js:') });
    const proposing = await answer(analyzing, ANALYSIS);
    const edits = [{ path: 'src/unique.js', content: FAST }];
    const tried = await call('try', { run_id: asked.run_id, task_id: proposing.task.id, edits });
    expect(tried.said).toMatch(/passed.*time_ms/s);
    const done = await answer(await answer(proposing, { title: 'Use a set', rationale: 'Linear.', edits }), PASSED);
    expect(done.summary.iterations_kept).toBe(1);
    expect(project.trail().json('iterations/001/verification.json').holdout).toBe('held');
    expect((await project.kaizen('measure', 'performance', '--sandbox', '--json')).json.kpis.time_ms).toBeGreaterThan(
      0,
    );
  });

  test.each([
    [
      'typescript',
      "import { readFileSync as read } from 'node:fs';\nconst score: number = Number(read('src/value', 'utf8'));\nconsole.log(JSON.stringify({ kpis: { score } }));",
    ],
    [
      'python',
      "import json, os\njson.load(open(os.path.dirname(__file__) + '/config.json'))\nprint(json.dumps({'kpis': {'score': int(open('src/value').read())}}))",
    ],
  ])('a generated measurer in %s decides', async (language, source) => {
    const project = scoreProject({
      sandbox: true,
      iteration_budget: 1,
      measurement: { tool_generation: true, language },
    });
    const { start, answer, play } = await connect(project);
    const reviewing = await answer(await start(), { source });
    expect(reviewing.task.kind, reviewing.said).toBe('review_measurer');
    expect((await play(reviewing, 90)).summary).toMatchObject({ current: { score: 90 }, iterations_kept: 1 });
  });

  test("a profiler's output is read", async () => {
    const project = uniqueProject().write({ 'bench/a.js': `${script(4000)}console.log('time_ms=1');` });
    const flags = ['--scope', 'src', '--measure', 'node bench/a.js', '--minimize', 'time_ms', '--sandbox', '--json'];
    expect((await project.kaizen('measure', ...flags)).json.hot_spots[0].file).toBe('src/unique.js');
  });

  test.each(['"$KAIZEN_REPORTS"/lcov.info', 'lcov.info', '/tmp/kaizen-sandbox-lcov.info'])(
    'a report at %s is read',
    async (path) => {
      const report = 'SF:src/a.js\nDA:1,1\nDA:2,0\nend_of_record\n';
      const project = makeProject({ 'src/a.js': 'one();\ntwo();\n', 'report.txt': report });
      const command = `${INSIDE} && cp report.txt ${path}`;
      const { json } = await project.kaizen('measure', 'test-coverage', '--measure', command, '--sandbox', '--json');
      expect(Object.values(json.kpis ?? json)).toContain(50);
    },
  );

  test("an editable install imports the worktree's code, and a linked folder can be read", async () => {
    const project = scoreProject(
      { sandbox: true, iteration_budget: 1, mutation_targets: ['lib'], workspace: { link: ['data'] } },
      {
        'lib/inner/cost.py': 'COST = 100\n',
        'bench.sh': 'cat data/input && .venv/bin/python -B -c "import cost; print(f\'score={cost.COST}\')"',
        '.gitignore': '.venv\ndata\n',
      },
    ).write({ 'data/input': '' });
    const install = 'echo "$PWD/lib/inner" > "$(echo .venv/lib/*/site-packages)/editable.pth"';
    execSync(`python3 -m venv --without-pip .venv && ${install}`, { cwd: project.root });
    const run = await project.kaizen(
      'run',
      'score',
      '--agent-command',
      agentDoing('echo COST = 9 > lib/inner/cost.py'),
    );
    expect(project.trail().reasons(), run.stderr).toEqual(['improved']);
  });

  test('a schedule keeps the flag, and the set-up runs outside', async () => {
    const mark = `${tempFolder('set-up')}/ran`;
    const project = scoreProject({ iteration_budget: 1, guards: [INSIDE], workspace: { setup: `touch ${mark}` } });
    project.env.KAIZEN_HOME = tempFolder('home');
    const agent = agentDoing(setScore(90));
    await project.kaizen('schedule', 'add', 'score', '--cron', '0 0 1 1 *', '--sandbox', '--agent-command', agent);
    await project.kaizen('schedule', 'trigger', 'score');
    await project.kaizen('daemon', '--once');
    expect([project.trail().reasons(), existsSync(mark)]).toEqual([['improved'], true]);
  });

  const HANGING = { 'bench.sh': 'setsid sleep 600 & sleep 601\n' };

  test('a timeout leaves no process', async () => {
    const project = scoreProject({}, HANGING);
    const { stderr } = await project.kaizen('measure', 'score', '--sandbox', '--timeout', '1');
    expect(stderr).toContain('timed out after 1 s');
    await until(() => survivors().length === 0);
  });

  test('a stall is noticed under the name of the command, and kill -9 leaves no process', async () => {
    const project = scoreProject({}, HANGING);
    project.env.KAIZEN_SLOW_SECONDS = '0.2';
    const { child, output } = project.start('run', 'score', '--sandbox', '--agent-command', 'true');
    await until(() => output.stderr.includes('is stalled'));
    expect(output.stderr).toContain('sh bench.sh');
    expect(readFileSync(`${project.trail().folder}/logs/measurer.log`, 'utf8')).not.toContain('bwrap');
    expect(survivors()).toContain('sleep 600 ');
    child.kill('SIGKILL');
    await until(() => survivors().length === 0);
  });
});
