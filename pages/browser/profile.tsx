import type { ProfileView, Trajectory } from '../../engine/trail/history/views.js';
import * as words from '../../engine/trail/history/words.js';
import type { PageData } from '../data.js';
import { Attention } from './attention.js';
import { KpiCharts } from './chart.js';
import { BeforeAndAfter, Damaged, RunTable, Schedules } from './lists.js';
import { Badge, Section, Stat } from './parts.js';
import { runPoints } from './points.js';

const NAMES = { neutral: 'start of a run', kept: 'kept changes', reverted: 'nothing kept, flagged or discarded' };

const share = ({ delta, gain_percent }: Trajectory['own']) =>
  gain_percent === null ? words.signed(delta) : words.percent(gain_percent);

export function ProfilePage({ view, progress, schedules }: PageData & { view: ProfileView }) {
  const { profile, place, status, returns, advice, notes } = view;
  const series = view.kpis.map((kpi) => ({
    ...kpi,
    gain: kpi.own.gain_percent,
    figure: words.about(kpi.noisy && kpi.own.delta !== 0, share(kpi.own)),
    move: `${words.move(kpi.first, kpi.last)}${kpi.drift.delta === 0 ? '' : `, drift${kpi.noisy ? ' or noise' : ''} ${share(kpi.drift)}`}`,
    points: runPoints(view, kpi),
  }));
  return (
    <>
      <h1>
        {place && <span class="place">{place}</span>}
        {profile} <Badge tone={status === 'active' ? 'info' : 'muted'}>{status}</Badge>
      </h1>
      {advice && <p class="card notice warn">{advice}</p>}
      <Attention view={view} progress={progress} />
      <dl class="card stats">
        <Stat label="Runs" note={`last ${words.localTime(view.last_run_at)}`}>
          {view.total_runs}
        </Stat>
        <Stat label="Changes kept" note={`reviews: ${words.reviewsOf(view)}`}>
          {view.iterations_kept}
        </Stat>
        <Stat label="Returns" note={returns ? words.RETURNS[returns] : 'it takes three ended runs and a gain'}>
          {returns ?? 'not known'}
        </Stat>
        <Stat label="Cost">{words.dollars(view)}</Stat>
      </dl>
      <div class="stack">
        <KpiCharts all={series} lead={view.best_gain?.kpi} step="run" names={NAMES} />
        <p class="muted">
          {['The large figures are kaizen’s own gain; drift is what changed between its runs.', ...notes].join(' ')}
        </p>
      </div>
      <BeforeAndAfter effects={view.effects} />
      <Section title="Runs">
        <RunTable runs={view.runs.toReversed()} />
      </Section>
      <Schedules {...schedules} />
      <Damaged damaged={view.damaged} />
    </>
  );
}
