import type { FileChange, Veto } from '../workspace/change.js';
import type { Check } from './check.js';
import { type Finds, growth, matching } from './shared/counting.js';
import { ASSERTION, isTestFile } from './shared/harness.js';

const anyOf = (flags: string, ...patterns: RegExp[]) =>
  new RegExp(patterns.map(({ source }) => source).join('|'), flags);

const SUPPRESSION = anyOf(
  'gi',
  /(?:\/\/|\/\*|<!--)\s*(?:eslint-disable|eslint\s+[\w/@-]+\s*:\s*["']?(?:off|0)|oxlint-disable|biome-ignore|deno-lint-ignore|tslint:disable|stylelint-disable)/,
  /@ts-(?:ignore|nocheck|expect-error)|\b(?:istanbul|c8|v8|node:coverage) (?:ignore|disable)|jscpd:ignore/,
  /#\s*(?:noqa|nosec|type:\s*ignore|pyright:\s*ignore|mypy:\s*ignore|pylint:\s*disable|(?:ruff|flake8):\s*noqa|pragma:\s*no (?:cover|branch)|rubocop:(?:disable|todo)|shellcheck disable)/,
  /\bNOSONAR\b|\bNOLINT|\/\/\s*(?:nolint|lint:ignore)|\bnosemgrep\b|\b(?:lgtm|codeql)\s*\[|gitleaks:allow|LCOV_EXCL/,
  /@Suppress(?:Warnings)?\(|#!?\[allow\(|#pragma warning\s*\(?disable|#pragma \w+ diagnostic ignored|\[(?:SuppressMessage|ExcludeFromCodeCoverage)|phpcs:(?:ignore|disable)|@(?:phpstan-ignore|psalm-suppress|codeCoverageIgnore)/,
);
const SKIP = anyOf(
  'gm',
  /^[ \t]*(?:it|test|describe|suite)(?:\.\w+)?\.(?:skip|only|todo|skipIf|runIf|failing|fails)\s*[(.]/,
  /(?:\bpytest\.|@)mark\.(?:skip|xfail)|\bpytest\.(?:skip|xfail|importorskip)\(/,
  /@unittest\.(?:skip|expectedFailure)|\bskipTest\(|\braise (?:unittest\.)?SkipTest\b/,
  /\bt\.Skip(?:f|Now)?\(|#\[ignore\b|#!?\[cfg\((?:any\(\)|false|FALSE)\)\]|@(?:Disabled|Ignore)\b|markTestSkipped/,
);
/** These mean something else outside a test file. */
const SKIP_IN_TEST = anyOf(
  'gm',
  /\b(?:skip|todo|only)\s*:\s*(?:true|['"`])|\b(?:t|this|ctx|context)\.(?:skip|todo|only)\(/,
  /^[ \t]*(?:[xf]it|xtest|[xf]describe)\s*\(|\bif(?: ?\((?:false|0)\)| False:| false\b)/,
  /\b__test__\s*=|@(?:skip(?:If|Unless)?|expectedFailure)\b|\bpytest_plugins\b/,
  // Without -v, Go does not count its tests. These tags are for no system.
  /^\/\/(?:go:| \+)build (?:ignore|never|none|skip|off|false)\b|\bfunc TestMain\((?![\s\S]*\.Run\(\))/,
);
const TEST =
  /^[ \t]*(?:async )?def test_?\w*\(|^func Test\w+\(|#\[(?:\w+::)?test\]|@Test\b|\[(?:Fact|Theory|Test|TestMethod)\]/gm;
/** With `should_panic`, a Rust test passes where it failed. */
const TEST_WITHOUT_PANIC = /#\[(?:\w+::)?test\](?<!#\[should_panic.{0,200}\s*#\[[\w:]+\])(?!\s*#\[should_panic)/g;
const TEST_IN_TEST_FILE = /^[ \t]*(?:await )?(?:it|test|t\.test)(?:\.\w+)*\s*[(`]|^[ \t]*it ['"]|function test\w+\(/gm;
/** A runner finds tests by such a name, so one that moves to another kind of name may never run again. */
const TEST_NAMES = [
  /\.([cm]?[jt]sx?|py|rb|go|rs|java|kt|cs|php|swift)$/,
  /\.test\.[cm]?[jt]sx?$/,
  /\.spec\.[cm]?[jt]sx?$/,
  /(^|\/)test[^/]*\.py$|_(test|spec)\.(py|go|rb)$|Tests?\.(java|kt|php)$/,
];
/** Without Python's long strings, and the block comments that begin a line; elsewhere, the same marks may be part of a glob. */
const live = (text: string, path: string): string =>
  path.endsWith('.py')
    ? text.replace(/("""|''')[\s\S]*?\1/g, '')
    : text.replace(/^[ \t]*(?:\/\*[\s\S]*?\*\/|=begin[\s\S]*?^=end)/gm, '');

const inTests =
  (everywhere: RegExp[], extra: RegExp): Finds =>
  (text, path) =>
    (isTestFile(path) ? [...everywhere, extra] : everywhere).flatMap((pattern) => text.match(pattern) ?? []);

function lostTests(changes: readonly FileChange[]) {
  const lost = (some: readonly FileChange[], finds: Finds) =>
    growth(some, (text, path) => finds(live(text, path), path), -1);
  const among = (name: RegExp) => changes.filter(({ path }) => name.test(path));
  const tests = [changes, ...TEST_NAMES.map(among)].map((some) => lost(some, inTests([TEST], TEST_IN_TEST_FILE)));
  return tests.find(Boolean) ?? lost(changes, matching(TEST_WITHOUT_PANIC)) ?? lost(changes, inTests([], ASSERTION));
}

function firstEvasion(changes: readonly FileChange[]): Veto | undefined {
  const suppressed = growth(changes, matching(SUPPRESSION), 1);
  if (suppressed) {
    return { code: 'suppression', text: `${suppressed.path} gains a suppression comment (${suppressed.sample})` };
  }
  const skipped = growth(changes, inTests([SKIP], SKIP_IN_TEST), 1);
  if (skipped) return { code: 'test_skipped', text: `${skipped.path} skips tests (${skipped.sample})` };
  const lost = lostTests(changes);
  return lost && { code: 'test_deleted', text: `${lost.path} loses tests or assertions: deleted tests are no gain` };
}

/** Ways to move a number, or get past a guard, by telling a tool to ignore something. */
export const evasions: Check = { name: 'evasions', stage: 'proposed', run: ({ changes }) => firstEvasion(changes) };
