import { expect, test } from 'vitest';
import { makeProject } from '../support/project.js';
import { converse, DOWN, hasScript } from '../support/terminal.js';
import { DAILY, office } from './support.js';

test.skipIf(!hasScript)('the forms take a process from set-up to a change on trial', async () => {
  const project = office();
  const steps = [
    ['such as: Approving', 'Paying bills'],
    ['Its documents, as', 'sop.md'],
    ['such as: lead time', 'Lead time'],
    ['Which is better'],
    ['Its unit', 'days'],
    ['more than chance'],
    ['A second number'],
    ['Type them now'],
    ['(days, lower is better)', '1,250'],
    ['Is that 1250 days', DOWN],
    ['What else'],
    ['Report lead_time 1.25 days?'],
    ['Make it now'],
    ['in a line', 'Sign daily'],
    ['Why should'],
    ['The plan:'],
    ['its effect show'],
    ['Approve?'],
    ['Later, with kaizen report'],
  ];
  expect(await converse(project, 'run process-improvement', steps, { VISUAL: 'sed -i s/weekly/daily/' })).toBe(3);
  expect(project.read('sop.md')).toBe(DAILY);
  expect(project.trail().json('summary.json').baseline).toEqual({ lead_time: 1.25 });
});

test.skipIf(!hasScript)(
  'the interview mends a measurer and saves a profile, which is installed only on a yes',
  async () => {
    const project = makeProject({ 'src/a': '' }, { git: false });
    const steps = [
      ['want to improve', 'Be quick'],
      ['A name for'],
      ['A command prints'],
      ['The command', 'echo 3 runs took 12 ms'],
      ['The KPI', 'time'],
      ['Which is better'],
      ['Its unit'],
      ['Another KPI'],
      ['Background for'],
      ['What may change'],
      ['must never change'],
      ['must pass'],
      ['Who approves'],
      ['A command prints'],
      ['The command'],
      ['Keep the KPIs'],
      ['that captures time', 'took (\\d+)'],
      ['The smallest gain'],
      ['Save it as'],
    ];
    expect(await converse(project, 'profile new --samples 2', steps)).toBe(0);
    const other = office();
    const add = (keys) =>
      converse(other, `profile add ${project.path('.kaizen/profiles/be-quick')}`, [['Install it', keys]]);
    expect([await add(''), other.has('.kaizen')]).toEqual([1, false]);
    expect(await add('y')).toBe(0);
    expect((await other.write({ 'src/a': '' }).kaizen('measure', 'be-quick', '--json')).json.kpis).toEqual({
      time: 12,
    });
  },
);
