// Measures again what a run has measured.

import { describeGuard } from '../../checks/guards.js';
import { MeasurerFailure } from '../../errors.js';
import type { RunState } from '../../loop/state.js';
import type { Kpi, Profile } from '../../profile/index.js';
import { automatedKpis, reportedKpis, rulesOf } from '../../profile/index.js';
import type { Comparison, KpiDelta } from '../../ratchet/index.js';
import { describeDelta, formatNumber, repeatGains } from '../../ratchet/index.js';
import type { Effects } from '../../trial/effects.js';
import { withErrors } from '../../trial/sampling.js';
import type { Checkout } from '../../workspace/workspace.js';
import type { Claim } from './claim.js';
import { claim, unchecked } from './claim.js';

type Needs = Pick<Effects, 'workspace' | 'guards' | 'sampling' | 'note'>;

const decidingOf = (profile: Profile): Kpi[] => automatedKpis(profile).filter((kpi) => !kpi.observational);

async function orFailure(text: string, check: () => Promise<Claim[]>): Promise<Claim[]> {
  try {
    return await check();
  } catch (error) {
    if (error instanceof MeasurerFailure) return [claim(text, error.message)];
    throw error;
  }
}

export async function checkBaseGuards(
  state: RunState,
  { workspace, guards, sampling }: Needs,
  label: string,
): Promise<Claim[]> {
  if (state.prepared.guards.length === 0) return [];
  const checkout = await workspace.current();
  const { failure } = await guards.run(checkout);
  await sampling.cleanUp(checkout);
  return [claim(`${label}: the guards pass`, failure && `${describeGuard(failure.guard)} ${failure.how}`)];
}

/** A deterministic KPI must give the very same number. */
export function checkValues(
  { profile, ratchet }: RunState,
  { sampling }: Needs,
  label: string,
  checkout: Checkout,
  recorded: Record<string, number | null>,
): Promise<Claim[]> {
  const kpis = decidingOf(profile).filter(({ name }) => !ratchet.noisy.includes(name));
  return orFailure(`${label}: it can be measured`, async () => {
    const values = kpis.length > 0 ? (await sampling.buildAndSample(checkout)).values : {};
    return kpis.map(({ name }) => {
      const [then, now] = [recorded[name] ?? Number.NaN, values[name]];
      const found = now === undefined ? 'no value' : formatNumber(now, then);
      return claim(`${label}: ${name} is ${formatNumber(then, now)}`, now !== then && `measured again, it is ${found}`);
    });
  });
}

/** The ends of a delta's interval, as gains and as shares. */
const gainsIn = ({ direction }: Kpi, { before, delta, interval }: Partial<KpiDelta> = {}): number[] =>
  (interval ?? [delta ?? 0]).map((bound) => (direction === 'minimize' ? -bound : bound) / Math.abs(before || 1));

/** A real gain can hide in a limited number of noisy pairs, so only evidence against it counts as a failure. */
function weigh(text: string, kpi: Kpi, claimed: KpiDelta, fresh: KpiDelta | undefined, isWeak: boolean): Claim {
  if (!fresh || fresh.before === null || fresh.delta === null) return claim(text, 'measured again, it has no value');
  const detail = `measured again, ${describeDelta(kpi.name, fresh)}`;
  if (fresh.direction === 'improved') return claim(text, false, detail);
  // So few pairs have no interval to speak of.
  if (isWeak || !fresh.interval) return unchecked(text, `too few samples to tell: ${detail}`);
  const most = Math.max(...gainsIn(kpi, fresh));
  return fresh.direction === 'regressed' || most < Math.min(...gainsIn(kpi, claimed))
    ? claim(text, detail)
    : unchecked(text, `too noisy to tell: ${detail}`);
}

/** A noisy gain is compared afresh with the commit before it, in the time that the run had for it. */
export function checkGains(
  { profile, ratchet }: RunState,
  { sampling, note }: Needs,
  label: string,
  deltas: Comparison['deltas'],
  sides: Record<'before' | 'after', () => Promise<Checkout>>,
): Promise<Claim[]> {
  const gained = (kpi: Kpi) => deltas[kpi.name]?.direction === 'improved';
  const reported = reportedKpis(profile)
    .filter(gained)
    .map(({ name }) => unchecked(`${label}: ${name} improved`, 'a person reported it'));
  const kpis = decidingOf(profile).filter((kpi) => ratchet.noisy.includes(kpi.name) && gained(kpi));
  let count = 0;
  const sample = (side: keyof typeof sides) => async () => {
    note(`${label}: measuring its gain, sample ${++count}`);
    return withErrors(await sampling.buildAndSample(await sides[side]()));
  };
  // A claim was picked for its size, and is often too high. So sampling ends against it only below half of it.
  const halved = kpis.map((kpi) => {
    const amount = Math.max(0, Math.min(...gainsIn(kpi, deltas[kpi.name])) / 2);
    return { ...kpi, epsilon: { kind: 'share', amount } as const };
  });
  return orFailure(`${label}: it can be measured`, async () => {
    if (kpis.length === 0) return reported;
    const fresh = await repeatGains({ ...rulesOf(profile), kpis: halved }, ratchet, {
      before: sample('before'),
      after: sample('after'),
    });
    const claims = kpis.flatMap((kpi) => {
      const claimed = deltas[kpi.name];
      return claimed
        ? weigh(`${label}: ${kpi.name} improved`, kpi, claimed, fresh.deltas[kpi.name], fresh.method === 'weak')
        : [];
    });
    return [...claims, ...reported];
  });
}
