// The comparisons behind "The records agree with the journal": wording may change, and facts may not.
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isPatchOf } from '../../engine/run/verify/commits.js';
import { alteredField } from '../../engine/run/verify/fields.js';
import { says, saysReview } from '../../engine/run/verify/pages.js';
import { patchOf } from '../../engine/workspace/patch.js';
import { Project, tempFolder } from '../support/project.js';

const PIECES = [
  'a\n',
  'b\n',
  'c\r\n',
  '\n',
  '\r',
  'x',
  '-- a\n',
  '++ b\n',
  '@@ -1 +1 @@\n',
  'diff --git a b\n',
  '\\ ',
  '\xe9\x85',
];
const content = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 14 })
  .map((all) => Buffer.from(all.join(''), 'latin1'));
const anyContent = fc.oneof({ arbitrary: content, weight: 6 }, fc.constant(null), fc.constant(Buffer.from('a\0')));

test("kaizen's own patch makes its change, and no other", () => {
  const property = fc.property(anyContent, anyContent, anyContent, (before, after, other) => {
    fc.pre(String(before) !== String(after) && String(after) !== String(other));
    const changes = (last) => [
      { path: 'a file', before, after: last },
      { path: 'second', before: Buffer.from('1\n'), after: Buffer.from('2\n') },
    ];
    const patch = patchOf(changes(after));
    expect(isPatchOf(patch, changes(after))).toBe(true);
    expect(isPatchOf(patch, changes(other))).toBe(false);
    expect(isPatchOf(patch, changes(after).slice(1))).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("so does git's, by any algorithm and with any context", () => {
  const folder = new Project(tempFolder());
  const algorithm = fc.constantFrom('--patience', '--histogram', '--minimal');
  const property = fc.property(content, content, algorithm, fc.nat(5), (before, after, how, context) => {
    fc.pre(!before.equals(after));
    folder.write({ 'a/file': before, 'b/file': after });
    const args = ['diff', '--no-index', '--no-prefix', how, `-U${context}`, 'a/file', 'b/file'];
    const { stdout } = spawnSync('git', args, { cwd: folder.root });
    expect(isPatchOf(stdout, [{ path: 'file', before, after }])).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a page says its texts whatever stands between them, and each needs its own place', () => {
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'ab 1.-\n#\\', '\ud800'), maxLength: 8 }));
  const property = fc.property(texts, fc.constantFrom('\n\n', '\n## a\n', ' '), (facts, between) =>
    says(Buffer.from(facts.join(between)).toString(), facts),
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(says('# Cache 12\n\nCache 1', ['Cache 1', 'Cache 1'])).toBe(false);
  expect(says('a \\< b,\nat last', ['a < b, at last'])).toBe(true);
  expect(says('a > b, at last', ['a < b, at last'])).toBe(false);
});

test.each([
  ['Verdict: Flagged\n\n| critical | It skips 3 tests. |\n\nThe guards passed.', true],
  ['Verdict: passed, not flagged\n\ncritical: It skips 3 tests.', false],
  ['Verdict: flagged\n\nlow: It skips 3 tests.', false],
  ['Verdict: flagged\n\ncritical: It skips 2 tests.', false],
  ['Verdict: flagged', false],
])('the review %j holds: %s', (page, holds) => {
  const findings = [{ severity: 'critical', text: 'It skips 3 tests.' }];
  expect(saysReview(page, { verdict: 'flagged', findings })).toBe(holds);
});

test('a field that a later release adds is not missed, and one that was always written is', () => {
  const kept = { iteration: 1, title: 'Cache it', commit: 'abc' };
  const old = { format_version: 1, status: 'done', current: { score: 70 }, kept: [kept], findings: [] };
  const today = { ...old, format_version: 2, goal: 'Speed', kept: [{ ...kept, behaviour: 'same' }] };
  const altered = (fields: object) =>
    alteredField('summary.json', today, JSON.parse(JSON.stringify({ ...old, ...fields })));
  expect(altered({})).toBeUndefined();
  for (const fields of [
    { status: undefined },
    { goal: 'Size' },
    { current: {} },
    { current: { score: 70, size: 1 } },
    { kept: [{ ...kept, commit: undefined }] },
    { kept: [{ ...kept, title: 'Skip it' }] },
    { kept: [] },
    { findings: [{ severity: 'low', text: 'Invented.' }] },
  ])
    expect(altered(fields)).toBe(Object.keys(fields)[0]);
});
