import { existsSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scoreProject, until } from '../support/project.js';
import { connect } from './client.js';

const env = { KAIZEN_SLOW_SECONDS: '0.1', KAIZEN_MCP_WAIT: '1' };

test('a slow measurer is shown to the model', async () => {
  const { call } = await connect(scoreProject({ measurement: { command: 'echo warming up; sleep 170' } }), { env });
  let reply;
  await until(async () => {
    reply = await call('measure', { profile: 'score' });
    return reply.running[0]?.stalled;
  });
  expect(reply.said).toMatch(
    /The measurer `echo warming.* is stalled.* Last line: warming up \(log: .*measurer\.log\)/,
  );
  expect(readFileSync(reply.running[0].log, 'utf8')).toContain('\nwarming up');
});

test('of a slow holdout the model learns only the time, and the person all', async () => {
  const project = scoreProject({ holdout: { command: 'echo unseen=$((4000 + 711)); sleep 170' } });
  const { call } = await connect(project, { env });
  const heard = [];
  const options = { onprogress: ({ message }) => heard.push(message) };
  heard.push(await call('start', { profile: 'score' }, options));
  await until(async () => {
    heard.push(await call('status', {}, options));
    return heard.at(-1).running?.some(({ role, stalled }) => role === 'holdout' && stalled);
  });
  heard.push(await call('status', {}, options));
  expect(heard.at(-1).said).toMatch(/The holdout has run for \d+ s and is stalled/);
  expect(heard).toContainEqual(expect.stringContaining('The holdout has run for'));
  heard.push((await project.kaizen('history', '--format', 'html')).stdout);
  expect(JSON.stringify(heard)).not.toMatch(/unseen|holdout\.log/);
  expect((await project.kaizen('status')).stdout).toMatch(/Last line: unseen=4711 \(log: .*holdout\.log\)/);
});

test('a removed workspace is made again by kaizen_status, and not by the read-only kaizen_read', async () => {
  const project = scoreProject();
  const { call, start } = await connect(project);
  await start();
  const [, root] = [...project.git('worktree', 'list', '--porcelain').matchAll(/^worktree (.*)/gm)].map((m) => m[1]);
  rmSync(root, { recursive: true });
  expect((await call('read', { path: 'src/value' })).said).toContain('kaizen_status');
  expect(existsSync(root)).toBe(false);
  await call('status');
  expect((await call('read', { path: 'src/value' })).text).toContain('100');
});
