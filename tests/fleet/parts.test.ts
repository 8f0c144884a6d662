import { createServer } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, parseAddress } from '../../fleet/connection.js';
import { Turns } from '../../fleet/turns.js';
import { orderFrom } from '../../wiring/fleet/order.js';
import { reposFrom } from '../../wiring/fleet/repos.js';
import { isAllowed, namesOf } from '../../wiring/fleet/urls.js';
import { scoreProject } from '../support/project.js';
import { freePort, has, startValkey } from './support.js';

const SEEDED = { seed: 18, numRuns: 500 };

describe('--allow', () => {
  test.each([
    ['https://git.example.com/acme/shop.git', 'https://git.example.com/acme/*'],
    ['https://git.example.com/acme/shop/', 'https://git.example.com/acme/shop.git'],
    ['https://git.example.com/acme/team/shop', 'https://*.example.com/acme/**'],
    ['git@git.example.com:acme/shop.git', 'git@git.example.com:acme/*'],
    ['ssh://git@git.example.com:2222/acme/shop.git', '*'],
    ['file:///srv/git/my shop.git', '/srv/git/*'],
    ['/srv/git/shop.git', 'file:///srv/**'],
  ])('%s fits %s', (url, pattern) => expect(isAllowed(url, [pattern])).toBe(true));

  test.each([
    'https://git.example.com/other/shop.git',
    'https://git.example.com/acme/team/shop.git',
    'http://git.example.com/acme/shop.git',
    'https://git.example.com.example.org/acme/shop.git',
    'https://example.org/git.example.com/acme/shop.git',
  ])('%s is another place', (url) => expect(isAllowed(url, ['https://*.example.com/acme/*'])).toBe(false));

  test.each([
    '--upload-pack=true',
    '-oProxyCommand=true:x',
    'ssh://-oProxyCommand=true/x',
    'git@example.com:-x',
    'ext::true',
    'fd::0',
    'https://git.example.com/acme/../other',
    'https://git.example.com/acme/%2e%2e/other',
    'https://example.org#.example.com/acme/x',
    'https://example.org\\.example.com/acme/x',
    'https://git.example.com@example.org/acme/x',
    'https://git.example.com/acme/x\n',
    'file://example.org/srv/x',
    '/srv/git/../../etc',
    'shop',
  ])('%j is refused even by *', (url) => {
    expect(isAllowed(url, ['*', '**'])).toBe(false);
    expect(() => namesOf(url)).toThrow(/not a git URL|holds a login/);
  });

  test('whatever passes leads to the allowed host and folder', () => {
    const piece = fc.constantFrom(
      'git.example.com',
      'example.org',
      '/acme/',
      'x',
      ...'/ / .. . @ : # ? \\ %2e %2f'.split(' '),
    );
    const noise = fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join(''));
    let passed = 0;
    fc.assert(
      fc.property(noise, noise, noise, (before, between, after) => {
        const url = `https://${before}git.example.com${between}/acme/${after}x`;
        if (!isAllowed(url, ['https://*.example.com/acme/**'])) return;
        passed++;
        expect(new URL(url).href).toMatch(/^https:\/\/[\w.]*\.example\.com\/acme\//);
      }),
      SEEDED,
    );
    expect(passed).toBeGreaterThan(10);
  });
});

test('a list names each repository once, and its mistakes by line, without their passwords', () => {
  const read = (text) => reposFrom([], { name: 'repos.txt', text }, '/');
  expect(read('"https://example.com/a/b.git",\r\n git@example.com:A/b \n\n# c\n/srv/c # d')).toEqual([
    'https://example.com/a/b.git',
    '/srv/c',
  ]);
  expect(() => read('/srv/a\nhttps://me:sec/ret@example.com/a/b')).toThrow(
    'repos.txt:2: the URL https://…@example.com/a/b holds a login',
  );
  expect(() => read('# none')).toThrow('repos.txt lists no repository');
});

test('what cannot run unattended, or holds a key, is refused when it is added', async () => {
  const order = (settings, flags = {}) =>
    orderFrom(scoreProject(settings, {}, { git: false }).root, { profile: 'score', ...flags }, false);
  await expect(order({}, { profile: 'process-improvement' })).rejects.toThrow('needs a person to report');
  await expect(order({ autonomy: 'supervised' })).rejects.toThrow('needs a person to approve');
  await expect(order({}, { inPlace: true })).rejects.toThrow('work in place');
  await expect(order({}, { ref: '--force' })).rejects.toThrow('--ref is');
  await expect(order({}, { agentCommand: `GH_TOKEN=ghp_${'a'.repeat(30)} agent` })).rejects.toThrow('a key or token');
  expect((await order({}, { profile: 'code-refactoring' })).order).toMatchObject({
    files: undefined,
    options: { autonomy: 'autonomous', agent: 'builtin' },
  });
  expect((await order({ limits: { usd: 2 } }, { maxUsd: '50' })).order).toMatchObject({
    usd: 50,
    options: { maxUsd: 2 },
  });
});

test("any password gets through the queue's URL, and into no message", () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), (text) => {
      const password = `s3${text}cret`;
      const { shown, options } = parseAddress(`rediss://me:${encodeURIComponent(password)}@127.0.0.1:7000/2`);
      expect([shown, options]).toMatchObject([
        'rediss://127.0.0.1:7000/2',
        { username: 'me', password, db: 2, tls: {} },
      ]);
      const unescaped = () => parseAddress(`redis://:${password}@127.0.0.1`).shown;
      expect(attempt(unescaped)).not.toMatch(/s3|cret/);
    }),
    SEEDED,
  );
});

function attempt(work) {
  try {
    return work();
  } catch (error) {
    return error.message + error.fix;
  }
}

test('a queue that is down, or silent, gives an error', async () => {
  const port = await freePort();
  const address = parseAddress(`redis://127.0.0.1:${port}`);
  await expect(connect(address)).rejects.toThrow(/does not answer \(connect ECONNREFUSED/);
  const silent = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await expect(connect(address)).rejects.toThrow('does not answer (no reply in 4 s)');
});

test.skipIf(!has('valkey-server'))('a wrong password is told from a queue that is down', async () => {
  const { url, stop } = await startValkey();
  onTestFinished(stop);
  for (const wrong of [url.replace('word', 'sword'), url.replace(/:queue.*@/, '')])
    await expect(connect(parseAddress(wrong))).rejects.toMatchObject({
      code: 'usage',
      message: expect.stringContaining('refused the login'),
    });
});

test('a job that measures noise is alone on its worker, and every job gets its turns', async () => {
  const steps = fc.array(fc.constantFrom('alone', 'shared', 'shared'), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(fc.array(steps, { maxLength: 4 }), fc.scheduler(), async (jobs, scheduler) => {
      const [turns, working] = [new Turns(), new Map()];
      const serve = async (job) => {
        for (const turn of job) {
          await turns.take(job, turn);
          working.set(job, turn);
          if ([...working.values()].includes('alone')) expect(working.size).toBe(1);
          await scheduler.schedule(Promise.resolve());
          working.delete(job);
        }
        turns.leave(job);
      };
      await scheduler.waitFor(Promise.all(jobs.map((job) => serve([...job]))));
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test('without a queue, BullMQ is not loaded', async () => {
  const project = scoreProject();
  project.env = { NODE_DEBUG: 'esm' };
  const { code, stderr } = await project.kaizen('history', '--all');
  expect([code, stderr.includes('cli/queue.js'), /node_modules\/(bullmq|ioredis)/.test(stderr)]).toEqual([
    0,
    true,
    false,
  ]);
});
