import type { BuiltinSession } from '../../engine/measure/builtin.js';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import type { HotSpot, Measurement } from '../../engine/measure/contract.js';
import { oneLine, plural } from '../../engine/system/text.js';
import { type Collected, collect } from './collect.js';
import type { FileCoverage } from './coverage.js';
import { sourceIn } from './test-files.js';

const MOST_HOT_SPOTS = 20;

/** Runs of lines that did not run. Only a line that ran ends one, since blank lines and comments are not listed. */
function gapsIn(file: string, { lines }: FileCoverage): HotSpot[] {
  const gaps: number[][] = [[]];
  for (const [line, ran] of [...lines].sort(([a], [b]) => a - b)) {
    if (ran) gaps.push([]);
    else gaps.at(-1)?.push(line);
  }
  return gaps.flatMap(([line, ...rest]) => {
    if (line === undefined) return [];
    const note = rest.length > 0 ? `lines ${line}-${rest.at(-1)} never run` : 'this line never runs';
    return { file, line, kpi: 'line_coverage', value: rest.length + 1, note };
  });
}

function missedWaysIn(file: string, record: FileCoverage): HotSpot[] {
  return [...record.branches.keys()].flatMap((line) => {
    const { taken, missed } = record.waysAt(line);
    if (missed === 0 || record.lines.get(line) === false) return [];
    const note = `${missed} of ${taken + missed} branches never taken`;
    return { file, line, kpi: 'branch_coverage', value: missed, note };
  });
}

const countOf = (states: boolean[]): number => states.filter(Boolean).length;
const percentOf = (states: boolean[]): number => Math.round((1e6 * countOf(states)) / states.length) / 1e4;

function measurementOf({ coverage, unknown }: Collected): Measurement {
  const records = [...coverage.values()];
  const lines = records.flatMap((record) => [...record.lines.values()]);
  const branches = records.flatMap((record) => [...record.branches.values()].flatMap((ways) => [...ways.values()]));
  const spots = [gapsIn, missedWaysIn].flatMap((find) => [...coverage].flatMap(([file, record]) => find(file, record)));
  const warnings = [
    branches.length === 0 && 'The report lists no branches, so only lines count.',
    unknown.length > 0 &&
      `Not counted: ${plural(unknown.length, 'file')} of the report that the project does not hold, or holds in several folders, such as ${oneLine(unknown[0] ?? '', 120)}.`,
  ];
  return {
    kpis: {
      line_coverage: percentOf(lines),
      ...(branches.length > 0 && { branch_coverage: percentOf(branches) }),
      covered_lines: countOf(lines),
      covered_branches: countOf(branches),
    },
    metadata: {
      details: {
        hot_spots: spots.sort((a, b) => b.value - a.value).slice(0, MOST_HOT_SPOTS),
        warnings: warnings.filter((warning) => typeof warning === 'string'),
        files: coverage.size,
        lines: lines.length,
        branches: branches.length,
      },
    },
  };
}

export function openSession({ scope, measurement: { command = '' } }: MeasurerConfig): BuiltinSession {
  const counts = sourceIn(scope);
  return {
    measure: async (subject) => measurementOf(await collect(subject, command, counts)),
    checks: [
      {
        name: 'only_adds_tests',
        stage: 'applied',
        run: async ({ changes, project }) => (await import('./additions.js')).additionsVeto(await project(), changes),
      },
      {
        name: 'tests_catch_faults',
        stage: 'gain',
        run: ({ inCopy }) => inCopy(async (audit) => (await import('./audit.js')).auditTests(audit, command, counts)),
      },
    ],
  };
}
