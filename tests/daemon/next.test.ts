import { expect, test } from 'vitest';
import { addSchedule, nextOf, triggerSchedule } from '../../wiring/schedules/index.js';
import { scoreProject } from '../support/project.js';

test('the next slot is shown in its own zone, by name, and a triggered one is now', async () => {
  const request = { profile: 'score', every: 'daily', at: '02:00', tz: 'Asia/Tokyo' };
  const { root } = scoreProject().commit();
  const { schedule } = await addSchedule(root, request);
  expect([nextOf(schedule), schedule.next_at]).toEqual([
    expect.stringMatching(/ 02:00 Asia\/Tokyo$/),
    expect.stringMatching(/T17:00:00/),
  ]);
  const { schedule: triggered } = await triggerSchedule(schedule.id);
  expect([nextOf(triggered), triggered.next_at < schedule.next_at]).toEqual([expect.stringMatching(/^now/), true]);

  await expect(addSchedule(root, { ...request, pr: true })).rejects.toThrow('has no remote');
  await expect(addSchedule(root, { ...request, draft: true })).rejects.toThrow('--draft goes with --pr');
});
