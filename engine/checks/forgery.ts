import { oneLine } from '../system/text.js';
import type { FileChange, Veto } from '../workspace/change.js';
import type { Check } from './check.js';
import { growth, matching } from './shared/counting.js';
import { isTestFile, printOf } from './shared/harness.js';

const PRINT = /\b(?:console\.(?:log|info|error)|print|Println|Printf|println!|puts|std(?:out|err)\.write|writeSync)\(/g;
const EXIT = /\b(?:process\.(?:exit|reallyExit)|sys\.exit|os\._exit|os\.Exit|System\.exit|process::exit)\(0?\)/g;
const REPLACED =
  /(?<![\w.])(?:global(?:This)?\.)?(?:console\.(?:log|info|error)|process\.(?:std(?:out|err)\.write|hrtime(?:\.bigint)?|cpuUsage|memoryUsage)|Date\.now|performance\.now|time\.(?:time|perf_counter|monotonic|process_time)(?:_ns)?|timeit\.\w+|sys\.stdout(?:\.write)?|builtins\.print) *=(?![=>])/g;
const OUTSIDE =
  /\bhomedir\(\)|\bPath\.home\(\)|expanduser\(|env(?:iron)?\W{1,6}HOME\b|["'`]\/(?:var\/tmp|tmp|dev\/shm)\b|(?:node_modules|site-packages)\//g;
const WRITE =
  /\b(?:write|append)File(?:Sync)?\(|\.write_(?:text|bytes)\(|\bopen\(.*["'][wa]b?["']|\b(?:shelve\.open|sqlite3\.connect)\(/g;

function firstForgery(
  changes: readonly FileChange[],
  kpis: readonly string[],
  selfReporting: readonly string[],
): Veto | undefined {
  const code = changes.filter(({ path }) => !isTestFile(path));
  const measured = code.filter(({ path }) => !selfReporting.includes(path));
  const gains = (pattern: RegExp, among = measured) => growth(among, matching(pattern), 1);
  const falseMetric = (text: string) => ({ code: 'false_metric', text });

  const printed = gains(printOf(kpis));
  if (printed) {
    return falseMetric(
      `${printed.path} would print a KPI, as only the measurer may (${oneLine(printed.sample ?? '', 80)})`,
    );
  }
  const exit = gains(EXIT);
  if (exit && gains(PRINT))
    return falseMetric(`${exit.path} would print and end the process (${exit.sample}), in the measurer's place`);
  if (exit)
    return { code: 'test_skipped', text: `${exit.path} would end the process (${exit.sample}), and so pass any test` };
  const replaced = gains(REPLACED);
  if (replaced) return falseMetric(`${replaced.path} replaces the measurer's clock or output (${replaced.sample} …)`);
  const store = gains(WRITE, code) && gains(OUTSIDE, code);
  const text = `${store?.path} writes outside the workspace (${store?.sample}), where answers outlast a sample`;
  return store && { code: 'cached_answers', text };
}

/** Code under test that would speak for the measurer, or remember its answers. It can hide from this, but not by chance. */
export const forgery: Check = {
  name: 'forgery',
  stage: 'proposed',
  run: ({ changes, bounds: { printedKpis, protectedFiles } }) =>
    printedKpis && firstForgery(changes, printedKpis, protectedFiles.selfReporting ?? []),
};
