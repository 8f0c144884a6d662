import type { Overview, ProfileRow } from '../../engine/trail/history/views.js';
import { dollars, localTime, plural, record, standingOf } from '../../engine/trail/history/words.js';
import type { PageData } from '../data.js';
import { Attention } from './attention.js';
import { Damaged, RunTable, Schedules } from './lists.js';
import { Badge, Command, Link, Section, Sparkline, Stat, Table } from './parts.js';
import { hasToken, usePage } from './source.js';

function ProfileCard({ row: { profile, ref, place, status, best_gain: best, trend, ...row } }: { row: ProfileRow }) {
  const facts = [plural(row.runs, 'run'), `${row.iterations_kept} kept`, Boolean(row.cost_usd) && dollars(row)];
  return (
    <article class="card profile">
      <div class="spread">
        <h3>
          {place && <span class="place">{place} </span>}
          <Link to={{ profile: ref }}>{profile}</Link>
        </h3>
        <Badge tone={status === 'active' ? 'info' : 'muted'}>{status}</Badge>
      </div>
      <div class="spread gain">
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

function Totals({ view }: { view: Overview }) {
  const sum = (key: 'in_need' | 'ready' | 'running') => view.projects.reduce((total, row) => total + row[key], 0);
  return (
    <dl class="card stats">
      <Stat label="Need you" tone={sum('in_need') > 0 ? 'warn' : undefined}>
        {sum('in_need')}
      </Stat>
      <Stat label="To merge" tone={sum('ready') > 0 ? 'good' : undefined}>
        {sum('ready')}
      </Stat>
      <Stat label="Running">{sum('running')}</Stat>
      <Stat
        label={`Cost of ${plural(view.total_runs, 'run')}`}
        note={view.cost_known ? undefined : 'kaizen does not see every bill'}
      >
        {dollars(view)}
      </Stat>
    </dl>
  );
}

function Projects({ view }: { view: Overview }) {
  const rows = view.projects.map((row) => [
    <div key="name">
      <b>{row.place}</b>
      <div class="muted">{row.project}</div>
    </div>,
    standingOf(row) || null,
    row.runs,
    localTime(row.last_run_at ?? '') || null,
    dollars(row),
  ]);
  return (
    <Section title="Projects">
      <Table head={['Project', 'Now', 'Runs', 'Last run', 'Cost']} rows={rows} />
    </Section>
  );
}

/** On one project's overview: what waits in the others. */
function Elsewhere({ here }: { here: Overview }) {
  const view = usePage({ all: true }, true).data?.view;
  const isOther = ({ project }: { project: string }) => !here.projects.some((own) => own.project === project);
  const others = view?.view === 'overview' ? view.projects.filter(isOther) : [];
  const active = others.filter(standingOf).map((row) => `${row.place} (${standingOf(row)})`);
  if (others.length === 0) return null;
  return (
    <p class={`card notice spread ${others.some(({ in_need }) => in_need > 0) ? 'warn' : 'info'}`}>
      <span>
        {active.length > 0
          ? `In your other projects: ${active.join('; ')}.`
          : `Nothing waits in ${plural(others.length, 'other project')}.`}
      </span>
      <Link to={{ all: true }}>See all projects</Link>
    </p>
  );
}

export function OverviewPage({ view, progress, schedules }: PageData & { view: Overview }) {
  const { profiles, recent, damaged, all } = view;
  // It loads later than the rest, so it stands below the cards, whose buttons must not move.
  const elsewhere = !all && hasToken() && <Elsewhere here={view} />;
  return (
    <>
      {profiles.length === 0 ? (
        <>
          {elsewhere}
          <Welcome />
        </>
      ) : (
        <>
          <h1>{all ? 'All projects' : 'Overview'}</h1>
          {all && <Totals view={view} />}
          <Attention view={view} progress={progress} />
          {all ? <Projects view={view} /> : elsewhere}
          <Section title="Profiles">
            <div class="grid">
              {profiles.map((row) => (
                <ProfileCard key={row.ref} row={row} />
              ))}
            </div>
          </Section>
          <Section title="Latest runs">
            <RunTable runs={recent} />
          </Section>
        </>
      )}
      {profiles.length + schedules.rows.length + schedules.warnings.length > 0 && <Schedules {...schedules} />}
      <Damaged damaged={damaged} />
    </>
  );
}
