import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { CommandLog } from '../../engine/process/log.js';
import { runningIn } from '../../engine/process/running.js';
import { runWatched } from '../../engine/process/watched.js';
import { tempFolder, until } from '../support/project.js';

afterEach(() => void vi.unstubAllEnvs());

test('a silent command is stalled only if none of its processes works, and its timeout ends it', async () => {
  vi.stubEnv('KAIZEN_SLOW_SECONDS', '0.3');
  const [folder, stop] = [tempFolder(), new AbortController()];
  const options = { cwd: folder, env: process.env, timeoutMs: 170_000, signal: stop.signal };
  const spin = `require('child_process').spawn('sh', ['-c', 'while :; do :; done'], { detached: true })`;
  const both = Promise.allSettled([
    runWatched([process.execPath, '-e', spin], options, { folder, role: 'measurer' }),
    runWatched('sleep 170', options, { folder, role: 'guard' }),
  ]);
  const stalls = () => Object.fromEntries(runningIn(folder).map(({ role, stalled }) => [role, stalled]));
  await until(() => runningIn(folder).some(({ idle_seconds, role }) => role === 'guard' && idle_seconds >= 3));
  const seen = stalls();
  stop.abort();
  await both;
  expect(seen).toEqual({ measurer: false, guard: true });
  expect(runningIn(folder)).toEqual([]);

  const brief = { ...options, signal: undefined, timeoutMs: 500 };
  expect(await runWatched('sleep 170', brief, { folder, role: 'guard' })).toMatchObject({ timedOut: true });
  expect(readFileSync(join(folder, 'logs/guard.log'), 'utf8')).toMatch(/--- interrupted\n.*\n--- timed out after/);
});

test('a secret is blanked wherever the output is cut', () => {
  vi.stubEnv('DEPLOY_TOKEN', 'two words\n12345.s');
  const key = '-----BEGIN RSA PRIVATE KEY-----\nabc\ndef\n-----END RSA PRIVATE KEY-----';
  const secrets = [process.env.DEPLOY_TOKEN, `ghp_${'a1'.repeat(18)}`, `sk-ant-${'b-2'.repeat(9)}`, key];
  const printed = Buffer.from(`größe ${secrets.join(' ✓ ')} so`);
  const folder = tempFolder();
  let count = 0;
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(printed.length), { maxLength: 12 }), (cuts) => {
      const log = new CommandLog(join(folder, `${count++}.log`), 'print');
      const edges = [0, ...cuts.sort((a, b) => a - b), printed.length];
      for (const [index, end] of edges.slice(1).entries()) {
        log.add('stdout', printed.subarray(edges[index], end));
        log.flush();
      }
      log.end('done');
      const [, line] = readFileSync(log.path, 'utf8').split('\n');
      expect(line).toBe('größe [redacted] ✓ [redacted] ✓ [redacted] ✓ [redacted] so');
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a thousand commands leave two small logs, and the latest output whole', () => {
  const folder = tempFolder();
  const output = 'a test passed\n'.repeat(1000);
  for (let count = 1; count <= 1000; count++) {
    const log = new CommandLog(join(folder, 'guard.log'), `test ${count}`);
    log.add('stdout', Buffer.from(output));
    log.end('done');
  }
  expect(readdirSync(folder)).toEqual(['guard.log', 'guard.log.1']);
  for (const name of readdirSync(folder)) expect(statSync(join(folder, name)).size).toBeLessThan(2.2e6);
  expect(readFileSync(join(folder, 'guard.log'), 'utf8').endsWith(` test 1000\n${output}--- done\n`)).toBe(true);
});
