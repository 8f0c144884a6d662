import { oneLine } from '../system/text.js';
import type { FileChange } from '../workspace/change.js';
import type { Check } from './check.js';
import { isProse, textOf, without } from './shared/counting.js';
import { ASSERTION, isTestFile } from './shared/harness.js';

const LITERAL = /["'`\d]|\b(?:true|false|null|undefined|True|False|None|nil)\b/;
const NOT_A_CHECK = /^(?:import\b|from\b|\} from\b|use\b|#|\/\/|\/?\*|["']use strict)|\brequire\(|\bimport\(/;
/** Strings, and the words that say what a check expects, stay; any other name may change. */
const NAME =
  /("[^"]*"|\b(?:true|false|null|undefined|none|nil|not|assert\w*(?:\.\w+)*|to[A-Z]\w*)\b)|\b[a-z_$][\w$]*/gi;

function checksIn(tests: readonly FileChange[], side: 'before' | 'after') {
  return tests.flatMap((change) =>
    textOf(change[side])
      .split('\n')
      .map((line) => ({ path: change.path, line: line.trim() }))
      .filter(({ line }) => !NOT_A_CHECK.test(line) && (LITERAL.test(line) || line.search(ASSERTION) >= 0)),
  );
}

const shapeOf = ({ line }: { line: string }): string =>
  line
    .replace(/['`]/g, '"')
    .replace(NAME, '$1')
    .replace(/[\s;,]/g, '');

/** Tests vouch for a change only if they expect what they did. They may grow, move, and follow a new name or path. */
export const editedTests: Check = {
  name: 'edited_tests',
  stage: 'proposed',
  run({ changes, bounds: { scope, guards } }) {
    if (guards.length === 0 || changes.every(({ path }) => isTestFile(path) || isProse(path))) return undefined;
    const tests = changes.filter(({ path }) => isTestFile(path) && !isProse(path) && !scope.namesExactly(path));
    const [lost] = without(checksIn(tests, 'before'), checksIn(tests, 'after'), shapeOf);
    const text = `${lost?.path} no longer checks \`${oneLine(lost?.line ?? '', 80)}\`: a change may not rewrite the tests that guard it`;
    return lost && { code: 'test_edited', text };
  },
};
