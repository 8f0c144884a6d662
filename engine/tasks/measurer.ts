import type { RunState } from '../loop/state.js';
import { measuredKpis } from '../measure/config.js';
import type { Values } from '../ratchet/index.js';
import type { Section } from './brief.js';
import { bounds, compose, guidance, kpiLine } from './brief.js';

const LANGUAGES = { python: 'Python 3', typescript: 'TypeScript for Node.js 20, as an ES module' };

const kpis = (state: RunState): Section => ({
  heading: 'KPIs',
  body: [state.profile.description, ...measuredKpis(state.profile).map(kpiLine)].join('\n'),
});

function contract(state: RunState): Section {
  const { language, timeout = 60 } = state.profile.measurement;
  const lines = [
    `- One file of ${LANGUAGES[language]}, standard library only. It takes no arguments and ends within ${timeout} s.`,
    '- Its working folder is the project. It only reads there, and uses no network.',
    '- config.json, beside the script itself, has "scope" and "immutable": the glob patterns listed under Bounds. A plain folder name stands for all below it.',
    '- It prints {"kpis": {NAME: NUMBER}, "metadata": {"details": {"hot_spots": [{"file", "line", "kpi", "value", "note"}]}}} on stdout, with up to 20 hot spots, worst first.',
    '- On failure, also when there is nothing to measure, it exits 1 with {"error", "partial_kpis", "recoverable"} on stderr.',
    '- The same files give the same values, and the values come from the files: constants are refused.',
  ];
  return { heading: 'The contract', body: lines.join('\n') };
}

const script = (heading: string, source: string): Section => ({
  heading: `${heading} (whole in @run/measurer.txt)`,
  body: source,
  data: 'the measurer agent',
});

export function lastTry({ refusedScripts }: RunState): Section[] {
  const last = refusedScripts.at(-1);
  if (!last) return [];
  const wrong = { heading: 'What was wrong with the last script', body: last.problems.join('\n'), data: 'checks' };
  return [wrong, { ...script('The last script', last.source), optional: true }];
}

export function writeMeasurerBrief(state: RunState) {
  const last = state.refusedScripts.at(-1);
  const title = last ? 'Repair the measurer' : 'Write the measurer';
  const brief = compose(`${title} for the profile ${state.profile.name}.`, [
    kpis(state),
    contract(state),
    guidance(state, 'bootstrap', 'measure'),
    bounds(state),
    { heading: 'Background', body: state.prepared.sources, data: "the profile's sources", optional: true },
    ...lastTry(state),
    { heading: 'Answer', body: 'Look at the project first. Then give {source}: the whole script.' },
  ]);
  return { title, brief, script: last?.source };
}

export const VERDICT =
  'Give {verdict, findings: [{severity, text}]}. The verdict is passed or flagged; severity is critical, medium or low; each finding cites its evidence.';

export function reviewMeasurerBrief(state: RunState, source: string, values: Values) {
  const brief = compose('Review a generated measurer, before a run trusts it with every decision.', [
    kpis(state),
    contract(state),
    guidance(state, 'measure'),
    script('The script', source),
    { heading: 'What it measures on the project now', body: JSON.stringify(values) },
    {
      heading: 'Answer',
      body: `Is it true to each formula? What does it do with empty input? Is it easy to game? Is it deterministic? A critical finding or a flag sends it back for repair. ${VERDICT}`,
    },
  ]);
  return { title: 'Review the measurer', brief, script: source };
}
