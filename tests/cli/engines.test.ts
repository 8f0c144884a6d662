import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';

interface Locked {
  engines?: { node?: string };
  resolved?: string;
}

const semver: { satisfies(version: string, range: string): boolean; minVersion(range: string): { version: string } } =
  createRequire(import.meta.url)('semver');
const packages: Record<string, Locked> = JSON.parse(
  readFileSync(new URL('../../package-lock.json', import.meta.url), 'utf8'),
).packages;
const where = (holds: (locked: Locked) => unknown) => Object.entries(packages).filter(([, locked]) => holds(locked));

test('every locked package runs on the oldest Node that kaizen supports, so an install does not warn', () => {
  const oldest = semver.minVersion(packages['']?.engines?.node ?? '').version;
  expect(oldest).toBe('20.19.0');
  expect(where(({ engines }) => !semver.satisfies(oldest, engines?.node ?? '*'))).toEqual([]);
});

test('the lock file names no registry, so it installs from any', () => {
  expect(where(({ resolved }) => resolved)).toEqual([]);
});
