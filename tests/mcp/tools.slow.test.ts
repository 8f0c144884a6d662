import { readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';
import { connect } from './client.js';

const PROFILE = `---
name: mine
measurement: {command: sh bench.sh}
kpis: [{name: score, direction: minimize}]
mutation_targets: {defaults: [src]}
---
## PROPOSE
See references/tips.md.
`;

test('every tool has described fields, a project, an output schema and annotations', async () => {
  const { tools } = await connect(scoreProject());
  const names = 'history measure merge pr profiles read save_profile schedule start status steer stop submit try';
  expect(tools.map(({ name }) => name).sort()).toEqual(names.split(' ').map((name) => `kaizen_${name}`));
  for (const { name, inputSchema, outputSchema } of tools) {
    expect(inputSchema.properties, name).toHaveProperty('project');
    for (const [key, { description }] of Object.entries(inputSchema.properties))
      expect(description, `${name} ${key}`).toBeTruthy();
    expect(outputSchema.properties, name).not.toEqual({});
  }
  const readOnly = tools.filter(({ annotations }) => annotations.readOnlyHint).map(({ name }) => name);
  expect(readOnly.sort()).toEqual(['kaizen_profiles', 'kaizen_read']);
});

test('bad arguments get the cause and the fix, in the names of the tools', async () => {
  const { call } = await connect(scoreProject());
  const cases = [
    ['start', {}, /no profile was named.*- score/s],
    ['start', { profile: 'scor' }, /score/],
    ['start', { profile: 'score', budget: -1 }, /`budget` is -1/],
    ['start', { profile: 'score', scopes: ['src'] }, /scopes.*kaizen_start takes .*scope,/s],
    ['start', { profile: 'score', model: 'opus' }, /Give `agent` too/],
    ['start', { profile: 'score', project: 'nowhere' }, /nowhere/],
    ['status', {}, /kaizen_start/],
    ['submit', { run_id: 'x' }, /task_id/],
    ['history', { limit: 0 }, /above 0/],
    ['schedule', { profile: 'score', every: 'daily' }, /`action` is missing/],
    ['schedule', { action: 'remove' }, /needs `id`/],
    ['schedule', { action: 'add', profile: 'score', every: 'daily', agent: 'claude' }, /`max_usd`/],
  ];
  for (const [tool, args, words] of cases)
    expect(await call(tool, args), JSON.stringify(args)).toMatchObject({
      isError: true,
      said: expect.stringMatching(words),
    });
  await expect(call('keep')).rejects.toThrow('kaizen_submit');
});

test('the project is the argument, else -C, else CLAUDE_PROJECT_DIR, and never the root folder', async () => {
  const [one, other] = [scoreProject(), scoreProject({}, { 'src/value': '7\n' })];
  const score = async ({ call }, args = {}) => (await call('measure', { profile: 'score', ...args })).kpis?.score;
  const env = { CLAUDE_PROJECT_DIR: one.root };
  const byVariable = await connect({ root: '/' }, { env });
  expect([await score(byVariable), await score(byVariable, { project: other.root })]).toEqual([100, 7]);
  expect(await score(await connect(other, { env, args: ['-C', other.root] }))).toBe(7);

  const lost = await connect({ root: '/' });
  expect((await lost.call('profiles')).said).toContain('Give `project`');
  const { next } = await lost.call('start', { profile: 'score', project: one.root });
  expect(next).toContain(`"project":${JSON.stringify(one.root)}`);
});

test("kaizen_read shows the run's files and references, and nothing beyond them", async () => {
  const outside = new Project(tempFolder()).write({ secret: 'outside' });
  const long = Array.from({ length: 2000 }, (_, index) => `line ${index + 1} ${'x'.repeat(80)}\n`).join('');
  const project = scoreProject({}, { 'src/long.txt': long });
  symlinkSync(outside.path('secret'), project.path('src/link'));
  project.commit().write({ 'src/value': 'uncommitted\n' });
  const { call, start } = await connect(project);
  await call('save_profile', { content: PROFILE, references: { 'tips.md': 'Count down.' } });
  await start({ profile: 'mine' });

  const read = async (args) => (await call('read', args)).text;
  expect(await read({ path: project.path('src/value') })).toContain('1\t100');
  expect(await read({ path: 'src' })).toContain('src/long.txt');
  expect(await read({ pattern: '^line 77 ' })).toContain('src/long.txt:77:');
  expect(await read({ path: 'src/long.txt:77', limit: 1 })).toMatch(/^77\tline 77 /);
  expect(await read({ path: 'references/tips.md' })).toContain('Count down.');
  const [, last, offset] = /\n(\d+)\t[^\n]*\n.*go on with offset (\d+)\)$/.exec(await read({ path: 'src/long.txt' }));
  expect(Number(offset)).toBe(Number(last) + 1);
  for (const path of [outside.path('secret'), 'src/link', '../secret', '.git', '.kaizen/profiles/score/PROFILE.md'])
    expect((await call('read', { path })).isError, path).toBe(true);
});

