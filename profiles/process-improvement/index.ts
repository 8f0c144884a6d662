import type { Kpi, Profile } from '../../engine/profile/index.js';
import { withUnit } from '../../engine/reported/units.js';
import type { Bundle } from '../bundle.js';

/** A copy keeps these rules under a name such as `process-improvement-billing`. */
const NAME = /^process-improvement($|[-_.])/;

function whatCannotWork({ autonomy, workspace, initial_state, kpis, measurement }: Profile): string[] {
  const open = kpis.filter(({ unit }) => unit === 'custom');
  const absolute = open.find(({ epsilon }) => epsilon.kind === 'absolute' && epsilon.amount > 0)?.epsilon.amount;
  const isReported = kpis.every((kpi) => kpi.measurement_method === 'user-reported');
  return [
    autonomy !== 'supervised' &&
      `A process is always supervised, since people have to carry its changes out; "${autonomy}" is ignored.`,
    workspace.mode !== 'in-place' &&
      'People can only follow a document that they can see, so this run works in place and not in a worktree. Write "workspace: {mode: in-place}" to say so.',
    initial_state.sources.some(({ path, command }) => !path && !command) &&
      'A source without a path or command gives the agents nothing; name the documents at set-up instead.',
    absolute !== undefined &&
      `The epsilon ${absolute} counts in each KPI's own unit, which is only chosen at set-up, and is not a share such as 5%. Set-up can give another.`,
    isReported &&
      measurement.command !== undefined &&
      'Every KPI comes from a person, so the measure command is not run. Name what it prints with --minimize or --maximize.',
  ].filter((warning) => typeof warning === 'string');
}

/** `--minimize lead_time:days` names a KPI that nothing measures, so a person reports it. */
function asReported(kpi: Kpi): Kpi {
  if (kpi.measurement_method !== 'automated') return kpi;
  return { ...kpi, ...(kpi.unit ? {} : withUnit(kpi.name)), measurement_method: 'user-reported' };
}

export const processImprovement: Bundle = {
  adapt(profile) {
    if (!NAME.test(profile.name)) return undefined;
    const { command, builtin, tool_generation } = profile.measurement;
    const isMeasured = Boolean(command ?? builtin) || tool_generation;
    const kpis = isMeasured ? profile.kpis : profile.kpis.map(asReported);
    return {
      profile: {
        ...profile,
        kpis,
        is_process: true,
        autonomy: 'supervised',
        workspace: { ...profile.workspace, mode: 'in-place' },
      },
      warnings: whatCannotWork(profile),
    };
  },
};
