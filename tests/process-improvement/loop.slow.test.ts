import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dayIn } from '../../engine/reported/dates.js';
import { agentDoing, makeProject, packageRoot } from '../support/project.js';
import { begun, copyWith, DAILY, office, SET_UP, SOP, tryOut } from './support.js';

test('a person improves a process without git or a model', async () => {
  const project = office();
  const started = await project.kaizen('run', 'process-improvement');
  expect(started).toMatchObject({
    code: 3,
    stdout: expect.stringMatching(/Next +kaizen set-up \S+-001 --task \S+ --process/),
  });
  expect(started.stderr).not.toContain('warning');
  await project.kaizen(...SET_UP, '--maximize', 'on_time:%');
  const baseline = await project.kaizen(
    'report',
    'lead_time=6',
    'days',
    'on_time=80',
    '%',
    '--note',
    'Signing is slow',
    '--json',
  );
  expect(baseline.json).toMatchObject({
    baseline: { lead_time: 6, on_time: 80 },
    task: { kind: 'propose', role: 'person' },
  });
  expect(baseline.json.task.brief).toContain('Signing is slow');

  await project.kaizen(
    'propose',
    '--file',
    copyWith(DAILY),
    '--title',
    'Sign daily',
    '--plan',
    'The manager signs at nine',
    '--review',
    '3 weeks',
  );
  expect(project.read('sop.md')).toBe(SOP);
  await project.kaizen('approve');
  expect(project.read('sop.md')).toBe(DAILY);
  const { stdout } = await project.kaizen('status');
  for (const text of [stdout, project.trail().text('iterations/001/proposal.md')]) {
    expect(text).toContain('Plan: The manager signs at nine');
    expect(text).toContain(`Review date: ${dayIn(21)}`);
  }

  const sheet = copyWith(
    `Date;Lead time;On time;Note\r\n${dayIn(-7)};6;80 %;\r\n${dayIn(0)};4,5;85 %;All liked it\r\n`,
    'kpis.csv',
  );
  const kept = await project.kaizen('report', project.runIds()[0], '--file', sheet, '--json');
  expect(kept.json).toMatchObject({ iterations_kept: 1, current: { lead_time: 4.5, on_time: 85 } });
  expect(project.trail().json('iterations/001/verification.json')).toMatchObject({
    source: 'user-reported',
    note: 'All liked it',
  });

  await tryOut(project, DAILY.replace('4. Stamp it.\n', ''));
  const reverted = await project.kaizen(
    'report',
    'lead_time=5',
    'on_time=85',
    '--note',
    'Nobody knew what was checked',
    '--json',
  );
  expect(project.read('sop.md')).toBe(DAILY);
  expect(reverted.json.task.brief).toContain('Nobody knew what was checked');
  expect(reverted.json.warnings).toEqual([expect.stringContaining('was taken back. Tell those who do the work')]);
  const ended = await project.kaizen('propose', '--none', 'Out of ideas', '--json');
  expect(ended).toMatchObject({
    code: 0,
    json: { convergence_reason: 'patience_exceeded', improvement: { lead_time: '+25.0%' } },
  });
});

test.each([
  ['a gain keeps both', '4', DAILY],
  ['a loss takes out only the change', '7', SOP],
])("after the user's own edit elsewhere in the document, %s", async (_, value, expected) => {
  const project = await begun();
  await tryOut(project, DAILY);
  project.write({ 'sop.md': DAILY.replace('# Invoices', '# Bills') });
  await project.kaizen('report', `lead_time=${value}`);
  expect(project.read('sop.md')).toBe(expected.replace('# Invoices', '# Bills'));
  expect(project.trail().decision(1).kpi_deltas.lead_time.after).toBe(Number(value));
});

test('a change is never taken back over an edit of the same line', async () => {
  const project = await begun();
  await tryOut(project, DAILY);
  const own = SOP.replace('weekly', 'hourly');
  const { stderr } = await project.write({ 'sop.md': own }).kaizen('report', 'lead_time=7');
  expect(project.read('sop.md')).toBe(own);
  expect(stderr).toContain('You edited sop.md meanwhile');
});

test('a first document is written, byte for byte, and goes again if it did not help', async () => {
  const project = office({});
  await project.kaizen('run', 'process-improvement', '--minimize', 'lead_time');
  expect((await project.kaizen('report', 'lead_time=6')).stdout).toContain('There is no document yet');
  const bytes = Buffer.from('1. Prüfen\r\n', 'latin1');
  await tryOut(project, bytes);
  expect(readFileSync(project.path('processes/sop.md'))).toEqual(bytes);
  await project.kaizen('report', 'lead_time=6');
  expect(project.has('processes')).toBe(false);
});

test('it stays supervised whatever the flags say, and an agent gives the plan and hears the notes', async () => {
  const project = makeProject({ 'sop.md': SOP });
  const heard = copyWith('', 'brief.md');
  const agent = agentDoing(
    `echo 'Plan: Start on Monday'; echo 'Review: 10 days'; echo 7. Rest. >> sop.md`,
    `cat > ${heard}; echo 8. >> sop.md`,
  );
  await begun(project, '--autonomy', 'autonomous', '--agent-command', agent);
  const approved = await project.kaizen('approve', '--release', '--json');
  expect(approved.json.task.brief).toContain(`Plan: Start on Monday\nReview date: ${dayIn(10)}`);
  const { json } = await project.kaizen('report', 'lead_time=5', '--note', 'It rained', '--json');
  expect(json.waiting_for.kind).toBe('approve');
  expect(json.warnings.filter((text) => text.includes('always supervised'))).toHaveLength(2);
  expect(readFileSync(heard, 'utf8')).toContain('It rained');
  expect(project.git('log', '-1', '--format=%s')).toBe('kaizen(process-improvement): iteration 1 — Step 1');
});

