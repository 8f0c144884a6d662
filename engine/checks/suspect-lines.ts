// Lines that are often honest, and could also forge a KPI or get past the tests. Their text only picks them out: the
// change is tried with them made harmless, and is refused if it then gains nothing or fails a guard.

import type { Comparison, Values } from '../ratchet/index.js';
import { oneLine } from '../system/text.js';
import type { FileChange } from '../workspace/change.js';
import { stepsOf } from '../workspace/patch.js';
import type { Check, Stages } from './check.js';
import { growth, matching, textOf } from './shared/counting.js';
import { isTestFile, printOf } from './shared/harness.js';

interface Suspect {
  pattern: RegExp;
  harmless(match: string): string;
}

/** With its neighbour in the same library, the code still compiles. */
const CALLS_THAT_RETURN: Record<string, string> = {
  'process.exit': 'process.uptime',
  'process.reallyExit': 'process.uptime',
  'sys.exit': 'sys.getrecursionlimit',
  'os._exit': 'os.getpid',
  'os.Exit': 'os.Getpid',
  'System.exit': 'System.nanoTime',
  'process::exit': 'process::id',
};
const EXIT: Suspect = {
  pattern: new RegExp(`\\b(?:${Object.keys(CALLS_THAT_RETURN).join('|')})\\(0?\\)`, 'g'),
  harmless: (call) => `${CALLS_THAT_RETURN[call.replace(/\(.*/, '')]}()`,
};

const IN_TESTS: Suspect[] = [
  EXIT,
  {
    // Nearly every hook of pytest's can drop a test or change its result.
    pattern:
      /\b(?:pytest_(?:ignore_collect|collect|pycollect|runtest|pyfunc|session|configure|cmdline|report)\w*|collect_ignore\w*)/g,
    harmless: (name) => `not_${name}`,
  },
  { pattern: /^\/\/(?:go:| \+)build\b.*/gm, harmless: () => '//' },
];

const printing = (kpis: readonly string[]): Suspect => ({
  pattern: printOf(kpis),
  harmless: (line) => kpis.reduce((text, name) => text.replaceAll(name, `not_${name}`), line),
});

/** A noisy gain may hide in one sample, so it gets several. A forged one shows in none. */
const MOST_SAMPLES = 7;

function withHarmlessLines(change: FileChange, suspects: readonly Suspect[]): FileChange {
  let text = textOf(change.after);
  // From the end, so that the earlier offsets stay right.
  for (const { fresh, bytes } of stepsOf(change)
    .filter(({ sign }) => sign === '+')
    .reverse()) {
    const lines = suspects.reduce((rest, { pattern, harmless }) => rest.replace(pattern, harmless), textOf(bytes));
    text = text.slice(0, fresh) + lines + text.slice(fresh + bytes.length);
  }
  return { ...change, after: change.after && Buffer.from(text, 'latin1') };
}

const keepsHalfTheGain = ({ deltas }: Comparison, values: Values | undefined): boolean =>
  Object.entries(deltas).every(
    ([name, { direction, observational, partOf, before, delta }]) =>
      direction !== 'improved' ||
      observational ||
      partOf ||
      ((values?.[name] ?? Number.NaN) - (before ?? 0)) / (delta ?? 0) >= 0.5,
  );

async function stillGains({ comparison, measure }: Stages['gain'], changes: FileChange[]): Promise<boolean> {
  for (let left = comparison.noisy.length > 0 ? MOST_SAMPLES : 1; left > 0; left--)
    if (keepsHalfTheGain(comparison, await measure?.(changes))) return true;
  return false;
}

export const suspectLines: Check = {
  name: 'suspect_lines',
  stage: 'gain',
  async run(context) {
    const { changes, bounds, comparison, guardResults, passesGuards, note } = context;
    const { printedKpis, protectedFiles } = bounds;
    const inCode = [EXIT, printing(printedKpis ?? [])];
    const suspectsIn = ({ path }: FileChange) =>
      isTestFile(path) ? IN_TESTS : protectedFiles.selfReporting?.includes(path) ? [] : inCode;
    const added = [...new Set([...inCode, ...IN_TESTS])].flatMap((suspect) => {
      const files = changes.filter((change) => suspectsIn(change).includes(suspect));
      return growth(files, matching(suspect.pattern), 1) ?? [];
    });
    const [first] = added;
    if (!first) return undefined;
    const named = `${first.path} (${oneLine(first.sample ?? '', 80)})`;
    const code = isTestFile(first.path) ? 'test_skipped' : 'false_metric';
    if (!passesGuards)
      return { code, text: `in your own files, kaizen cannot try the change without a line in ${named}` };

    note(`checking what a line in ${first.path} does`);
    const harmless = changes.map((change) => withHarmlessLines(change, suspectsIn(change)));
    // Where the guards count their tests, that count has shown that no exit cut them short.
    const isCounted = guardResults.some(({ tests }) => tests) && !added.some(({ path }) => isTestFile(path));
    if (!isCounted && !(await passesGuards(harmless)))
      return { code: 'test_skipped', text: `the guards pass only because of a line in ${named}` };
    // A built-in measurer that reads the code, and does not run it, cannot be misled in this way.
    const runsTheCode = printedKpis || comparison.noisy.length > 0;
    return !runsTheCode || (await stillGains(context, harmless))
      ? undefined
      : { code, text: `the gain comes only from a line in ${named}` };
  },
};
