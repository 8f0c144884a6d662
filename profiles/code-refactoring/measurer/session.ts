import type { BuiltinSession } from '../../../engine/measure/builtin.js';
import type { Measurement } from '../../../engine/measure/contract.js';
import type { Kpi } from '../../../engine/profile/index.js';
import { plural } from '../../../engine/system/text.js';
import { FileCache, type Project } from './cache.js';
import { findClones } from './duplication.js';
import { hotSpots } from './hot-spots.js';
import { LANGUAGE_NAMES } from './source-files.js';
import { kpisOf, totalsOf } from './totals.js';

/** What a small refactoring may be expected to remove. */
const FEW_BRANCHES = 3;

/** An epsilon on a mean asks more of one change the larger the project is. */
function epsilonWarnings(kpis: readonly Kpi[], mean: number | undefined, functions: number): string[] {
  const kpi = kpis.find(({ name, observational }) => name === 'cyclomatic_complexity' && !observational);
  if (!kpi || mean === undefined) return [];
  const { kind, amount } = kpi.epsilon;
  const branches = Math.ceil((kind === 'absolute' ? amount : amount * mean) * functions - 1e-9);
  if (branches <= FEW_BRANCHES) return [];
  return [
    `cyclomatic_complexity is a mean over ${functions} functions, so its epsilon asks one change to remove ${branches} branches, and few will count. Give the KPI epsilon: 0, or narrow --scope.`,
  ];
}

const FILES_NAMED = 5;

function warning(names: readonly string[], what: string): string[] {
  if (names.length === 0) return [];
  const more = names.length > FILES_NAMED ? ` and ${names.length - FILES_NAMED} more` : '';
  return [`${plural(names.length, 'file')} ${what}: ${names.slice(0, FILES_NAMED).join(', ')}${more}.`];
}

function measurementOf({ files, skipped }: Project, wanted: readonly Kpi[]): Measurement {
  const clones = findClones(files);
  const totals = totalsOf(files, clones);
  const kpis = kpisOf(totals);
  const unparsed = files.filter(({ facts }) => facts.errorLine !== undefined);
  const warnings = [
    ...(totals.codeLines === 0 ? [`The scope holds no source code. These are measured: ${LANGUAGE_NAMES}.`] : []),
    ...epsilonWarnings(wanted, kpis.cyclomatic_complexity, totals.functions),
    ...warning(
      unparsed.map(({ path, facts }) => `${path}:${facts.errorLine}`),
      'could not be parsed, so complexity there is missed',
    ),
    ...warning(
      skipped.map(({ file, reason }) => `${file} (${reason})`),
      'left out',
    ),
  ];
  const details = {
    hot_spots: hotSpots(files, clones),
    warnings,
    unparsed: unparsed.map(({ path }) => path),
    skipped,
    files: totals.files,
    oversized_files: totals.oversized,
    functions: totals.functions,
    code_lines: totals.codeLines,
    duplicated_lines: totals.duplicatedLines,
  };
  return { kpis, metadata: { details } };
}

export function openSession(kpis: readonly Kpi[] = []): BuiltinSession {
  const cache = new FileCache();
  return {
    measure: async (source, signal) => measurementOf(await cache.read(source, signal), kpis),
    checks: [
      {
        name: 'real_refactoring',
        stage: 'applied',
        async run({ changes, project }) {
          const [{ refactoringVeto }, source] = await Promise.all([import('./veto.js'), project()]);
          return refactoringVeto(source, (await cache.read(source)).files, changes);
        },
      },
    ],
  };
}
