import { duration } from '../../engine/process/slow.js';
import type { RunView } from '../../engine/trail/history/views.js';
import * as words from '../../engine/trail/history/words.js';
import type { PageData } from '../data.js';
import { Attention } from './attention.js';
import { KpiCharts } from './chart.js';
import { Flames } from './flames.js';
import { Iteration } from './iteration.js';
import { Keeps } from './keeps.js';
import { BeforeAndAfter, Damaged, State } from './lists.js';
import { Badge, Link, PullRequest, provenGain, Section } from './parts.js';
import { iterationPoints } from './points.js';
import { Prose } from './prose.js';

const NAMES = { neutral: 'baseline', kept: 'kept', reverted: 'reverted' };

function Review({ view: { run, review, findings } }: { view: RunView }) {
  const verdict = run.adversarial_review;
  if (!verdict && !review) return <p class="card empty">There is no review. It comes when a run ends.</p>;
  const listed = findings.map(({ severity, text }) => `- ${severity}: ${text}`).join('\n');
  return (
    <div class="card stack padded">
      <p>{verdict && <State is={verdict} />}</p>
      <Prose text={review ?? listed} />
    </div>
  );
}

function Heading({ view }: { view: RunView }) {
  const { run, usage, builds_on, pull_request } = view;
  const facts = [
    `Started ${words.localTime(run.started_at)}`,
    `${run.iterations_kept} of ${run.iterations_completed} kept`,
    usage && duration(usage.active_seconds),
    run.agent && `${run.agent} agent`,
    `cost ${words.costOf(view)}`,
    (run.merge !== 'waiting' || run.iterations_taken > 0) && words.mergeOf(run),
  ];
  return (
    <div>
      <h1>
        {run.run_id} <State is={run.status} text={words.outcomeOf(run)} />
        {run.adversarial_review === 'flagged' && <State is="flagged" />}
        {run.level === 'user' && <Badge>user run</Badge>}
      </h1>
      <p class="muted">
        {facts.filter(Boolean).join(' · ')}
        {builds_on && ' · builds on '}
        {builds_on && <Link to={{ run: words.refOf(run.place, builds_on) }}>{builds_on}</Link>}
        {pull_request && ' · '}
        <PullRequest url={pull_request} />
      </p>
    </div>
  );
}

export function RunPage({ view, progress, open }: PageData & { view: RunView; open?: number }) {
  const { run, iterations, warnings } = view;
  const lead = words.headline(run)?.name;
  const series = run.kpis.map((kpi) => ({
    ...kpi,
    gain: provenGain(kpi),
    figure: words.gain(kpi),
    move: [words.move(kpi.baseline, kpi.current), words.gainSpread(kpi)].filter(Boolean).join(', '),
    points: iterationPoints(view, kpi),
  }));
  return (
    <>
      <Heading view={view} />
      {run.error && <pre class="card notice bad">{[run.error, run.fix].filter(Boolean).join('\n\n')}</pre>}
      <Attention view={view} progress={progress} />
      <KpiCharts
        all={series}
        lead={lead}
        step="iteration"
        names={iterations.some(({ held }) => held) ? { ...NAMES, neutral: 'baseline, or held' } : NAMES}
      />
      <Keeps view={view} />
      <Section title="Iterations">
        {iterations.length === 0 ? (
          <p class="card empty">No iteration is recorded.</p>
        ) : (
          <ol class="card iterations">
            {iterations.map((row) => (
              <Iteration key={row.iteration} run={run} row={row} kpi={lead ?? ''} isOpen={row.iteration === open} />
            ))}
          </ol>
        )}
      </Section>
      <Flames view={view} />
      <BeforeAndAfter effects={view.effects} />
      <Section title="Review">
        <Review view={view} />
      </Section>
      {warnings.length > 0 && (
        <Section title="Warnings">
          <ul class="card notice warn">
            {warnings.map((text) => (
              <li key={text}>{text}</li>
            ))}
          </ul>
        </Section>
      )}
      <Damaged damaged={view.damaged} />
    </>
  );
}
