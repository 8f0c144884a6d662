import { realMeasurer, whileBusy } from './noise-real.js';
import { BETTER, COARSE, HARDER, NO_CHANGE, WEAK, WORSE } from './noise-scenarios.js';
import { emptyTally, medianOf, ratchet, type Scenario, simulate, type Tally } from './noise-trials.js';

const SEED = 2026;
const DECIDERS = [ratchet, medianOf(1), medianOf(5)];
const HEADER = ['True change', 'kaizen keeps', 'Mean samples', 'One sample keeps', 'Medians of five keep'];
const TARGETS = [
  { scenario: NO_CHANGE, least: 0, most: 0.01, samples: 20 },
  { scenario: BETTER, least: 0.95, most: 1, samples: 30 },
  { scenario: WORSE, least: 0, most: 0.001, samples: 12 },
];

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
  for (const { scenario, least, most, samples } of TARGETS) {
    const tallies = await simulated(scenario, decisions);
    const [own = emptyTally()] = tallies;
    const met = own.kept >= least * decisions && own.kept <= most * decisions && own.samples <= samples * decisions;
    const rate = least > 0 ? `≥ ${100 * least}%` : `≤ ${100 * most}%`;
    rows.push([...row(scenario, tallies), `${rate} in ≤ ${samples} samples: ${met ? 'met' : 'MISSED'}`]);
  }
  return table([...HEADER, 'Target'], rows);
}

async function others(decisions: number): Promise<string> {
  const rows = [];
  for (const scenario of [...HARDER, ...COARSE, ...WEAK])
    rows.push(row(scenario, await simulated(scenario, decisions)));
  return table(HEADER, rows);
}

/** The rules take turns, so that all meet the same load. */
async function real(seconds: number): Promise<string> {
  const measure = realMeasurer();
  const cases = TARGETS.map(({ scenario }) => ({
    scenario,
    plays: DECIDERS.map((decide) => ({ decide, tally: emptyTally() })),
  }));
  const end = performance.now() + 1000 * seconds;
  await whileBusy(async () => {
    do {
      for (const { scenario, plays } of cases)
        for (const { decide, tally } of plays) await decide(scenario, measure, tally);
    } while (performance.now() < end);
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

/** How often noise is kept as a gain. `decisions` is for each row of the first table, and `seconds` for the last table. */
export async function benchNoise({ decisions = 10_000, seconds = 80 } = {}): Promise<string> {
  const fewer = Math.ceil(decisions / 10);
  return [
    `Simulated timing (5% noise, 1% drift a sample, 3% of samples 40% slow), epsilon 2%, ${decisions} decisions a row:`,
    await targets(decisions),
    `Other settings, coarse values and few pairs, ${fewer} decisions a row:`,
    await others(fewer),
    `A real program of about 20 ms, for ${seconds} s, with bursts of load on every core:`,
    await real(seconds),
  ].join('\n\n');
}
