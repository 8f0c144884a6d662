import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { listProfiles, loadProfile, locateProfile } from '../../engine/profile/index.js';
import { profileText } from './samples.js';

const root = mkdtempSync(join(tmpdir(), 'kaizen-profiles-'));
afterAll(() => rmSync(root, { recursive: true }));
const places = {
  project: join(root, 'app'),
  cwd: join(root, 'app'),
  home: join(root, 'home/.kaizen'),
  bundled: join(root, 'bundled'),
};

function save(folder, keys) {
  mkdirSync(join(root, folder), { recursive: true });
  const file = join(root, folder, 'PROFILE.md');
  writeFileSync(file, `\uFEFF${profileText(keys)}`);
  return file;
}

const own = save('app/.kaizen/profiles/speed', { description: 'ours', colour: 'red' });
save('app/.kaizen/profiles/broken', { name: 'a b', autonomy: 'often', gaurds: 'auto' });
save('home/.kaizen/profiles/speed');
save('home/.kaizen/profiles/size');
save('bundled/size');
save('bundled/coverage', { version: 2 });
const loose = save('app/draft');
writeFileSync(join(root, 'bundled/index.ts'), '');

it('looks in the project, then the home, then the bundle', () => {
  const origins = ['speed', 'size', 'coverage'].map((name) => locateProfile(name, places).origin);
  expect(origins).toEqual(['project', 'user', 'bundled']);
});

it.each(['draft', './draft/', 'draft/PROFILE.md', loose])('takes the path %s', (path) => {
  expect(locateProfile(path, places)).toEqual({ file: loose, origin: 'path' });
});

it('pins the bytes, and passes on the warnings', () => {
  expect(loadProfile('speed', places)).toMatchObject({
    file: own,
    hash: createHash('sha256').update(readFileSync(own)).digest('hex'),
    warnings: [{ file: '.kaizen/profiles/speed/PROFILE.md', line: 6 }],
  });
});

it.each([
  ['broken', /^\.kaizen\S+:2:7: name .*\n\.kaizen\S+:5:11: autonomy .*$/, /did you mean "guards"/],
  ['sped', /known ones are broken, coverage, size, speed$/, /Did you mean "speed"/],
  ['./nowhere', /no profile at .*nowhere/, /PROFILE.md/],
])('explains why %s does not load', (name, message, fix) => {
  expect(() => loadProfile(name, places)).toThrow(
    expect.objectContaining({
      code: 'profile',
      message: expect.stringMatching(message),
      fix: expect.stringMatching(fix),
    }),
  );
});

it('lists broken and shadowed profiles too', () => {
  expect(listProfiles(places)).toMatchObject([
    { name: 'broken', origin: 'project', valid: false },
    { name: 'speed', description: 'ours', file: own, valid: true, shadowed: false },
    { name: 'size', origin: 'user', shadowed: false },
    { name: 'speed', origin: 'user', shadowed: true },
    { name: 'coverage', origin: 'bundled', version: '2' },
    { name: 'size', origin: 'bundled', shadowed: true },
  ]);
});

it('lists a profile once when the project is the home folder', () => {
  const origins = listProfiles({ ...places, project: join(root, 'home') }).map(({ origin }) => origin);
  expect(origins).toEqual(['user', 'user', 'bundled', 'bundled']);
});
