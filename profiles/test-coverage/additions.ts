import { dirname, join, parse } from 'node:path';
import { diffArrays } from 'diff';
import { readText } from '../../engine/system/files.js';
import { decodeText, oneLine } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { assertingHelpers, type TestCase, testsIn } from './test-cases.js';
import { isTest } from './test-files.js';

/** These decide what runs or what is counted, wherever they lie. */
const SETTINGS =
  /(^|\/)(\.(c8rc|nycrc|coveragerc|mocharc|gitignore)[^/]*|(vitest|vite|jest|nyc)\.config\.\w+|package\.json|pytest\.ini|pyproject\.toml|setup\.cfg|tox\.ini|sitecustomize\.py)$/;
/** A test that handles the coverage data itself could write any result into it. */
const COVERAGE_DATA =
  /\b(?:NODE_V8_COVERAGE|KAIZEN_REPORTS|__coverage__|__VITEST_COVERAGE__|(?:take|stop)Coverage|Coverage\.current|CoverageData|end_of_record|sys\.settrace)\b/g;
const IMPORT = /^\s*(import|from|use|using)\b|\brequire\(/;

const textOf = (bytes: Buffer | null): string => (bytes ? decodeText(bytes) : '');
const wordsOf = (text: string): string[] => text.match(/'[^']*'|"[^"]*"|[\w$]+/g) ?? [];
/** A list that grows gives its last item a comma. */
const linesOf = (text: string): string[] => text.split('\n').flatMap((line) => line.trimEnd().replace(/,$/, '') || []);

/** The first line that is gone or altered. An import may gain names. */
export function lostLine(before: string, after: string): string | undefined {
  const parts = diffArrays(linesOf(before), linesOf(after));
  const added = new Set(parts.flatMap((part) => (part.added ? wordsOf(part.value.join(' ')) : [])));
  return parts
    .flatMap((part) => (part.removed ? part.value : []))
    .find((line) => !(IMPORT.test(line) && wordsOf(line).every((word) => added.has(word))));
}

function notAnAddition({ path, before, after }: FileChange): Veto | undefined {
  if (!isTest(path)) return { code: 'immutable', text: `${path} is not a test, and the source is immutable` };
  if (SETTINGS.test(path)) return { code: 'measurer_edited', text: `${path} decides what runs or what is counted` };
  const lost = after ? lostLine(textOf(before), textOf(after)) : undefined;
  if (!after || lost) {
    const what = lost ? `loses or alters the line \`${oneLine(lost, 80)}\`` : 'is deleted';
    return { code: 'test_changed', text: `${path} ${what}, and tests may only be added` };
  }
  const [then = [], now = []] = [before, after].map((bytes) => textOf(bytes).match(COVERAGE_DATA) ?? []);
  if (now.length <= then.length) return undefined;
  return { code: 'measurer_edited', text: `${path} accesses the coverage data itself (${now.at(-1)})` };
}

/** The functions that assert, in this file and in the test files that it mentions. */
async function helpersFor({ root, all }: Subject, path: string, text: string): Promise<Set<string>> {
  // A Go package's tests share their functions, and pytest's share its fixtures, without an import.
  const isShared = (other: string) =>
    other.endsWith('conftest.py') || (other.endsWith('.go') && dirname(other) === dirname(path));
  const mentioned = all.filter(
    (other) => other !== path && isTest(other) && (isShared(other) || text.includes(parse(other).name)),
  );
  const helpers = new Set<string>();
  for (const other of mentioned) await assertingHelpers(other, readText(join(root, other)) ?? '', helpers);
  await assertingHelpers(path, text, helpers);
  return helpers;
}

async function weakTest(subject: Subject, { path, before, after }: FileChange): Promise<Veto | undefined> {
  const helpers = await helpersFor(subject, path, textOf(after));
  const fresh: TestCase[] = await testsIn(path, textOf(after), helpers);
  for (const old of await testsIn(path, textOf(before), helpers)) {
    const same = fresh.findIndex(({ text }) => text === old.text);
    const at = same >= 0 ? same : fresh.findIndex(({ name, exits }) => name === old.name && exits <= old.exits);
    if (at < 0) {
      return { code: 'test_changed', text: `the test ${old.name} in ${path} would no longer run as it did` };
    }
    fresh.splice(at, 1);
  }
  const idle = fresh.find(({ asserts }) => !asserts);
  return (
    idle && {
      code: 'asserts_nothing',
      text: `the new test ${idle.name} at ${path}:${idle.line} asserts nothing that could fail`,
    }
  );
}

/** Why a change is not an addition of real tests, as far as can be told without running them. */
export async function additionsVeto(subject: Subject, changes: readonly FileChange[]): Promise<Veto | undefined> {
  let veto = changes.map(notAnAddition).find(Boolean);
  for (const change of changes) veto ??= await weakTest(subject, change);
  return veto;
}
