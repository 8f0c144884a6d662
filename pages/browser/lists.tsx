// The lists that several pages share.
import { useState } from 'preact/hooks';
import type { Damage, KeptEffects, RunRow } from '../../engine/trail/history/views.js';
import * as words from '../../engine/trail/history/words.js';
import type { PageData } from '../data.js';
import { Badge, Command, Link, provenGain, Section, Sentence, Table, type Tone, toneOf } from './parts.js';

const SHOWN = 20;
const TONES: Record<string, Tone> = {
  running: 'info',
  due: 'info',
  paused: 'warn',
  interrupted: 'warn',
  missed: 'warn',
  failed: 'bad',
  broken: 'bad',
  flagged: 'bad',
  passed: 'good',
};

export const State = ({ is, text = is }: { is: string; text?: string }) => <Badge tone={TONES[is]}>{text}</Badge>;

export const RunLink = ({ run: { ref, run_id, place } }: { run: RunRow }) => (
  <span>
    {place && <span class="place">{place} </span>}
    <Link to={{ run: ref }}>{run_id}</Link>
  </span>
);

export function Gain({ run }: { run: Pick<RunRow, 'kpis'> }) {
  return (
    <span>
      {words.gainAndLosses(run).map((kpi, index) => (
        <span key={kpi.name}>
          {index > 0 && ', '}
          <b class={toneOf(provenGain(kpi))}>{words.gain(kpi)}</b> <span class="muted">{kpi.name}</span>
        </span>
      ))}
    </span>
  );
}

/** Newest first. */
export function RunTable({ runs }: { runs: (RunRow & { measurer_changed?: boolean })[] }) {
  const [isWhole, setWhole] = useState(false);
  const rows = (isWhole ? runs : runs.slice(0, SHOWN)).map((run) => [
    <span key="run" class="facts">
      <RunLink run={run} />
      {run.level === 'user' && <Badge>user run</Badge>}
      {run.measurer_changed && <Badge tone="warn">measurer changed</Badge>}
    </span>,
    <Gain key="gain" run={run} />,
    `${run.iterations_kept} of ${run.iterations_completed}`,
    <State key="outcome" is={run.status} text={words.outcomeOf(run)} />,
    run.adversarial_review && <State key="review" is={run.adversarial_review} />,
    words.dollars(run),
    words.mergeOf(run) || null,
  ]);
  return (
    <div class="stack">
      <Table head={['Run', 'Gain', 'Kept', 'Outcome', 'Review', 'Cost', 'Branch']} rows={rows} />
      {rows.length < runs.length && (
        <button type="button" onClick={() => setWhole(true)}>
          Show all {runs.length} runs
        </button>
      )}
    </div>
  );
}

export function Schedules({ rows, warnings, command }: PageData['schedules']) {
  const cells = rows.map(({ id, place, when, status, next, last }) => [
    <span key="id">
      {place && <span class="place">{place} </span>}
      {id}
    </span>,
    when,
    <State key="status" is={status} />,
    next,
    last ? (
      <span key="last">
        <State is={last.outcome} />{' '}
        {last.run_id ? <Link to={{ run: words.refOf(place, last.run_id) }}>{last.message}</Link> : last.message}
      </span>
    ) : (
      'none yet'
    ),
  ]);
  return (
    <Section title="Schedules">
      <div class="stack">
        {warnings.map((text) => (
          <p key={text} class="card notice warn">
            <Sentence text={text} />
          </p>
        ))}
        {rows.length > 0 && <Table head={['Schedule', 'When', 'Status', 'Next', 'Last result']} rows={cells} />}
        {rows.length + warnings.length === 0 && (
          <div class="card empty">
            <p>
              Nothing is scheduled. To have a run waiting for you each morning
              {command ? ':' : ', give a schedule the flags of that run:'}
            </p>
            <Command text={command ?? 'kaizen schedule add --help'} />
          </div>
        )}
      </div>
    </Section>
  );
}

export const Damaged = ({ damaged }: { damaged: Damage[] }) =>
  damaged.length === 0 ? null : (
    <Section title="Damaged">
      <ul class="card notice warn">
        {damaged.map(({ run_id, problem, shown }) => (
          <li key={`${run_id} ${problem}`}>
            <b>{run_id}</b>
            {shown ? '' : ' is left out'}: {problem}
          </li>
        ))}
      </ul>
    </Section>
  );

export function BeforeAndAfter({ effects }: { effects?: KeptEffects }) {
  if (!effects) return null;
  const [head, ...rows] = effects.table;
  return (
    <Section title="Before and after">
      <div class="stack">
        <p class="muted">{effects.note}</p>
        {head && <Table head={head} rows={rows} />}
      </div>
    </Section>
  );
}
