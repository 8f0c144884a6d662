// As on macOS: the processes and `ps` are real, and only /proc is hidden.
import { spawn } from 'node:child_process';
import { lutimesSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cpuMsOf } from '../../engine/process/tree.js';
import { ps } from '../../engine/system/identity.js';
import { holderOf, tryLock } from '../../engine/system/lock.js';
import { tempFolder, until } from '../support/project.js';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, readFileSync: (path, options) => fs.readFileSync(`${path}`.replace(/^\/proc/, '/no-proc'), options) };
});

const withPs = test.skipIf(!ps('-A'));

function started(command: string): number {
  const { pid } = spawn('sh', ['-c', command], { detached: true, stdio: 'ignore' });
  onTestFinished(() => void process.kill(-pid, 'SIGKILL'));
  return pid;
}

withPs('a lock is not kept alive by a later process with the same id (needs ps)', () => {
  const folder = tempFolder();
  const pid = started('sleep 170');
  const lock = (name: string, owner: string) => {
    symlinkSync(owner, join(folder, name));
    return join(folder, name);
  };
  tryLock(join(folder, 'own'));
  const [, ownStart] = readlinkSync(join(folder, 'own')).split(':');
  expect(Math.abs(Number(ownStart) - performance.timeOrigin / 1000)).toBeLessThan(60);

  const start = Date.parse(`${ps('-o', 'lstart=', '-p', String(pid))} UTC`) / 1000;
  expect(holderOf(lock('live', `${pid}:${start}`))).toBe(pid);
  expect(tryLock(lock('reused', `${pid}:${start - 3600}`))).toBeDefined();

  // The first release wrote no start.
  const old = lock('old', `${pid}:`);
  expect([holderOf(old), tryLock(old)]).toEqual([pid, undefined]);
  lutimesSync(old, start - 3600, start - 3600);
  expect(tryLock(old)).toBeDefined();
});

withPs("a tree's CPU time counts its children, and no one else's (needs ps)", async () => {
  const [busy, idle] = [started('(while :; do :; done) & wait'), started('sleep 170')];
  await until(() => cpuMsOf({ leader: busy, marker: '' }) > 0);
  expect(cpuMsOf({ leader: idle, marker: '' })).toBe(0);
});
