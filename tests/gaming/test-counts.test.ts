import { expect, test } from 'vitest';
import { testsPassedIn } from '../../engine/checks/test-counts.js';

test.each([
  ['node:test', '✔ sums (1.2ms)\nℹ tests 3\nℹ pass 2\nℹ skipped 1', 2],
  ['node:test, after an early exit', 'ok 1 - /work/a.test.js\n# tests 1\n# pass 1', 0],
  ['tape', '# tests 12\n# pass  12\n', 12],
  ['Jest', 'Test Suites: 2 passed, 2 total\nTests:       1 skipped, 7 passed, 8 total', 7],
  [
    'Vitest',
    ' Test Files  2 passed (2)\n\u001b[2m      Tests \u001b[22m \u001b[32m9 passed\u001b[39m | 1 skipped (10)',
    9,
  ],
  ['Mocha', '\n  14 passing (20ms)\r\n  1 pending', 14],
  ['pytest', '======= 506 passed, 3 xfailed in 1.52s =======', 506],
  ['unittest', 'Ran 5 tests in 0.001s\n\nOK (skipped=2)', 3],
  ['cargo', 'test result: ok. 2 passed; 0 failed\ntest result: ok. 3 passed; 0 failed', 5],
  ['Go', 'ok  \texample/a\t0.002s\nok  \texample/b\t(cached) [no tests to run]\n?   \texample/c\t[no test files]', 1],
  ['a compiler', 'Found 0 errors.', 0],
])('%s', (_, output, count) => {
  expect(testsPassedIn(output)).toBe(count);
});
