import { expect, test } from 'vitest';
import { dayIn } from '../../engine/reported/dates.js';
import { begun, copyWith, DAILY, SOP, tryOut } from './support.js';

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
