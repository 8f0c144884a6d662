// The top of every page: the runs under way, and what needs a person.
import { useState } from 'preact/hooks';
import { duration, type SlowCommand, stallOf } from '../../engine/process/slow.js';
import type { Waiting } from '../../engine/trail/history/views.js';
import { dollars, NEEDS, PHASES, phaseIndex } from '../../engine/trail/history/words.js';
import type { Action, PageData, Progress } from '../data.js';
import { Gain } from './lists.js';
import { Badge, Command, Link } from './parts.js';
import { Prose } from './prose.js';
import { exported, send, stored } from './source.js';

const SHOWN = 4;

function Phases({ progress: { step, iteration, budget, stopping } }: { progress: Progress }) {
  const at = phaseIndex(step);
  const where = at < 0 ? `Starting: ${step}` : `Iteration ${iteration}${budget > 0 ? ` of ${budget}` : ''}`;
  return (
    <>
      <p class="lead">{stopping ? 'Finishing' : where}</p>
      <ol class="phases">
        {PHASES.map((phase, index) => (
          <li key={phase} class={index < at ? 'past' : ''} aria-current={index === at ? 'step' : undefined}>
            <span>{phase}</span>
          </li>
        ))}
      </ol>
    </>
  );
}

function Slow({ slow }: { slow: SlowCommand }) {
  const { role, command, seconds, stalled, last_line, log } = slow;
  return (
    <div class="stack slow">
      <p>
        The {role} <code>{command}</code> has run for {duration(seconds)}.
      </p>
      {stalled && (
        <p>
          <Badge tone="warn">stalled</Badge> {stallOf(slow)}
        </p>
      )}
      {last_line !== null && <pre>{last_line || 'It has printed nothing.'}</pre>}
      {log && (
        <p class="muted">
          Log: <code>{log}</code>
        </p>
      )}
    </div>
  );
}

function Actions({ progress: { run, task, stopping } }: { progress: Progress }) {
  const [note, setNote] = useState('');
  const [isBusy, setBusy] = useState(false);
  const [isSure, setSure] = useState(false);
  async function act(action: Action, release?: boolean) {
    setBusy(true);
    await send({ run: run.ref, action, task_id: task?.id, note: note.trim() || undefined, release });
    setBusy(false);
    setSure(false);
  }
  const button = (label: string, onClick: () => unknown, look = '') => (
    <button type="button" class={look} disabled={isBusy} onClick={onClick}>
      {label}
    </button>
  );
  const isAsked = task?.kind === 'approve' || task?.kind === 'judge_tradeoff';
  const canStop = !stopping || run.status !== 'running';
  return (
    <div class="actions">
      {isAsked && (
        <>
          <input
            aria-label="Note"
            placeholder="A note (optional)"
            maxLength={4000}
            value={note}
            onInput={(event) => setNote(event.currentTarget.value)}
          />
          {button('Approve', () => act('approve'), 'primary')}
          {button('Reject', () => act('reject'))}
          {button('Approve the rest too', () => act('approve', true))}
        </>
      )}
      {run.status === 'interrupted' && button('Resume', () => act('resume'), 'primary')}
      {canStop && button(isSure ? 'Yes, end this run' : 'Stop', () => (isSure ? act('stop') : setSure(true)), 'danger')}
      {isSure && button('Cancel', () => setSure(false))}
    </div>
  );
}

function Steer({ progress: { run, stopping } }: { progress: Progress }) {
  const [wish, setWish] = useState('');
  async function submit(event: Event) {
    event.preventDefault();
    if ('done' in (await send({ run: run.ref, action: 'steer', note: wish }))) setWish('');
  }
  if (stopping) return null;
  return (
    <form class="actions" onSubmit={submit}>
      <input
        aria-label="Wish"
        placeholder="A wish, such as: leave the lexer alone"
        maxLength={1000}
        value={wish}
        onInput={(event) => setWish(event.currentTarget.value)}
      />
      <button type="submit" disabled={!wish.trim()}>
        Steer
      </button>
    </form>
  );
}

function Card({ waiting, progress }: { waiting?: Waiting; progress?: Progress }) {
  const run = waiting?.run ?? progress?.run;
  if (!run) return null;
  const isGood = waiting?.needs === 'merge' && run.adversarial_review !== 'flagged';
  const tone = waiting ? (isGood ? 'good' : 'warn') : 'info';
  const canAct = progress && !exported && stored('token');
  const { kind, title = '', brief = '' } = progress?.task ?? {};
  const needsTyping = kind === 'report_values' || kind === 'set_up';
  return (
    <article class={`card attention ${tone}`} aria-label={run.ref}>
      <div class="spread">
        <h3 class="facts">
          <Link to={{ run: run.ref }}>{run.ref}</Link>{' '}
          <Badge tone={tone}>{waiting ? NEEDS[waiting.needs] : 'running'}</Badge>
        </h3>
        <span class="facts">
          {run.iterations_kept > 0 && <Gain run={run} />}
          {run.cost_usd !== null && <span class="muted">{dollars(run.cost_usd)}</span>}
        </span>
      </div>
      {waiting ? <p class="lead">{waiting.title}</p> : progress && <Phases progress={progress} />}
      {progress?.running.map((slow) => (
        <Slow key={`${slow.started_at} ${slow.log}`} slow={slow} />
      ))}
      {brief && <Prose text={brief.startsWith(title) ? brief.slice(title.length).replace(/^\./, '') : brief} />}
      {(!canAct || needsTyping) && waiting?.commands.map((text) => <Command key={text} text={text} />)}
      {canAct && (
        <>
          <Actions key={progress.task?.id} progress={progress} />
          <Steer progress={progress} />
        </>
      )}
      {progress && !exported && !canAct && (
        <p class="muted">
          To answer or stop it here, open the link that <code>kaizen dashboard</code> printed.
        </p>
      )}
    </article>
  );
}

export function Attention({ view, progress }: Pick<PageData, 'view' | 'progress'>) {
  const [isWhole, setWhole] = useState(false);
  const runs = [...progress.filter(({ run }) => run.status === 'running'), ...view.waiting].map(({ run }) => run.ref);
  if (runs.length === 0) return null;
  return (
    <section class="stack" aria-label="Under way and waiting">
      {(isWhole ? runs : runs.slice(0, SHOWN)).map((ref) => (
        <Card
          key={ref}
          waiting={view.waiting.find(({ run }) => run.ref === ref)}
          progress={progress.find(({ run }) => run.ref === ref)}
        />
      ))}
      {!isWhole && runs.length > SHOWN && (
        <button type="button" onClick={() => setWhole(true)}>
          Show {runs.length - SHOWN} more that wait
        </button>
      )}
    </section>
  );
}
