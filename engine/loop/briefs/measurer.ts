import { measuredKpis } from '../../measure/measurer.js';
import type { Values } from '../../ratchet/index.js';
import { placeInContext } from '../context.js';
import type { Run } from '../run.js';
import { bounds, compose, guidance, kpiLine, type Section } from './parts.js';

const LANGUAGES = { python: 'Python 3', typescript: 'TypeScript for Node.js 20, as an ES module' };

const kpis = (run: Run): Section => ({
  heading: 'KPIs',
  body: [run.state.profile.description, ...measuredKpis(run.state.profile).map(kpiLine)].join('\n'),
});

function contract(run: Run): Section {
  const { language, timeout = 60 } = run.state.profile.measurement;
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

const script = (run: Run, heading: string, source: string): Section => ({
  heading: `${heading} (whole in ${placeInContext(run, 'measurer.txt', source)})`,
  body: source,
  data: 'the measurer agent',
});

export function writeMeasurerBrief(run: Run) {
  const last = run.state.drafts.at(-1);
  const title = last ? 'Repair the measurer' : 'Write the measurer';
  const brief = compose(`${title} for the profile ${run.state.profile.name}.`, [
    kpis(run),
    contract(run),
    guidance(run, 'bootstrap', 'measure'),
    bounds(run.state),
    { heading: 'Background', body: run.state.prepared.sources, data: "the profile's sources", optional: true },
    ...(last
      ? [
          { heading: 'What was wrong with the last script', body: last.problems.join('\n'), data: 'checks' },
          script(run, 'The last script', last.source),
        ]
      : []),
    { heading: 'Answer', body: 'Look at the project first. Then give {source}: the whole script.' },
  ]);
  return { title, brief };
}

export const VERDICT =
  'Give {verdict, findings: [{severity, text}]}. The verdict is passed or flagged; severity is critical, medium or low; each finding cites its evidence.';

export function reviewMeasurerBrief(run: Run, source: string, values: Values) {
  const brief = compose('Review a generated measurer, before a run trusts it with every decision.', [
    kpis(run),
    contract(run),
    guidance(run, 'measure'),
    script(run, 'The script', source),
    { heading: 'What it measures on the project now', body: JSON.stringify(values) },
    {
      heading: 'Answer',
      body: `Is it true to each formula? What does it do with empty input? Is it easy to game? Is it deterministic? A critical finding or a flag sends it back for repair. ${VERDICT}`,
    },
  ]);
  return { title: 'Review the measurer', brief };
}
