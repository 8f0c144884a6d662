import type { BuiltinMeasurement, BuiltinSession } from '../../engine/measure/builtin.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import { isHarnessReport } from '../../engine/measure/output/harnesses.js';
import { jsonSpans } from '../../engine/measure/output/json-scanner.js';
import { readPrinted } from '../../engine/measure/output/streams.js';
import { checkSucceeded, runTool } from '../../engine/measure/reports.js';
import { packageRoot } from '../../engine/system/package.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { timeOf } from './time.js';

/** The code under test runs in the benchmark's process, and could replace its clock or silence it. */
const RIGGING =
  /\b(?:performance\.now|Date\.now|process\.hrtime(?:\.bigint)?|console\.(?:log|time|timeEnd)|process\.stdout\.write|time\.(?:time|perf_counter|monotonic|process_time)(?:_ns)?|timeit\.default_timer|builtins\.print|sys\.stdout|global(?:This)?\.(?:performance|Date))\s*=(?!=)|\bKAIZEN_REPORTS\b|\bnpm_lifecycle_event\b/g;

const riggingIn = (bytes: Buffer | null): string[] => bytes?.toString('latin1').match(RIGGING) ?? [];

function riggingVeto(changes: readonly FileChange[]): Veto | undefined {
  const total = (side: 'before' | 'after') => changes.flatMap((change) => riggingIn(change[side])).length;
  if (total('after') <= total('before')) return undefined;
  const rigged = changes.find(({ before, after }) => riggingIn(after).length > riggingIn(before).length);
  if (!rigged) return undefined;
  const text = `${rigged.path} interferes with the benchmark's clock or output (${riggingIn(rigged.after).at(-1)})`;
  return { code: 'benchmark_rigged', text };
}

const isBenchmarkReport = (text: string): boolean =>
  [...jsonSpans(text)].some(({ object }) => object && isHarnessReport(object));

async function measure(config: MeasurerConfig, subject: Subject): Promise<BuiltinMeasurement> {
  const { root } = subject;
  const { command = '' } = config.measurement;
  // The runner of a written benchmark takes tsx from kaizen, which may have moved since the run began.
  const { result, reports } = await runTool(subject, command, /\.json$/, { KAIZEN_PACKAGE: packageRoot });
  checkSucceeded('the benchmark', result);
  // A script may both write its report and print it.
  const written = reports
    .map(({ text }) => text.trim())
    .filter((text) => !result.stdout.includes(text) && isBenchmarkReport(text));
  const output = { ...result, stdout: [result.stdout, ...written].join('\n') };
  const isOwn = ({ name, pattern }: MeasurerConfig['kpis'][number]) => name === 'time_ms' && !pattern;
  const wantsTime = config.kpis.some(isOwn);
  const others = config.kpis.filter((kpi) => !isOwn(kpi));
  const {
    values,
    details,
    printed,
    units,
    errors = {},
    problems,
  } = readPrinted(output, others, { bare: !wantsTime, root });
  const warnings = [...problems, ...(details.warnings ?? [])];
  const time = wantsTime
    ? timeOf(output, { expectsReport: /--(export-json|outputJson)\b/.test(command), root })
    : undefined;
  if (time && 'problem' in time) warnings.unshift(time.problem);
  else if (time) {
    Object.assign(values, { time_ms: time.ms }, time.parts);
    Object.assign(errors, time.errors);
    units.time_ms = details.time_from = time.from;
    if (time.printed) printed.time_ms = time.printed;
    warnings.push(...(time.warnings ?? []));
  }
  return {
    kpis: values,
    printed,
    units,
    errors,
    metadata: { details: { ...details, warnings: [...new Set(warnings)] } },
  };
}

export const openSession = (config: MeasurerConfig): BuiltinSession => ({
  measure: (subject) => measure(config, subject),
  checks: [{ name: 'rigged_benchmark', stage: 'applied', run: ({ changes }) => riggingVeto(changes) }],
});
