import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortEntries } from '../../wiring/schedules/store.js';
import { connect } from '../mcp/client.js';
import { tempFolder } from '../support/project.js';
import { LOWER, nightProject, RARELY, schedule, stored, storeOf } from './support.js';

test('bad schedules leave the others working, are shown with a fix, and stay until they are removed', async () => {
  const project = nightProject();
  const id = await schedule(project, ...RARELY, ...LOWER);
  const [good] = stored(project);
  const timed = (name: string, timing) => ({ ...good, id: name, timing: { ...good.timing, ...timing } });
  const bad = [
    timed('zone', { timezone: 'Europe/Berln' }),
    timed('cron', { cron: '61 * * * *' }),
    timed('never', { cron: '0 0 * * 1', first_day: '2026-01-01' }),
    { ...good, id: 'budget', options: { budget: 'lots' } },
    good,
    null,
    null,
  ];
  writeFileSync(storeOf(project), JSON.stringify({ format_version: 1, schedules: [bad[0], good, ...bad.slice(1)] }));

  const listed = await project.kaizen('schedule', 'list');
  expect(listed.code).toBe(0);
  expect(listed.stdout).toMatch(
    /"Europe\/Berln", which is not a time zone\n.*Did you mean Europe\/Berlin\?.*remove zone/,
  );
  const doctor = await project.kaizen('doctor', '--json');
  const problems = doctor.json.findings.filter(({ level }) => level === 'problem').map(({ text }) => text);
  const causes = ['Berln', '"61"', 'never matches', 'options.budget', 'another schedule', 'the entry', 'the entry'];
  expect([doctor.code, problems]).toEqual([1, causes.map((cause) => expect.stringContaining(cause))]);
  expect(await project.kaizen('schedule', 'trigger', 'zone')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Europe/Berlin'),
  });

  await project.kaizen('schedule', 'trigger', id);
  const served = await project.kaizen('daemon', '--once', '--json');
  expect([served.code, served.json.results]).toMatchObject([0, [{ schedule: id, outcome: 'done' }]]);
  expect(served.stderr.match(/zone cannot run/g)).toHaveLength(1);
  expect(stored(project).slice(1)).toEqual(bad);

  const { call } = await connect(project, { env: project.env });
  const { schedules, said } = await call('schedule');
  expect(said).toContain('Did you mean Europe/Berlin?');
  for (const each of schedules.filter(({ status }) => status === 'broken').reverse())
    expect((await call('schedule', { action: 'remove', id: each.id })).isError).toBe(false);
  expect(stored(project)).toMatchObject([{ id, results: [{ outcome: 'done' }] }]);

  const change = fc.tuple(fc.constantFrom(...Object.keys(good), 'cron', 'timezone', 'until'), fc.jsonValue());
  fc.assert(
    fc.property(change, ([key, value]) => {
      const entry = key in good ? { ...good, id: 'other', [key]: value } : timed('other', { [key]: value });
      const { schedules: sound, broken } = sortEntries([entry, good], 'file');
      expect([sound.at(-1).id, sound.length + broken.length]).toEqual([id, 2]);
    }),
    { seed: 1 },
  );
});

test('doctor finds a service whose Node is gone', async () => {
  const project = nightProject();
  project.env.HOME = tempFolder('user');
  await schedule(project, ...RARELY);
  const { file } = (await project.kaizen('daemon', 'install', '--json')).json;
  expect((await project.kaizen('doctor')).stdout).not.toContain('is gone');
  const gone = '/opt/homebrew/Cellar/node/20.0.0/bin/node';
  writeFileSync(file, readFileSync(file, 'utf8').replace(/(ExecStart="|<array>\s*<string>)[^"<]+/, `$1${gone}`));
  expect((await project.kaizen('doctor')).stdout).toContain(`starts ${gone}, which is gone`);
});