test("no reply holds the holdout's command or values", async () => {
  const files = { 'unseen.sh': 'echo "score=$(( $(cat src/value) + 770000 ))"\n' };
  const project = scoreProject({ iteration_budget: 2, holdout: { command: 'sh unseen.sh' } }, files);
  const { call, client, start, play } = await connect(project);
  const first = await start();
  const second = await play(first, 90);
  const replies = [
    first,
    second,
    await call('read'),
    await call('read', { pattern: 'score' }),
    await call('profiles', { name: 'score' }),
    await client.readResource({ uri: 'kaizen://profiles/score' }),
    await play(second, 80),
    await client.readResource({ uri: `kaizen://runs/${first.run_id}` }),
    await call('history', { run: 'latest', format: 'json' }),
  ];
  expect(replies[6].summary.iterations_kept).toBe(2);
  for (const reply of replies) expect(JSON.stringify(reply)).not.toMatch(/unseen|77\D?0[01]\d0/);
});

test('a profile is validated, saved, measured, and replaced only on request', async () => {
  const project = scoreProject();
  const { call, start } = await connect(project);
  const file = '.kaizen/profiles/mine/PROFILE.md';
  const broken = PROFILE.replace('minimize', 'minimise');
  expect(await call('profiles', { content: broken })).toMatchObject({
    valid: false,
    errors: [expect.stringContaining(':4:')],
  });
  expect((await call('save_profile', { content: broken })).isError).toBe(true);
  expect((await call('save_profile', { content: PROFILE, references: { '../x.md': '' } })).isError).toBe(true);
  expect(project.has(file)).toBe(false);

  expect(await call('save_profile', { content: PROFILE })).toMatchObject({ file: project.path(file) });
  expect((await call('profiles')).profiles).toContainEqual(
    expect.objectContaining({ name: 'mine', origin: 'project' }),
  );
  expect((await call('measure', { profile: 'mine' })).kpis).toEqual({ score: 100 });
  expect((await call('measure', { measure: 'echo 3', minimize: 'n', scope: 'src' })).kpis).toEqual({ n: 3 });

  expect((await call('measure', { profile: 'mine', samples: 3 })).noise.score.median).toBe(100);

  const content = `${PROFILE}More.\n`;
  expect((await call('save_profile', { content })).said).toContain('give `replace`');
  const { backups } = await call('save_profile', { content, replace: true });
  expect([project.read(file), readFileSync(backups[0], 'utf8')]).toEqual([content, PROFILE]);
  await start({ profile: 'mine' });
  expect((await call('save_profile', { content: PROFILE, replace: true })).said).toContain('is using the profile');
});

test('history, resources and prompts show the runs', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const { call, client } = await connect(project);
  expect((await call('history')).next).toContain('kaizen_start');
  const { run_id } = (await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90)), '--json')).json;

  const overview = await call('history');
  expect(overview.text).toBe((await project.kaizen('history', '--format', 'md')).stdout.trimEnd());
  expect(overview.next).toContain(`kaizen_merge {"run_id":"${run_id}"}`);
  expect(await call('history', { profile: 'score', format: 'json' })).toMatchObject({ view: 'profile', total_runs: 1 });
  expect((await call('history', { run: 'latest', format: 'text' })).text).toContain('100 → 90');

  const uris = (await client.listResources()).resources.map(({ uri }) => uri);
  expect(uris).toEqual(expect.arrayContaining([`kaizen://runs/${run_id}`, 'kaizen://profiles/code-refactoring']));
  const { contents } = await client.readResource({ uri: `kaizen://runs/${run_id}` });
  expect(JSON.parse(contents[0].text).current).toEqual({ score: 90 });
  await expect(client.readResource({ uri: 'kaizen://runs/none' })).rejects.toThrow('no run "none"');
  const prompt = async (name, args) => (await client.getPrompt({ name, arguments: args })).messages[0].content.text;
  expect(await prompt('run', { profile: 'score', scope: '' })).toContain('kaizen_start {"profile":"score"}');
  expect(await prompt('history', { run: run_id })).toContain(`kaizen_history {"run":"${run_id}"}`);
});

test("schedules are the command line's own", async () => {
  const project = scoreProject();
  const { call } = await connect(project);
  const schedule = (action: string, args = {}) => call('schedule', { action, ...args });
  const added = await schedule('add', {
    profile: 'score',
    every: 'weekly',
    at: '03:30',
    max_minutes: 20,
    agent_command: 'true',
  });
  expect(added.warnings.join()).toContain('No daemon is running');
  const { id } = added.schedule;
  expect((await project.kaizen('schedule', 'list', '--json')).json.schedules).toMatchObject([
    { id, when: expect.stringContaining('03:30'), options: { maxMinutes: 20, agentCommand: 'true' } },
  ]);
  await schedule('pause', { id });
  expect((await call('schedule')).schedules).toMatchObject([{ id, status: 'paused' }]);
  await schedule('remove', { id });
  expect((await schedule('list')).schedules).toEqual([]);
});
