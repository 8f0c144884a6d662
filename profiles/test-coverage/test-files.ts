import { Scope } from '../../engine/workspace/scope.js';

/** Where tests and their helpers and data live. All else is source. */
const TEST_FILES = [
  '**/{test,tests,spec,specs,__tests__,__snapshots__,testdata,*.Tests}/**',
  '*{.,_,-}{test,spec}.*',
  '**/{test_*.py,test.js,test.mjs,test.cjs,test.ts,tests.py}',
  '*{Test,Tests}.{java,kt,cs,php,swift}',
];

const tests = new Scope({ defaults: TEST_FILES, immutable: [] });

export const isTest = (path: string): boolean => tests.allows(path);

const namesTests = (pattern: string): boolean =>
  TEST_FILES.includes(pattern) || (!pattern.startsWith('!') && (isTest(pattern) || isTest(`${pattern}/a`)));

/** `--scope src/api` names the code to cover, and the tests still need a place. */
export const withTestFiles = (scope: readonly string[]): string[] =>
  scope.some(namesTests) ? [...scope] : [...scope, ...TEST_FILES];

/** Which files count: the source that the scope names, or all of it where the scope names only tests. */
export function sourceIn(scope: readonly string[]): (path: string) => boolean {
  const named = scope.filter((pattern) => !namesTests(pattern));
  const defaults = named.every((pattern) => pattern.startsWith('!')) ? ['**', ...named] : named;
  const source = new Scope({ defaults, immutable: [] });
  return (path) => source.allows(path) && !isTest(path);
}
