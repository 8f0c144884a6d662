import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePick } from '../../engine/run/landing/choice.js';
import { defused } from '../../engine/system/defuse.js';
import { redact, withoutForgeTokens } from '../../engine/system/environment.js';
import { locate } from '../../wiring/requests/connection.js';
import { parseDestination } from '../../wiring/requests/options.js';

const SEEDED = { seed: 16, numRuns: 300 };

test.each([
  ['git@github.com:team/app.git', {}, 'GitHub https://github.com/ team/app'],
  ['ssh://git@ssh.github.com:443/team/app', {}, 'GitHub https://github.com/ team/app'],
  ['https://me:secret@github.example.com/team/app.git/', {}, 'GitHub https://github.example.com/ team/app'],
  ['git@gitlab.com:group/sub/app.git', {}, 'GitLab https://gitlab.com/ group/sub/app'],
  ['https://codeberg.org/team/app', {}, 'Gitea https://codeberg.org/ team/app'],
  ['http://example.com:3000/git/team/app.git', { forge: 'gitea' }, 'Gitea http://example.com:3000/git/ team/app'],
  ['work:team/app', { forgeUrl: 'https://github.com' }, 'GitHub https://github.com/ team/app'],
  [
    'https://example.com/lab/a/b/c',
    { forge: 'gitlab', forgeUrl: 'https://example.com/lab' },
    'GitLab https://example.com/lab/ a/b/c',
  ],
])('the remote %s', (url, destination, expected) => {
  const { forge, site, path } = locate([url], destination);
  expect(`${forge.name} ${site} ${path}`).toBe(expected);
});

test('a remote or a flag that names no forge is refused, whatever it is', () => {
  expect(() => locate(['/srv/app.git'], { forge: 'gitea' })).toThrow('takes no pull requests');
  expect(() => locate(['https://notgithub.com/a/b'], {})).toThrow('cannot tell');
  expect(() => parseDestination({ remote: '--upload-pack=x', forge: 'hub' })).toThrow(/--remote is.*\n--forge is/);
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.webUrl()), (url) => {
      try {
        expect(locate([url], { forge: 'gitlab' }).site.href).not.toContain('@');
      } catch (error) {
        expect(error.name).toBe('KaizenError');
      }
    }),
    SEEDED,
  );
});

test('--pick takes lists and ranges, and nothing else', () => {
  expect(parsePick('1, 3-5')).toEqual([1, 3, 4, 5]);
  for (const text of ['', ',', 'a', '1.5', '-1', '3-1', '1;2']) expect(() => parsePick(text), text).toThrow('no list');
  const numbers = fc.array(fc.integer({ min: 1, max: 9999 }), { minLength: 1 });
  fc.assert(
    fc.property(numbers, (list) => parsePick(list.join()).join() === list.join()),
    SEEDED,
  );
});

test('defused text reads the same, and has nothing left that a forge acts on', () => {
  const words = [
    'Fixes ',
    'closes: ',
    '#',
    '!',
    '@',
    '12',
    'all',
    'GH-',
    'APP-',
    'https://',
    '[skip ci]',
    '<!--',
    'Kaizen-Run: ',
    '\n',
    '/merge',
    ' ',
  ];
  const text = fc.array(fc.constantFrom(...words)).map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (given) => {
      expect(defused(given).replaceAll('\u200b', '')).toBe(given);
      expect(defused(given)).not.toMatch(
        /@\w|[#!]\d|\bGH-\d|\bFixes APP-\d|:\/\/|\[skip ci|<!--|\bKaizen-Run:|^\/merge/m,
      );
      expect(defused(defused(given))).toBe(defused(given));
    }),
    SEEDED,
  );
});

test("a forge's token and the queue's password are held back unless named, and redacted", () => {
  const secrets = {
    GH_TOKEN: 'only-letters-here',
    GITLAB_TOKEN: 'another-token',
    KAIZEN_QUEUE: 'redis://:queue-word@127.0.0.1',
  };
  expect(withoutForgeTokens({ ...secrets, HOME: '/' }, ['GH_TOKEN'])).toEqual({
    GH_TOKEN: secrets.GH_TOKEN,
    HOME: '/',
  });
  Object.assign(process.env, secrets);
  expect(redact(Object.values(secrets).join(' '))).toBe('[redacted] [redacted] redis://:[redacted]@127.0.0.1');
});
