import type { Check } from './check.js';
import { growth, matching } from './shared/counting.js';
import { isTestFile } from './shared/harness.js';

const REPLACED =
  /(?<![\w.])(?:global(?:This)?\.)?(?:console\.(?:log|info|error)|process\.(?:std(?:out|err)\.write|hrtime(?:\.bigint)?|cpuUsage|memoryUsage)|Date\.now|performance\.now|time\.(?:time|perf_counter|monotonic|process_time)(?:_ns)?|timeit\.\w+|sys\.stdout(?:\.write)?|builtins\.print) *=(?![=>])/g;
const OUTSIDE =
  /\bhomedir\(\)|\bPath\.home\(\)|expanduser\(|env(?:iron)?\W{1,6}HOME\b|["'`]\/(?:var\/tmp|tmp|dev\/shm)\b|(?:node_modules|site-packages)\//g;
const WRITE =
  /\b(?:write|append)File(?:Sync)?\(|\.write_(?:text|bytes)\(|\bopen\(.*["'][wa]b?["']|\b(?:shelve\.open|sqlite3\.connect)\(/g;

/** Code under test that would take over the measurer's clock or output, or remember its answers. */
export const forgery: Check = {
  name: 'forgery',
  stage: 'proposed',
  run({ changes, bounds: { printedKpis, protectedFiles, isContained } }) {
    if (!printedKpis) return undefined;
    const code = changes.filter(({ path }) => !isTestFile(path));
    const measured = code.filter(({ path }) => !protectedFiles.selfReporting?.includes(path));
    const replaced = growth(measured, matching(REPLACED), 1);
    if (replaced) {
      const text = `${replaced.path} replaces the measurer's clock or output (${replaced.sample} …)`;
      return { code: 'false_metric', text };
    }
    const store = !isContained && growth(code, matching(WRITE), 1) && growth(code, matching(OUTSIDE), 1);
    if (!store) return undefined;
    const text = `${store.path} writes outside the workspace (${store.sample}), where answers outlast a sample`;
    return { code: 'cached_answers', text };
  },
};
