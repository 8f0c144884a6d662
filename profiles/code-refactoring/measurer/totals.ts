import type { Clone } from './duplication.js';
import type { MeasuredFile } from './facts.js';

export const SIZE_LIMIT = 400;

export const sum = <T>(items: readonly T[], pick: (item: T) => number): number =>
  items.reduce((total, item) => total + pick(item), 0);

export function totalsOf(files: readonly MeasuredFile[], clones: readonly Clone[]) {
  const functions = files.flatMap(({ facts }) => facts.functions);
  const topLevels = files.flatMap(({ facts }) => (facts.code.numbers.length > 0 && facts.topLevel) || []);
  const units = [...functions, ...topLevels];
  // Scripts with no function at all are scored as one each.
  const averaged = functions.length > 0 ? functions : topLevels;
  return {
    files: files.length,
    oversized: files.filter(({ facts }) => facts.lines >= SIZE_LIMIT).length,
    functions: functions.length,
    mean: sum(averaged, (unit) => unit.cyclomatic) / averaged.length,
    branches: sum(units, (unit) => unit.cyclomatic - 1),
    cognitive: sum(units, (unit) => unit.cognitive),
    codeLines: sum(files, ({ facts }) => facts.code.numbers.length),
    duplicatedLines: sum(clones, (clone) => clone.lines),
  };
}

export type Totals = ReturnType<typeof totalsOf>;

/** Enough digits to show one branch in ten million lines. */
const rounded = (value: number) => Number(value.toFixed(6));

/** A KPI with nothing behind it is left out: a zero would read as a perfect score. */
export function kpisOf(totals: Totals): Record<string, number> {
  if (totals.codeLines === 0) return {};
  const scored = !Number.isNaN(totals.mean);
  return {
    ...(scored && { cyclomatic_complexity: rounded(totals.mean) }),
    duplication_ratio: rounded((100 * totals.duplicatedLines) / totals.codeLines),
    file_size_compliance: rounded(100 * (1 - totals.oversized / totals.files)),
    ...(scored && { cognitive_complexity: totals.cognitive }),
  };
}
