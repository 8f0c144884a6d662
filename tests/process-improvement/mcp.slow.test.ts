import { expect, test } from 'vitest';
import { dayIn } from '../../engine/reported/dates.js';
import { ANALYSIS, connect } from '../mcp/client.js';
import { DAILY, office } from './support.js';

const change = (old, text) => ({
  title: `Write ${text}`,
  rationale: 'Scripted.',
  plan: 'The manager starts on Monday',
  review_date: dayIn(10),
  edits: [{ path: 'sop.md', old, new: text }],
});

test("over MCP, a person's words are relayed as they are, and a terminal can report weeks later", async () => {
  const project = office();
  const { start, answer, call, settled } = await connect(project);
  const inTurn = async (from, ...answers) => {
    let reply = from;
    for (const given of answers) {
      reply = await answer(reply, given);
      expect(reply.isError, reply.said).toBe(false);
    }
    return reply;
  };
  const kpis = [{ name: 'Lead time', direction: 'minimize', unit: 'days' }];
  const started = await start({ profile: 'process-improvement' });
  const asked = await inTurn(started, { process: 'Approving invoices', documents: ['sop.md'], kpis });
  expect((await answer(asked, { kpis: { lead_time: '1,234' } })).said).toContain('Is that 1234 days or 1.2340 days?');
  const analyzing = await inTurn(asked, { kpis: { 'Lead time': '6,5 days' }, note: 'Signing is slow' });
  expect(analyzing.task.brief).toMatch(/The process: Approving invoices.*Signing is slow/s);
  expect((await call('read', { run_id: asked.run_id, path: 'references/pdca.md' })).said).toContain('Plan, do');

  const waiting = await inTurn(analyzing, ANALYSIS, change('weekly', 'daily'), { approved: true });
  expect(waiting.task.brief).toContain(`Plan: The manager starts on Monday\nReview date: ${dayIn(10)}`);
  const next = await inTurn(waiting, { kpis: { lead_time: 4 } }, ANALYSIS, change('Stamp', 'Seal'), { approved: true });
  expect(project.read('sop.md')).toContain('Seal');
  expect((await project.kaizen('report', 'lead_time=4,5', '--json')).json.agent).toBe('mcp');
  const { json } = await project.kaizen('resume', '--agent', 'builtin', '--json');
  expect(json.task).toMatchObject({ kind: 'propose', role: 'person' });
  expect(project.read('sop.md')).toBe(DAILY);
  expect(project.trail().reasons()).toEqual(['improved', 'regressed']);
  expect(await settled(await call('stop', { run_id: next.run_id }))).toMatchObject({
    summary: { baseline: { lead_time: 6.5 }, current: { lead_time: 4 }, iterations_kept: 1 },
  });
});
