import { plain } from '../system/text.js';

/** Each match adds the number that it captures, or else one. */
const PASSED = [
  /^(?:#|ℹ) pass +(\d+)$/gm, // node:test, tape and other TAP
  /^ *Tests:? .*?(\d+) passed/gm, // Jest and Vitest
  /^ *(\d+) (?:passing|pass$|tests? passed$)/gm, // Mocha, Bun and AVA
  /^[= ]*(?:\d+ \w+, )*(\d+) passed.* in [\d.]+ ?s/gm, // pytest
  /^Ran (\d+) tests? in /gm, // unittest
  /^test result: ok\. (\d+) passed/gm, // cargo
  /^ *--- PASS: |^ok +\t(?!.*\[no tests to run\])/gm, // Go: a package, and with -v each test
  /^(\d+) examples?, 0 failures/gm, // RSpec
  /^OK \((\d+) tests?,/gm, // PHPUnit
];
/** Counted above, though they did not pass. */
const NOT_RUN = [
  /^OK \(.*?skipped=(\d+)/gm,
  // node:test counts a file that ended before its first test as one test.
  /^(?:ok \d+ -|✔) \S.*\.[cm]?[jt]s(?: \([\d.]+ms\))?$/gm,
];

const total = (text: string, patterns: RegExp[]): number =>
  patterns.flatMap((pattern) => [...text.matchAll(pattern)]).reduce((sum, [, count = 1]) => sum + Number(count), 0);

/** How many tests passed, by a test runner's own account. 0 where the output does not say. */
export function testsPassedIn(output: string): number {
  const text = plain(output);
  return Math.max(0, total(text, PASSED) - total(text, NOT_RUN));
}
