import { describeDelta } from '../loop/commit-message.js';
import { reportedKpis } from '../loop/reported.js';
import type { Run } from '../loop/run.js';
import { type KeptChange, rulesOf } from '../loop/state.js';
import { describeGuard, ensureBuilt, runGuards } from '../loop/trial/guards.js';
import { MeasurerFailure } from '../measure/instrument.js';
import type { Kpi } from '../profile/index.js';
import { compareEnds, formatNumber, holds, type KpiDelta, type Values } from '../ratchet/index.js';
import type { Site } from '../workspace/workspace.js';
import { type Claim, claim, unchecked } from './claim.js';

const measuredOf = ({ state }: Run): Kpi[] =>
  state.profile.kpis.filter((kpi) => !kpi.observational && !reportedKpis(state.profile).includes(kpi));

const isNoisy = (run: Run, { name }: Kpi): boolean => run.state.standing.noisy.includes(name);

const sample = async (run: Run, site: Site): Promise<Values> =>
  (await run.lab.sample(await ensureBuilt(run, site))).values;

async function orFailure(text: string, check: () => Promise<Claim[]>): Promise<Claim[]> {
  try {
    return await check();
  } catch (error) {
    if (error instanceof MeasurerFailure) return [claim(text, error.message)];
    throw error;
  }
}

export async function checkGuards(run: Run, label: string, site: Site): Promise<Claim[]> {
  if (run.state.prepared.guards.length === 0) return [];
  const { failure } = await runGuards(run, site);
  await run.lab.sweep(site);
  return [claim(`${label}: the guards pass`, failure && `${describeGuard(failure.guard)} ${failure.how}`)];
}

/** A deterministic KPI must give the very same number. */
export function checkValues(
  run: Run,
  label: string,
  site: Site,
  recorded: Record<string, number | null | undefined>,
): Promise<Claim[]> {
  const kpis = measuredOf(run).filter((kpi) => !isNoisy(run, kpi));
  return orFailure(`${label}: it can be measured`, async () => {
    const values = kpis.length > 0 ? await sample(run, site) : {};
    return kpis.map(({ name }) => {
      const [then, now] = [recorded[name] ?? Number.NaN, values[name]];
      const found = now === undefined ? 'no value' : formatNumber(now, then);
      return claim(`${label}: ${name} is ${formatNumber(then, now)}`, now !== then && `measured again, it is ${found}`);
    });
  });
}

/** A real gain can hide in a limited number of noisy pairs, so only evidence against it counts as a failure. */
function weigh(text: string, kpi: Kpi, claimed: KpiDelta, fresh: KpiDelta | undefined, isWeak: boolean): Claim {
  if (!fresh || fresh.before === null || fresh.delta === null) return claim(text, 'measured again, it has no value');
  const detail = `measured again, ${describeDelta(kpi.name, fresh)}`;
  if (fresh.direction === 'improved') return claim(text, false, detail);
  // So few pairs have no interval to speak of.
  if (isWeak || !fresh.interval) return unchecked(text, `too few samples to tell: ${detail}`);
  const sign = kpi.direction === 'minimize' ? -1 : 1;
  const most = Math.max(...fresh.interval.map((bound) => sign * bound)) / Math.abs(fresh.before || 1);
  const least =
    Math.min(...(claimed.interval ?? [claimed.delta ?? 0]).map((bound) => sign * bound)) /
    Math.abs(claimed.before || 1);
  return fresh.direction === 'regressed' || most < least
    ? claim(text, detail)
    : unchecked(text, `too noisy to tell: ${detail}`);
}

/** A noisy gain is compared afresh with the commit before it. */
export function checkGains(
  run: Run,
  label: string,
  { deltas }: KeptChange,
  sides: { before: Site; after: Site },
): Promise<Claim[]> {
  const { profile, standing } = run.state;
  const gained = (kpi: Kpi) => deltas[kpi.name]?.direction === 'improved';
  const reported = reportedKpis(profile)
    .filter(gained)
    .map(({ name }) => unchecked(`${label}: ${name} improved`, 'a person reported it'));
  const kpis = measuredOf(run).filter((kpi) => isNoisy(run, kpi) && gained(kpi));
  return orFailure(`${label}: it can be measured`, async () => {
    if (kpis.length === 0) return reported;
    const sampler = { before: () => sample(run, sides.before), after: () => sample(run, sides.after) };
    const fresh = await compareEnds({ ...rulesOf(profile), kpis }, standing, sampler);
    const claims = kpis.flatMap((kpi) => {
      const claimed = deltas[kpi.name];
      return claimed
        ? weigh(`${label}: ${kpi.name} improved`, kpi, claimed, fresh.deltas[kpi.name], fresh.method === 'weak')
        : [];
    });
    return [...claims, ...reported];
  });
}

/** Only its steady KPIs: asked again and again whether it lost, a noisy one would now and then say yes by chance. */
export function checkHoldout(run: Run, label: string, sides: { before: Site; after: Site }): Promise<Claim[]> {
  const { profile, holdout } = run.state;
  const text = `${label}: the holdout did not regress`;
  return orFailure(text, async () => {
    if (!profile.holdout || !holdout) return [];
    const { command } = profile.holdout;
    const kpis = measuredOf(run).filter(({ name }) => name in holdout.current && !holdout.noisy.includes(name));
    if (kpis.length === 0) return [unchecked(text, 'it is noisy')];
    const take = async (site: Site) => (await run.lab.sampleHoldout(await ensureBuilt(run, site), command)).values;
    const current = await take(sides.before);
    const sampler = { before: () => take(sides.before), after: () => take(sides.after) };
    const { regressed } = await holds({ ...rulesOf(profile), kpis }, { ...holdout, current, best: current }, sampler);
    return [claim(text, regressed.length > 0 && `measured again, ${regressed.join(', ')} regressed`)];
  });
}
