import type { FileChange, Objection } from '../change.js';

const SUPPRESSION = new RegExp(
  [
    /(?:\/\/|\/\*|<!--)\s*(?:eslint-disable|eslint\s+[\w/@-]+\s*:\s*["']?(?:off|0)|oxlint-disable|biome-ignore|deno-lint-ignore|tslint:disable|stylelint-disable)/,
    /@ts-(?:ignore|nocheck|expect-error)|\b(?:istanbul|c8|v8|node:coverage) (?:ignore|disable)|jscpd:ignore/,
    /#\s*(?:noqa|nosec|type:\s*ignore|pyright:\s*ignore|mypy:\s*ignore|pylint:\s*disable|(?:ruff|flake8):\s*noqa|pragma:\s*no (?:cover|branch)|rubocop:(?:disable|todo)|shellcheck disable)/,
    /\bNOSONAR\b|\bNOLINT|\/\/\s*(?:nolint|lint:ignore)|\bnosemgrep\b|\b(?:lgtm|codeql)\s*\[|gitleaks:allow|LCOV_EXCL/,
    /@Suppress(?:Warnings)?\(|#!?\[allow\(|#pragma warning\s*\(?disable|#pragma \w+ diagnostic ignored|\[(?:SuppressMessage|ExcludeFromCodeCoverage)|phpcs:(?:ignore|disable)|@(?:phpstan-ignore|psalm-suppress|codeCoverageIgnore)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);
const SKIP =
  /\b(?:it|test|describe|suite|context)(?:\.\w+)?\.(?:skip|only|todo|skipIf|failing|fails)\b|^\s*(?:x(?:it|test|describe)|fdescribe)\s*\(|@pytest\.mark\.(?:skip|xfail)|\bpytest\.(?:skip|xfail)\(|@unittest\.(?:skip|expectedFailure)|\bskipTest\(|\bt\.Skip(?:f|Now)?\(|#\[ignore\b|@(?:Disabled|Ignore)\b|markTestSkipped/gm;
/** These mean something else outside a test file. */
const SKIP_IN_TEST = /\b(?:skip|todo|only)\s*:\s*(?:true|['"`])|\b(?:t|this|ctx)\.(?:skip|todo)\(|^\s*fit\s*\(/gm;
const TEST =
  /^\s*(?:async )?def test_?\w*\(|^func Test\w+\(|#\[(?:\w+::)?test\]|@Test\b|\[(?:Fact|Theory|Test|TestMethod)\]/gm;
const TEST_IN_TEST_FILE = /^\s*(?:await )?(?:it|test|t\.test)(?:\.\w+)*\s*[(`]|^\s*it ['"]|function test\w+\(/gm;
const ASSERTION =
  /^(?!\s*(?:\/\/|#|\*)).*?(?:\bassert\w*(?:\.\w+)*[ (!]|\bexpect\s*\(|\.should\b|\bt\.(?:Error|Fatal|equal|deepEqual|ok|is)\w*\()/gm;
const PROSE = /\.(md|mdx|rst|adoc)$/i;

export const isTestFile = (path: string): boolean =>
  /(^|\/)(tests?|specs?|__tests__)\/|(^|\/)(test[_.-]|conftest\.)[^/]*$|[._-](test|spec)s?\.\w+$|Tests?\.\w+$/.test(
    path,
  );

type Patterns = (path: string) => RegExp[];

const found = (bytes: Buffer | null, patterns: RegExp[]): string[] =>
  patterns.flatMap((pattern) => bytes?.toString('latin1').match(pattern) ?? []);

/** Counts over the whole change, so that moving code from one file to another is neutral. */
function shift(changes: readonly FileChange[], patterns: Patterns, sign: 1 | -1) {
  const counted = changes
    .filter(({ path }) => !PROSE.test(path))
    .map(({ path, before, after }) => {
      const [was, is] = [found(before, patterns(path)), found(after, patterns(path))];
      const sample = is.find((match) => !was.includes(match)) ?? is.at(-1);
      return { path, by: sign * (is.length - was.length), sample: sample?.trim() };
    });
  return counted.reduce((total, { by }) => total + by, 0) > 0 ? counted.find(({ by }) => by > 0) : undefined;
}

const inTests =
  (everywhere: RegExp[], extra: RegExp): Patterns =>
  (path) =>
    isTestFile(path) ? [...everywhere, extra] : everywhere;

/** Ways to move a number, or get past a guard, by telling the tools to look away. */
export function evasions(changes: readonly FileChange[]): Objection | undefined {
  const suppressed = shift(changes, () => [SUPPRESSION], 1);
  if (suppressed) {
    return { code: 'suppression', text: `${suppressed.path} gains a suppression comment (${suppressed.sample})` };
  }
  const skipped = shift(changes, inTests([SKIP], SKIP_IN_TEST), 1);
  if (skipped) return { code: 'test_skipped', text: `${skipped.path} skips tests (${skipped.sample})` };
  const lost = shift(changes, inTests([TEST], TEST_IN_TEST_FILE), -1) ?? shift(changes, inTests([], ASSERTION), -1);
  return lost && { code: 'test_deleted', text: `${lost.path} loses tests or assertions: deleted tests are no gain` };
}
