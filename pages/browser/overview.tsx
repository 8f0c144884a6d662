import type { Overview, ProfileRow } from '../../engine/trail/history/views.js';
import { dollars, localTime, record } from '../../engine/trail/history/words.js';
import type { PageData } from '../data.js';
import { Attention } from './attention.js';
import { Damaged, RunTable, Schedules } from './lists.js';
import { Badge, Command, Link, Section, Sparkline } from './parts.js';

function ProfileCard({ row: { profile, status, best_gain: best, trend, ...row } }: { row: ProfileRow }) {
  const facts = [
    `${row.runs} run${row.runs === 1 ? '' : 's'}`,
    `${row.iterations_kept} kept`,
    row.cost_usd !== null && dollars(row.cost_usd),
  ];
  return (
    <article class="card profile">
      <div class="spread">
        <h3>
          <Link to={{ profile }}>{profile}</Link>
        </h3>
        <Badge tone={status === 'active' ? 'info' : 'muted'}>{status}</Badge>
      </div>
      <div class="spread">
        <div>
          <div class={`figure ${best ? 'good' : 'muted'}`}>{best ? record(best) : 'No gain yet'}</div>
          <div class="muted">{best ? `best run, ${best.kpi}` : trend?.kpi}</div>
        </div>
        {trend && <Sparkline values={trend.values} label={`${trend.kpi} over the latest runs`} />}
      </div>
      <div class="spread muted">
        <span>{facts.filter(Boolean).join(' · ')}</span>
        <span>last {localTime(row.last_run_at)}</span>
      </div>
    </article>
  );
}

const Welcome = () => (
  <section class="card empty welcome">
    <h1>No runs yet</h1>
    <p>Kaizen measures your project, tries one change at a time, and keeps only real gains. Start a run:</p>
    <Command text="kaizen run code-refactoring" />
    <p>
      It needs no model or key. <code>kaizen profile list</code> shows what else can be improved.
    </p>
  </section>
);

export function OverviewPage({ view, progress, schedules }: PageData & { view: Overview }) {
  const { profiles, recent, damaged } = view;
  return (
    <>
      {profiles.length === 0 ? (
        <Welcome />
      ) : (
        <>
          <h1>Overview</h1>
          <Attention view={view} progress={progress} />
          <Section title="Profiles">
            <div class="grid">
              {profiles.map((row) => (
                <ProfileCard key={row.profile} row={row} />
              ))}
            </div>
          </Section>
          <Section title="Latest runs">
            <RunTable runs={recent} />
          </Section>
        </>
      )}
      <Schedules {...schedules} profile={profiles[0]?.profile ?? 'code-refactoring'} />
      <Damaged damaged={damaged} />
    </>
  );
}
