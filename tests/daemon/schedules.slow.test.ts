import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { addSchedule, listSchedules, pauseSchedule, removeSchedule } from '../../wiring/schedules/index.js';
import { describeService } from '../../wiring/schedules/service.js';
import { scoreProject, tempFolder } from '../support/project.js';
import { nightProject, stored, storeOf } from './support.js';

const DAILY = { profile: 'score', every: 'daily' };
const ADD = ['schedule', 'add', 'score', '--every', 'daily'];

function freshHome() {
  vi.unstubAllEnvs();
  vi.stubEnv('KAIZEN_HOME', tempFolder('home'));
  return process.env.KAIZEN_HOME;
}

describe('schedules', () => {
  test('are added once, listed, paused and removed', async () => {
    freshHome();
    const { root } = scoreProject();
    const request = { ...DAILY, at: '03:30', tz: 'Asia/Tokyo', until: '07:00', budget: '4', scope: ['src'] };
    const { schedule, warnings } = await addSchedule(root, request);
    expect(schedule).toMatchObject({ project: root, status: 'scheduled', options: { budget: 4, scope: ['src'] } });
    expect(schedule.next_at).toMatch(/T18:30:00/);
    expect(warnings).toEqual([/Nothing will be proposed/, /No daemon/].map((text) => expect.stringMatching(text)));
    expect((await pauseSchedule('score')).schedule).toMatchObject({ status: 'paused', next_at: null });
    expect((await addSchedule(root, request)).warnings[1]).toContain('no longer paused');
    expect((await listSchedules()).schedules).toEqual([schedule]);

    const second = await addSchedule(root, DAILY);
    await expect(removeSchedule('score')).rejects.toThrow('fits several');
    await removeSchedule(schedule.id);
    await expect(removeSchedule(schedule.id)).rejects.toThrow('there is no schedule');
    expect((await listSchedules()).schedules).toEqual([second.schedule]);
  });

  test.each([
    [{ profile: 'scor' }, 'scor'],
    [{ scope: ['nowhere'] }, 'matches no file'],
    [{ budget: -1 }, '--budget'],
    [{ agent: 'claude' }, 'needs a cost or time limit'],
    [{ agent: 'anthropic', maxUsd: 1 }, 'ANTHROPIC_API_KEY'],
    [{ notify: 'echo "open' }, 'not a valid shell command'],
  ])('what would fail at night is refused by day: %o', async (flags, message) => {
    const home = freshHome();
    await expect(addSchedule(scoreProject().root, { ...DAILY, ...flags })).rejects.toThrow(message);
    expect(existsSync(join(home, 'schedules.json'))).toBe(false);
  });

  test.each([
    [{ autonomy: 'supervised' }, 'wait for a person at its first proposal'],
    [{ autonomy: 'hybrid(3)' }, 'wait for a person after 3 iterations'],
    [{ kpis: [{ name: 'joy', direction: 'maximize', measurement_method: 'user-reported' }] }, 'to report joy'],
    [{ guards: [{ name: 'tests', command: 'no-such-program --all' }] }, '"no-such-program", which is not found'],
  ])('a warning says what the night will bring: %o', async (settings, warning) => {
    freshHome();
    expect((await addSchedule(scoreProject(settings).root, DAILY)).warnings.join('\n')).toContain(warning);
  });

  test('processes that write at once lose nothing', async () => {
    const project = nightProject();
    await Promise.all([1, 2, 3, 4, 5].map((hour) => project.kaizen(...ADD, '--at', `${hour}:00`)));
    expect(stored(project)).toHaveLength(5);
  });

  test.each([
    ['{"format_version": 1, "schedules": [', 'is damaged'],
    ['{"format_version": 1, "schedules": {}}', 'schedules: Invalid input'],
    ['{"format_version": 99, "schedules": []}', 'newer kaizen'],
  ])('the store %s is never overwritten', async (content, message) => {
    const project = nightProject();
    writeFileSync(storeOf(project), content);
    for (const args of [ADD, ['daemon', '--once']])
      expect(await project.kaizen(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(readFileSync(storeOf(project), 'utf8')).toBe(content);
  });
});

describe('daemon install', () => {
  test('writes a service with no key in it, and keeps a copy of one that was edited', async () => {
    const project = nightProject();
    Object.assign(project.env, { HOME: tempFolder('user'), ANTHROPIC_API_KEY: 'not-for-the-unit' });
    const { file, backup } = (await project.kaizen('daemon', 'install', '--parallel', '2', '--json')).json;
    const content = readFileSync(file, 'utf8');
    expect([file.startsWith(project.env.HOME), backup]).toEqual([true, null]);
    for (const part of ['dist/cli/main.js', '--parallel', project.env.KAIZEN_HOME]) expect(content).toContain(part);
    expect(content).not.toContain('not-for-the-unit');

    writeFileSync(file, 'edited');
    expect((await project.kaizen('daemon', 'install')).stdout).toContain('daemon.env');
    expect(readFileSync(`${file}.bak`, 'utf8')).toBe('edited');
  });

  test('quotes paths for each service manager, and refuses one in a cache', () => {
    expect(describeService(1, 'linux', '/a b/50%/$x').content).toContain('"/a b/50%%/$$x/dist/cli/main.js" "daemon"');
    expect(describeService(1, 'darwin', '/R&D').content).toContain('<string>/R&#38;D/dist/cli/main.js</string>');
    expect(() => describeService(1, 'linux', '/u/.claude/plugins/cache/m/kaizen/0.1.0')).toThrow('lives in a cache');
  });
});
