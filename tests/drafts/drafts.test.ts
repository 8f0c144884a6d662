import { expect, test } from 'vitest';
import { ANALYSIS, connect, lowerTo } from '../mcp/client.js';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';

const GUARDS = [
  { name: 'even', command: 'test $(($(cat src/value) % 2)) = 0 || { echo "Error: odd, with $(cat .env)"; exit 1; }' },
  { name: 'peek', command: 'test "$(cat src/value)" != 66 || { cat $(ls | grep ^priv) /dev/null; exit 1; }' },
];

test('a connected model tries drafts, which decide nothing, obey the scope and are counted', async () => {
  const project = scoreProject(
    { guards: GUARDS, limits: { tries: 4 }, holdout: 'sh private.sh', workspace: { copy: ['.env'] } },
    { 'private.sh': 'echo "score=$(cat src/value)" # HOLDOUT-TEXT\n', '.gitignore': '.env\n' },
  ).write({ '.env': 'TOKEN=value-of-the-token\n' });
  const { start, answer, call, play } = await connect(project);
  const analyze = await start({ budget: 1 });
  const { run_id } = analyze;
  expect((await call('try', { run_id, task_id: analyze.task.id })).said).toContain('not an open propose task');

  const propose = await answer(analyze, ANALYSIS);
  expect(propose.next).toContain('kaizen_try');
  const tryOut = (args) => call('try', { run_id, task_id: propose.task.id, ...args });
  const refusals = [
    [{ edits: [{ path: 'bench.sh', content: 'echo score=0' }] }, 'out_of_scope'],
    [{ edits: [{ path: 'src/value', old: '7', new: '8' }] }, '`old` is not in the file'],
    [{ run: ['rm -rf .'] }, 'expected one of'],
    [{ guard: 'odd' }, 'the guards are "even", "peek"'],
  ];
  for (const [args, why] of refusals)
    expect(await tryOut(args)).toMatchObject({ isError: true, said: expect.stringContaining(why) });

  const odd = await tryOut({ edits: lowerTo(7).edits, run: ['guards', 'measure'] });
  expect(odd).toMatchObject({ guards: [{ name: 'even', passed: false }], kpis: { score: 7 }, tries_left: 3 });
  expect(odd.guards[0].output).toContain('Error: odd, with TOKEN=[withheld]');
  expect(odd.said).toContain('gain +93.0%');
  expect(await tryOut({ run: 'measure' })).toMatchObject({ guards: [], kpis: { score: 100 } });
  const peeking = await tryOut({ edits: lowerTo(66).edits, run: 'guards', guard: 'peek' });
  expect(peeking.guards).toMatchObject([{ name: 'peek', passed: false }]);
  expect(peeking.said).not.toContain('HOLDOUT-TEXT');
  expect((await tryOut({ edits: lowerTo(80).edits })).guards.map(({ passed }) => passed)).toEqual([true, true]);
  expect((await tryOut({})).said).toContain('no tries are left');
  expect((await call('read', { run_id, path: 'src/value' })).said).toContain('100');

  expect((await play(propose, 90)).summary).toMatchObject({ current: { score: 90 }, iterations_completed: 1 });
  expect(
    project
      .trail()
      .events()
      .filter(({ type }) => type === 'tried'),
  ).toHaveLength(4);
  expect(project.git('worktree', 'list').split('\n')).toHaveLength(1);
  expect((await project.kaizen('verify')).code).toBe(0);
});

test('an agent command tries its copy as it stands with kaizen try', async () => {
  const project = scoreProject({ guards: GUARDS.slice(0, 1) });
  const out = new Project(tempFolder());
  const steps = [
    `${setScore(7)}; echo new > src/extra; kaizen try --guards > ${out.path('odd')}; echo "exit $?" >> ${out.path('odd')}`,
    `${setScore(8)}; rm src/extra; kaizen try --json > ${out.path('even')}`,
  ];
  const { json } = await project.kaizen(
    'run',
    'score',
    '--budget',
    '1',
    '--agent-command',
    agentDoing(steps.join('\n')),
    '--json',
  );
  expect(out.read('odd')).toMatch(/Guard even: failed.*Error: odd.*exit 1/s);
  expect(JSON.parse(out.read('even'))).toMatchObject({ guards: [{ passed: true }], kpis: { score: 8 }, tries_left: 3 });
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('src/value');
  expect(await project.kaizen('try')).toMatchObject({ code: 2, stderr: expect.stringContaining('--agent-command') });
});

test('in place, a draft that hangs gets an answer, the files stay as they are, and the run goes on', async () => {
  const bench = 'test "$(cat src/value)" != 1 || sleep 600\necho "score=$(cat src/value)"\n';
  const measurement = { command: 'sh bench.sh', timeout: 2 };
  const project = scoreProject({ measurement }, { 'bench.sh': bench }, { git: false });
  const { start, call, play } = await connect(project);
  const propose = await play(await start({ budget: 1, in_place: true }));
  const hung = await call('try', { run_id: propose.run_id, task_id: propose.task.id, edits: lowerTo(1).edits });
  expect(hung).toMatchObject({ kpis: {}, problems: [expect.stringContaining('timed out')] });
  expect(project.read('src/value')).toBe('100\n');
  expect((await play(propose, 90)).summary.iterations_kept).toBe(1);
});
