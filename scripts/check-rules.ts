// Applies the refactoring rules to exhaustion to copies of real packages, and compares what each does before and
// after. `npm run check:rules -- NAME...` picks packages. The method is in docs/reference/refactoring-rules.md.
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diffLines } from 'diff';
import { withCoverage } from './rule-checks/coverage.js';
import { exhaust } from './rule-checks/exhaust.js';
import { filesIn, modules, SUBJECTS, type Subject } from './rule-checks/subjects.js';

function digests(values: Iterable<unknown>): string[] {
  const plain = (_key: string, value: unknown) => (typeof value === 'bigint' ? String(value) : value);
  return Array.from(values, (value) => createHash('sha256').update(JSON.stringify(value, plain)).digest('hex'));
}

/** Where each run of changed lines starts in the new text, indentation apart. */
function changedPlaces(before: string, after: string): number[] {
  const places = new Set<number>();
  let position = 0;
  for (const { added, removed, value } of diffLines(before, after, { ignoreWhitespace: true })) {
    if (added || removed) places.add(position + Math.max(0, after.slice(position, position + 500).search(/[^\s}]/)));
    if (!removed) position += value.length;
  }
  return [...places];
}

async function rewrite(subject: Subject, copy: string) {
  const rules: string[] = [];
  const places: { path: string; position: number }[] = [];
  let lines = 0;
  for (const file of filesIn(copy, subject.files)) {
    const path = join(copy, file);
    const before = readFileSync(path, 'utf8');
    const { text, rules: used } = await exhaust(file, before);
    lines += before.split('\n').length - 1;
    if (text === before) continue;
    writeFileSync(path, text);
    rules.push(...used);
    places.push(...changedPlaces(before, text).map((position) => ({ path, position })));
  }
  return { lines, rules, places };
}

async function check(subject: Subject, folder: string) {
  const [original, copy] = [join(modules, subject.name), join(folder, subject.name)];
  cpSync(original, copy, { recursive: true });
  const { lines, rules, places } = await rewrite(subject, copy);
  const before = digests(subject.observe(original));
  const { value: after, ran } = await withCoverage(() => digests(subject.observe(copy)));
  const { version } = JSON.parse(readFileSync(join(copy, 'package.json'), 'utf8'));
  const row = {
    package: `${subject.name} ${version}`,
    lines,
    rewrites: rules.length,
    'changed places': places.length,
    'of them run': places.filter(({ path, position }) => ran(path, position)).length,
    inputs: before.length,
    differences: before.filter((digest, index) => digest !== after[index]).length,
  };
  return { row, rules };
}

const wanted = process.argv.slice(2);
const known = SUBJECTS.map(({ name }) => name);
const unknown = wanted.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no check for "${unknown}". Choose from ${known.join(', ')}.`);
  process.exit(2);
}

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'kaizen-rules-')));
symlinkSync(modules, join(folder, 'node_modules'), 'junction');
const rows = [];
const uses: Record<string, number> = {};
for (const subject of SUBJECTS.filter(({ name }) => wanted.length === 0 || wanted.includes(name))) {
  console.error(`Checking ${subject.name}`);
  const { row, rules } = await check(subject, folder);
  rows.push(row);
  for (const rule of rules) uses[rule] = (uses[rule] ?? 0) + 1;
}
console.table(rows);
console.table(uses);

const failed = rows.filter((row) => row.differences > 0 || row.rewrites === 0 || row.inputs === 0);
if (failed.length > 0) {
  const names = failed.map((row) => row.package).join(', ');
  console.error(`Behaviour differs, or nothing was compared, in ${names}. The rewritten copies are in ${folder}.`);
  process.exitCode = 1;
} else {
  rmSync(folder, { recursive: true });
}
