import { expect, it } from 'vitest';
import { adHocProfile, parseAutonomy, parseThreshold } from '../../engine/profile/index.js';

const flags = { measure: 'npm run bench', minimize: ['ms'], maximize: [], scope: ['src'] };
const usage = (message, fix) =>
  expect.objectContaining({ code: 'usage', message: expect.stringMatching(message), fix: expect.stringMatching(fix) });

it('reads autonomy and thresholds', () => {
  expect(parseAutonomy(' Hybrid ( 03 )')).toBe('hybrid(3)');
  expect(parseThreshold('2 %')).toEqual({ kind: 'share', amount: 0.02 });
  expect(parseThreshold('1e-3')).toEqual({ kind: 'absolute', amount: 0.001 });
  expect(() => parseAutonomy('auto')).toThrow(usage(/"auto"/, /"autonomous"/));
  expect(() => parseThreshold('')).toThrow(usage(/not a threshold/, /2%/));
  expect(() => parseThreshold('1,5%')).toThrow(usage(/"1,5%"/, /comma/));
});

it('makes a profile from flags', () => {
  expect(adHocProfile({ ...flags, maximize: ['ops'], epsilon: '2%', timeout: 5 })).toMatchObject({
    name: 'ad-hoc',
    autonomy: 'autonomous',
    guards: 'auto',
    strategy: 'multi-objective',
    measurement: { command: 'npm run bench', timeout: 5 },
    kpis: [
      { name: 'ms', direction: 'minimize', epsilon: { kind: 'share', amount: 0.02 } },
      { name: 'ops', direction: 'maximize' },
    ],
    mutation_targets: { defaults: ['src'] },
    mission: expect.stringMatching(/^Minimize ms and maximize ops\./),
  });
});

it.each([
  [{ minimize: [] }, /needs a KPI/, /--minimize/],
  [{ scope: [] }, /needs a scope/, /--scope src/],
  [{ scope: ['../x'] }, /^--scope is "..\/x"$/, /leaves the project/],
  [{ measure: ' ' }, /^--measure is empty$/, /shell command/],
  [{ maximize: ['ms'] }, /two KPIs are named "ms"/, /remove one/],
  [{ epsilon: 'a; lot' }, /^--epsilon is "a; lot"$/, /2%/],
  [{ timeout: Number.NaN }, /^--timeout is "NaN"$/, /seconds/],
])('refuses %j', (wrong, message, fix) => {
  expect(() => adHocProfile({ ...flags, ...wrong })).toThrow(usage(message, fix));
});
