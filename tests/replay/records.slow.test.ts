// A run in place has the same records as any other, and no commits to measure again, which keeps these quick.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { runSteps } from '../noise/tape.js';
import { Project, scoreProject, setScore, tempFolder } from '../support/project.js';
import { failing } from './claims.js';

const original = scoreProject({}, {}, { git: false });
beforeAll(() => runSteps(original, [setScore(90), setScore(95), setScore(70)], '--in-place').then(() => {}));

function copy() {
  const project = new Project(tempFolder('copy'));
  cpSync(original.root, project.root, { recursive: true });
  return project;
}

const inTrail = (project, path: string) => join(project.trail().folder, path);
const replacing = (path: string, old: string | RegExp, fresh: string) => (project) => {
  const text = readFileSync(inTrail(project, path), 'utf8');
  expect(text).toMatch(old);
  writeFileSync(inTrail(project, path), text.replace(old, fresh));
};
const removing = (path: string) => (project) => rmSync(inTrail(project, path));

test('unaltered records hold, and what cannot be measured again is left open', async () => {
  const { code, stdout } = await copy().kaizen('verify');
  expect(code, stdout).toBe(0);
  expect(stdout).toMatch(/^holds +The records agree/m);
  expect(stdout).toMatch(/^open +The measurements repeat: the run worked in place/m);
});

test('what another release would have written of the same run holds', async () => {
  const project = copy();
  for (const alter of [
    replacing('iterations/001/analysis.md', /^# .*/, '# What round one found\n\nRead this first.'),
    replacing('iterations/001/proposal.md', /^# ([^\n]*)(.*)## Files/s, '## Proposal: $1$2### Touched'),
    replacing('adversarial-review.md', /^# .*/, '# The review was SKIPPED'),
    replacing('iterations/001/diff.patch', '--- a/', 'index 29d6383..d61f00d 100644\n--- a/'),
    replacing('iterations/001/diff.patch', /@@ .* @@/, '@@ -1 +1 @@'),
    replacing('iterations/001/decision.json', '"delta":', '"share": 0.1, "delta":'),
    replacing('summary.json', '"+30.0%"', '"30.00 %"'),
    replacing('summary.json', '"iteration": 3,', '"iteration": 3, "behaviour": "same",'),
  ])
    alter(project);
  const result = await project.kaizen('verify', '--json');
  expect(result.code, failing(result)).toBe(0);
});

test.each([
  [
    'a number in the summary',
    replacing('summary.json', '"score": 70', '"score": 7'),
    /summary\.json was altered: its current/,
  ],
  [
    'the verdict in the summary',
    replacing('summary.json', '"skipped"', '"passed"'),
    /summary\.json was altered: its adversarial_review/,
  ],
  ['a gain in the summary', replacing('summary.json', '+30.0%', '+30.1%'), /was altered: its improvement/],
  ['the analysis', replacing('iterations/002/analysis.md', '90', '80'), /002\/analysis\.md was altered/],
  ['the review', replacing('adversarial-review.md', 'skipped', 'passed'), /adversarial-review\.md was altered/],
  ['the manifest', replacing('manifest.json', '"autonomous"', '"supervised"'), /manifest\.json was altered/],
  ['the baseline', replacing('baseline.json', '"score": 100', '"score": 200'), /baseline\.json was altered/],
  [
    'a measurement',
    replacing('iterations/002/measurement.json', '"score": 90', '"score": 99'),
    /002\/measurement\.json was altered/,
  ],
  [
    'a verification',
    replacing('iterations/003/verification.json', '"score": 70', '"score": 7'),
    /003\/verification\.json was altered/,
  ],
  ['a decision', replacing('iterations/002/decision.json', '"revert"', '"keep"'), /002\/decision\.json was altered/],
  ['a missing decision', removing('iterations/001/decision.json'), /001\/decision\.json is missing/],
  ['a patch', replacing('iterations/001/diff.patch', '+90', '+91'), /001\/diff\.patch was altered/],
  ['a proposal', replacing('iterations/001/proposal.md', 'Step', 'Leap'), /001\/proposal\.md was altered/],
  ['a line of the journal', replacing('events.jsonl', '"score":95', '"score":96'), /events\.jsonl was altered at line/],
  ['a journal without its end', replacing('events.jsonl', /(.*\n){3}$/, ''), /work that the journal lacks/],
  ["the measurer's settings", replacing('config.json', 'bench.sh', 'other.sh'), /config\.json was altered/],
  ['a backup', replacing('iterations/001/backup/src/value', '100', '200'), /backup\/src\/value was altered/],
])('%s fails', async (_, alter, claim) => {
  const project = copy();
  alter(project);
  const result = await project.kaizen('verify', '--json');
  expect(result.code, result.stderr).toBe(1);
  expect(failing(result)).toMatch(claim);
});
