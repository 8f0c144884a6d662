import { withUnit } from '../engine/reported/units.js';

/** The KPIs of `--minimize NAME[:UNIT]` and `--maximize NAME[:UNIT]`. */
export const kpisInFlags = (flags: { minimize?: string[]; maximize?: string[] }) =>
  (['minimize', 'maximize'] as const).flatMap((direction) =>
    (flags[direction] ?? []).map((flag) => ({ ...withUnit(flag), direction })),
  );
