import { realMeasurer, whileBusy } from './noise-real.js';
import { BETTER, COARSE, HARDER, HARNESS, NO_CHANGE, OTHER_SHAPES, TARGETS, WEAK, WORSE } from './noise-scenarios.js';
import { emptyTally, medianOf, ratchet, type Scenario, simulate, type Tally } from './noise-trials.js';

const SEED = 2026;
const DECIDERS = [ratchet, medianOf(1), medianOf(5)];
const HEADER = ['True change', 'kaizen keeps', 'Mean samples', 'One sample keeps', 'Medians of five keep'];

const percent = ({ kept, decisions }: Tally) => `${((100 * kept) / decisions).toFixed(kept < decisions / 10 ? 2 : 1)}%`;
const fraction = ({ kept, decisions }: Tally) => `${kept} of ${decisions}`;

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function row({ label }: Scenario, [own = emptyTally(), ...others]: Tally[], show = percent): string[] {
  return [label, show(own), (own.samples / own.decisions).toFixed(1), ...others.map(show)];
}

async function simulated(scenario: Scenario, decisions: number): Promise<Tally[]> {
  const runs = Math.ceil(decisions / (scenario.iterations ?? 1));
  return Promise.all(DECIDERS.map((decider) => simulate(decider, scenario, runs, SEED)));
}

async function targets(decisions: number): Promise<string> {
  const rows = [];
  for (const { scenario, least = 0, most = 1, samples } of TARGETS) {
    // A rare event takes more decisions to count.
    const tallies = await simulated(scenario, most < 0.01 ? 5 * decisions : decisions);
    const [own = emptyTally()] = tallies;
    const [kept, mean] = [own.kept / own.decisions, own.samples / own.decisions];
    const met = kept >= least && kept <= most && mean <= (samples ?? mean);
    const rate = least > 0 ? `≥ ${100 * least}%` : `≤ ${100 * most}%`;
    rows.push([
      ...row(scenario, tallies),
      `${rate}${samples ? ` in ≤ ${samples} samples` : ''}: ${met ? 'met' : 'MISSED'}`,
    ]);
  }
  return table([...HEADER, 'Target'], rows);
}

async function others(scenarios: Scenario[], decisions: number): Promise<string> {
  const rows = [];
  for (const scenario of scenarios) rows.push(row(scenario, await simulated(scenario, decisions)));
  return table(HEADER, rows);
}

/** The rules take turns, so that all meet the same load. */
async function real(rounds: number): Promise<string> {
  const measure = realMeasurer();
  const cases = [NO_CHANGE, BETTER, WORSE].map((scenario) => ({
    scenario,
    plays: DECIDERS.map((decide) => ({ decide, tally: emptyTally() })),
  }));
  await whileBusy(async () => {
    for (let round = 0; round < rounds; round++) {
      for (const { scenario, plays } of cases)
        for (const { decide, tally } of plays) await decide(scenario, measure, tally);
    }
  });
  return table(
    HEADER,
    cases.map(({ scenario, plays }) =>
      row(
        scenario,
        plays.map(({ tally }) => tally),
        fraction,
      ),
    ),
  );
}

/** How often noise is kept as a gain. `decisions` is for a row of the first table, and `rounds` for one of the last. */
export async function benchNoise({ decisions = 2000, rounds = 29 } = {}): Promise<string> {
  const fewer = Math.ceil(decisions / 4);
  return [
    `Simulated timing (5% noise, 1% drift a sample, 3% of samples 40% slow), ${decisions} decisions a row, and ${5 * decisions} for none:`,
    await targets(decisions),
    `Other settings, coarse values and few pairs, ${fewer} decisions a row:`,
    await others([...HARDER, ...COARSE, ...WEAK], fewer),
    `Noise of other shapes, ${fewer} decisions a row:`,
    await others([...OTHER_SHAPES, ...HARNESS], fewer),
    'A real program of about 20 ms, with bursts of load on every core:',
    await real(rounds),
  ].join('\n\n');
}
