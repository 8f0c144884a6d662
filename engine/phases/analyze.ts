import type { Happening } from '../loop/events.js';
import type { RunState } from '../loop/state.js';
import { iterationOf } from '../loop/state.js';
import { describeShare } from '../measure/profilers/index.js';
import type { Kpi } from '../profile/index.js';
import { formatNumber, improvement, provenFactor } from '../ratchet/index.js';
import { hotSpotLines } from '../tasks/brief.js';

/** A jump this large in one iteration is more often a broken measurement than a real change. */
const ANOMALY = 0.5;

function trendOf(kpi: Kpi, series: number[]): string {
  const sign = kpi.direction === 'minimize' ? -1 : 1;
  const move = sign * ((series.at(-1) ?? 0) - (series[0] ?? 0));
  if (series.length < 2) return 'no trend yet';
  return move === 0 ? 'flat' : move > 0 ? 'improving' : 'worsening';
}

/** One sample of a noisy KPI says little, so only what the comparisons of kept changes showed is given. */
function describeNoisy({ ratchet, kept, completed, trend }: RunState, kpi: Kpi): string {
  const now = ratchet.current[kpi.name] ?? 0;
  const valueAt = (first: number) =>
    now / provenFactor(kept.filter(({ iteration }) => iteration >= first).map(({ deltas }) => deltas[kpi.name]));
  const gainSince = (first: number) =>
    valueAt(first) === now ? 'none' : `about ${improvement(kpi, valueAt(first), now)}`;
  const direction = trendOf(kpi, trend.length > 1 ? [valueAt(completed + 2 - trend.length), now] : []);
  return `| ${kpi.name} | about ${formatNumber(now)} | ${gainSince(1)} | ${gainSince(completed)} | ${direction}, noisy |`;
}

function describe(state: RunState, kpi: Kpi): { row: string; anomaly?: string } {
  if (state.ratchet.noisy.includes(kpi.name)) return { row: describeNoisy(state, kpi) };
  const series = state.trend.flatMap((values) => values[kpi.name] ?? []);
  const [now, last, first] = [
    iterationOf(state).snapshot.kpis[kpi.name],
    series.at(-2),
    state.baseline?.snapshot.kpis[kpi.name],
  ];
  if (now === undefined) return { row: `| ${kpi.name} | absent | | | |` };
  const since = (earlier?: number) =>
    earlier === undefined ? '' : `${improvement(kpi, earlier, now)} (was ${formatNumber(earlier, now)})`;
  const jumped = last !== undefined && last !== 0 && Math.abs(now / last - 1) > ANOMALY;
  return {
    row: `| ${kpi.name} | ${formatNumber(now, first)} | ${since(first)} | ${since(last)} | ${trendOf(kpi, series)} |`,
    anomaly: jumped ? `- ${kpi.name} moved by more than half since the last iteration.` : undefined,
  };
}

function noiseLines({ ratchet: { noisy, spread, current }, profile, baseline }: RunState): string[] {
  return profile.kpis.flatMap(({ name, observational }) => {
    const percent = Math.round(Math.abs((100 * (spread[name] ?? 0)) / (current[name] ?? 0)));
    if (observational || !noisy.includes(name) || !Number.isFinite(percent) || percent < 2) return [];
    const smallest = baseline?.sensitivity?.smallest_gain[name];
    const gain = smallest ? `A gain under about ${formatNumber(100 * smallest)}%` : 'A much smaller gain';
    return ['', `Samples of ${name} on the same code differ by about ${percent}%. ${gain} is hard to prove.`];
  });
}

/** Deltas from the baseline and the last iteration, trend, anomalies and hot spots. */
export function analyze(state: RunState): Happening[] {
  const { snapshot } = iterationOf(state);
  const kpis = state.profile.kpis.map((kpi) => describe(state, kpi));
  const anomalies = [
    ...kpis.flatMap(({ anomaly }) => anomaly ?? []),
    ...snapshot.warnings.slice(0, 3).map((text) => `- ${text}`),
  ];
  const lines = [
    '| KPI | Now | Gain since the baseline | Gain since the last iteration | Trend |',
    '|---|---|---|---|---|',
    ...kpis.map(({ row }) => row),
    ...noiseLines(state),
    ...(anomalies.length > 0 ? ['', 'Anomalies:', ...anomalies] : []),
    ...(snapshot.hot_spots.length > 0
      ? ['', 'Hot spots, worst first:', ...hotSpotLines(snapshot.hot_spots.slice(0, 12))]
      : []),
    ...(snapshot.in_scope_percent === undefined ? [] : ['', describeShare(snapshot.in_scope_percent)]),
  ];
  return [{ type: 'analyzed', text: lines.join('\n') }];
}
