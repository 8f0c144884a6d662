import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tempFolder, until } from '../support/project.js';
import { EVERY_SECOND, LOWER, nightProject, schedule, startDaemon } from './support.js';

test('a schedule that is added to a running daemon yields a kept commit, a report and a notification', async () => {
  const project = nightProject({ kpis: [{ name: 'score', direction: 'minimize', target: 99 }] });
  const daemon = startDaemon(project);
  await until(() => daemon.output.stderr.includes('is running'));
  const inbox = tempFolder('inbox');
  const notify = `cat >> ${inbox}/summary; cp "$KAIZEN_REPORT" ${inbox}/report`;
  const id = await schedule(project, ...EVERY_SECOND, ...LOWER, '--notify', notify);
  await until(() => daemon.output.stderr.includes('skipped: It converged'));

  const [runId, ...others] = project.runIds();
  expect(others).toEqual([]);
  expect(project.git('show', `kaizen/${runId}:src/value`)).toBe('99');
  expect(project.git('status', '--porcelain')).toBe('');
  const summary = JSON.parse(readFileSync(`${inbox}/summary`, 'utf8'));
  expect(summary).toMatchObject({ run_id: runId, iterations_kept: 1, schedule: { id, outcome: 'done' } });
  expect(readFileSync(`${inbox}/report`, 'utf8')).toContain('Lower it');
  expect((await project.kaizen('schedule', 'list')).stdout).toContain(`done, ${runId}`);

  expect(await project.kaizen('daemon')).toMatchObject({ code: 1, stderr: expect.stringContaining('running already') });
  expect((await project.kaizen('daemon', '--once', '--json')).json).toEqual({
    results: [],
    daemon_pid: daemon.child.pid,
  });
  daemon.child.kill('SIGTERM');
  expect((await daemon.done).code).toBe(0);
});
