// A run that has not ended: where it is, what it asks, and the ways to answer.
import { useState } from 'preact/hooks';
import { duration, type SlowCommand, stallOf } from '../../engine/process/slow.js';
import { PHASES, phaseIndex } from '../../engine/trail/history/words.js';
import type { Progress } from '../data.js';
import { Buttons } from './buttons.js';
import { asksYesOrNo, whileOpen } from './choices.js';
import { Badge } from './parts.js';
import { Prose } from './prose.js';
import { hrefOf, inScope } from './route.js';
import { send } from './source.js';

export function Phases({ progress: { step, iteration, budget, stopping, pausing } }: { progress: Progress }) {
  const at = phaseIndex(step);
  const where = at < 0 ? `Starting: ${step}` : `Iteration ${iteration}${budget > 0 ? ` of ${budget}` : ''}`;
  return (
    <>
      <p class="lead">{stopping ? 'Finishing' : pausing ? `${where}, pausing` : where}</p>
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

export function Slow({ slow }: { slow: SlowCommand }) {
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

export function Question({ progress }: { progress: Progress }) {
  const { run, task, iteration } = progress;
  if (!task) return null;
  const { title, brief } = task;
  return (
    <>
      <Prose text={brief.startsWith(title) ? brief.slice(title.length).replace(/^\./, '') : brief} />
      {/ is in .*diff\.patch$/m.test(brief) && (
        <p>
          <a href={hrefOf({ run: run.ref }, iteration)}>Read the whole diff</a> before you answer.
        </p>
      )}
      {task.kind === 'judge_tradeoff' && (
        <p class="muted">Later trade-offs come to you even if you approve the rest too.</p>
      )}
    </>
  );
}

export function Answers({ progress }: { progress: Progress }) {
  const [note, setNote] = useState('');
  return (
    <Buttons run={progress.run} choices={whileOpen(progress, note.trim() || undefined)}>
      {asksYesOrNo(progress) && (
        <input
          aria-label="Note"
          placeholder="A note (optional)"
          maxLength={4000}
          value={note}
          onInput={(event) => setNote(event.currentTarget.value)}
        />
      )}
    </Buttons>
  );
}

export function Steer({ progress: { run, stopping } }: { progress: Progress }) {
  const [wish, setWish] = useState('');
  async function submit(event: Event) {
    event.preventDefault();
    if (wish.trim() && 'done' in (await send({ ...inScope({ run: run.ref }), action: 'steer', note: wish })))
      setWish('');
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
      <button type="submit" aria-disabled={!wish.trim()}>
        Steer
      </button>
    </form>
  );
}
