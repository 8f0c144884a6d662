import { localTime } from '../../engine/trail/history/words.js';
import { byState, type FleetJob, type FleetStatus, type JobState, moneyOf, resultOf, tally } from '../fleet-data.js';
import { Badge, Command, Link, Section, Sentence, Stat, Table, type Tone } from './parts.js';

const MAX_ROWS = 200;
const TONES: Record<JobState, Tone> = {
  running: 'info',
  waiting: 'muted',
  failed: 'bad',
  flagged: 'warn',
  done: 'good',
  cancelled: 'muted',
};

function cellsOf(job: FleetJob) {
  const { state, repo, run_id, summary, branch, pull_request, error, worker } = job;
  const hasTrail = run_id && (summary?.status === 'done' || summary?.status === 'failed');
  return [
    <Badge key="state" tone={TONES[state]}>
      {state}
    </Badge>,
    repo.replace(/^\w+:\/\/|\.git$/g, ''),
    hasTrail ? <Link to={{ all: true, run: run_id }}>{run_id}</Link> : run_id,
    error ? <Sentence text={error} /> : resultOf(job),
    pull_request && /^https?:\/\//.test(pull_request) ? (
      <a href={pull_request} rel="noreferrer">
        Pull request
      </a>
    ) : branch ? (
      'Branch'
    ) : (
      ''
    ),
    worker,
  ];
}

function Batch({ batch, jobs }: { batch: FleetStatus['batches'][number]; jobs: FleetJob[] }) {
  const facts = [batch.id, `added ${localTime(batch.added_at)}`, tally(jobs), moneyOf(batch)];
  const rows = jobs.toSorted(byState).slice(0, MAX_ROWS).map(cellsOf);
  return (
    <Section title={batch.profile}>
      <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      <Table head={['State', 'Repository', 'Run', 'Result', 'Pushed', 'Worker']} rows={rows} />
      {jobs.length > MAX_ROWS && <p class="muted">And {jobs.length - MAX_ROWS} more.</p>}
      {jobs.some(({ state }) => state === 'failed') && <Command text={`kaizen fleet retry ${batch.id}`} />}
    </Section>
  );
}

export function FleetPage({ fleet: { queue, jobs, batches, workers, schedules } }: { fleet: FleetStatus }) {
  const count = (state: JobState) => jobs.filter((job) => job.state === state).length;
  return (
    <>
      <h1>Fleet</h1>
      <dl class="card stats">
        <Stat label="Workers" note={queue}>
          {workers.length}
        </Stat>
        <Stat label="Running">{count('running')}</Stat>
        <Stat label="Waiting">{count('waiting')}</Stat>
        <Stat label="Done">{count('done')}</Stat>
        <Stat label="Failed" tone={count('failed') > 0 ? 'bad' : undefined}>
          {count('failed')}
        </Stat>
      </dl>
      {jobs.length === 0 && (
        <section class="card empty">
          <p>There are no jobs. Add some:</p>
          <Command text="kaizen fleet add code-refactoring --repos repos.txt" />
        </section>
      )}
      {batches.toReversed().map((batch) => (
        <Batch key={batch.id} batch={batch} jobs={jobs.filter((job) => job.batch === batch.id)} />
      ))}
      {workers.length > 0 && (
        <Section title="Workers">
          <Table
            head={['Worker', 'Labels', 'Allows', 'Jobs', 'Sandbox']}
            rows={workers.map(({ name, labels, allow, sandbox, jobs: most }) => [
              name,
              labels.join(', '),
              allow.join(', '),
              `${jobs.filter(({ state, worker }) => state === 'running' && worker === name).length} of ${most}`,
              sandbox ? 'on' : 'off',
            ])}
          />
        </Section>
      )}
      {schedules.length > 0 && (
        <Section title="Schedules">
          <Table
            head={['Schedule', 'Profile', 'Repositories', 'When', 'Next']}
            rows={schedules.map(({ id, profile, repos, when, next_at }) => [
              id,
              profile,
              repos,
              when,
              next_at && localTime(next_at),
            ])}
          />
        </Section>
      )}
    </>
  );
}