test('an agent can take over from the person, and may change one document only', async () => {
  const project = await begun(office({ 'sop.md': SOP, 'list.md': 'a\n' }), '--scope', 'list.md');
  await project.kaizen('resume', '--agent-command', agentDoing('echo b >> sop.md; echo b >> list.md'));
  expect(project.trail().decision(1)).toMatchObject({
    decision: 'revert',
    reasoning: expect.stringContaining('changes one document'),
  });
});

test("a person's slips are sent back, and cost no iteration", async () => {
  const project = await begun();
  const slips = [
    [['--file', copyWith(SOP)], /change nothing/],
    [['--file', 'sop.md'], /is the document itself/],
    [['--file', copyWith(DAILY), '--document', 'other.md'], /outside the scope/],
    [['--file', copyWith(DAILY), '--review', '2020-01-01'], /in the past/],
  ];
  for (const [flags, message] of slips)
    expect(await project.kaizen('propose', '--title', 'Try', ...flags)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  expect(project.trail().json('summary.json')).toMatchObject({
    iterations_completed: 0,
    waiting_for: { kind: 'propose' },
  });
});

test('a profile written for a prompt alone runs, with a warning for each setting that cannot work', async () => {
  const open = (name) => ({ name, direction: 'minimize', unit: 'custom', measurement_method: 'user-reported' });
  const project = office().profile(
    {
      name: 'process-improvement',
      convergence: { epsilon: 0.05 },
      initial_state: { sources: [{ type: 'user_provided', path: '' }] },
      kpis: [open('one'), open('two')],
      mutation_targets: { defaults: [{ path: '.handbook/' }], immutable: [{ path: 'src/**' }] },
    },
    '## MEASURE Phase\n\nQuiz the user on {one}.\n\n## ANALYZE Phase\n\nRead references/gone.md\n',
  );
  const { json } = await project.kaizen('run', 'process-improvement', '--json');
  expect(json.warnings).toEqual(
    [/references\/gone.md/, /works in place/, /source without a path/, /epsilon 0.05/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  const refused = await project.kaizen(
    ...SET_UP,
    '--document',
    'src/a.md',
    '--document',
    '../b.md',
    '--maximize',
    'LEAD-TIME',
  );
  expect(refused.stderr).toMatch(/src\/a.md is immutable.*outside the project.*named twice/);
  const asked = await project.kaizen(...SET_UP, '--epsilon', '10%');
  expect(asked.stdout).toContain('lead_time (days');
  expect(asked.stdout).not.toContain('Quiz');
  await project.kaizen('report', 'lead_time=6');
  await tryOut(project, DAILY);
  await project.kaizen('report', 'lead_time=5,7');
  expect(project.trail().reasons()).toEqual(['no_gain']);
});

test('every reference that the guidance names is there', () => {
  const folder = `${packageRoot}/profiles/process-improvement`;
  const named = new Set(readFileSync(`${folder}/PROFILE.md`, 'utf8').match(/references\/[\w-]+\.md/g));
  expect([...named].map((path) => readFileSync(`${folder}/${path}`, 'utf8')[0])).toEqual(Array(8).fill('#'));
});

test('weeks later, a report finds the run that waits for it, and a stop takes an unjudged change back', async () => {
  const project = await begun(makeProject({ 'sop.md': SOP, 'src/value': '1\n' }));
  await tryOut(project, DAILY);
  const other = ['--measure', 'cat src/value', '--minimize', 'n', '--scope', 'src', '--budget', '1'];
  expect((await project.kaizen('run', ...other, '--agent-command', 'true')).code).toBe(0);
  const { json } = await project.kaizen('report', 'lead_time=5', '--json');
  expect(json).toMatchObject({ profile: 'process-improvement', iterations_kept: 1 });
  await tryOut(project, DAILY.replace('4. Stamp it.\n', ''), json.run_id);
  await project.kaizen('stop', json.run_id);
  expect([project.read('sop.md'), project.git('status', '--porcelain')]).toEqual([DAILY, '']);
});

test('neither an old row nor a future target keeps a change that made things worse', async () => {
  const project = await begun();
  await tryOut(project, DAILY);
  const report = (row) => {
    const sheet = `date,lead_time,note\n${dayIn(-3)},1,\n${row}\n${dayIn(180)},2,Target\n`;
    return project.kaizen('report', '--file', copyWith(sheet, 'kpis.csv'));
  };
  expect(await report('')).toMatchObject({ code: 2, stderr: expect.stringContaining('before the change') });
  expect((await report(`${dayIn(0)},9,worse`)).stderr).toContain('Left out: line 4');
  expect(project.trail().json('iterations/001/verification.json').kpis).toEqual({ lead_time: 9 });
  expect(project.read('sop.md')).toBe(SOP);
});
