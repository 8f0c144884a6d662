// A run's kept changes, for a person to read and pick from.
import { useState } from 'preact/hooks';
import type { IterationRow, Keep, RunView } from '../../engine/trail/history/views.js';
import * as words from '../../engine/trail/history/words.js';
import { Buttons } from './buttons.js';
import { afterReview, canBeTaken } from './choices.js';
import { Badge, Section } from './parts.js';
import { Diff } from './prose.js';
import { hasToken } from './source.js';

function movesOf({ kpi_deltas }: IterationRow): string {
  const moved = Object.entries(kpi_deltas).filter(([, each]) => each.delta && !words.isUnclear(each));
  const moves = moved.map(
    ([name, { before, after, interval }]) => `${name} ${words.about(Boolean(interval), words.move(before, after))}`,
  );
  return moves.join(', ');
}

interface Props {
  keep: Keep;
  row?: IterationRow;
  isPicked: boolean;
  /** Absent where it cannot be picked. */
  toggle?: () => void;
}

function Change({ keep, row, isPicked, toggle }: Props) {
  const [isOpen, setOpen] = useState(false);
  const { iteration, title, commit, doubts, flagged } = keep;
  const name = `${iteration}. ${title}`;
  return (
    <li class="stack change">
      <div class="spread">
        <h3 class="facts">
          {toggle ? (
            <label>
              <input type="checkbox" checked={isPicked} onChange={toggle} /> <span>{name}</span>
            </label>
          ) : (
            name
          )}
          {flagged && <Badge tone="bad">flagged</Badge>}
          {words.marksOf(keep).map((mark) => (
            <Badge key={mark}>{mark}</Badge>
          ))}
        </h3>
        <span class="muted">{[row && movesOf(row), commit?.slice(0, 7)].filter(Boolean).join(' · ')}</span>
      </div>
      {doubts.length > 0 && (
        <ul class={`card notice ${flagged ? 'bad' : 'warn'}`}>
          {doubts.map((text) => (
            <li key={text}>{text}</li>
          ))}
        </ul>
      )}
      <p class="muted">
        {words.behaviourOf(keep)} {words.unrunOf(keep)}
      </p>
      {row?.diff && (
        <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
          <summary>Show the diff</summary>
          {isOpen && <Diff text={row.diff} />}
        </details>
      )}
    </li>
  );
}

export function Keeps({ view: { run, iterations } }: { view: RunView }) {
  const [leftOut, setLeftOut] = useState(() =>
    run.keeps.filter(({ flagged }) => flagged).map(({ iteration }) => iteration),
  );
  if (run.keeps.length === 0) return null;
  const canAct = hasToken() && canBeTaken(run);
  const open = run.keeps.filter(({ taken }) => !taken).map(({ iteration }) => iteration);
  const picked = open.filter((iteration) => !leftOut.includes(iteration)).sort((a, b) => a - b);
  const toggle = (number: number) => () =>
    setLeftOut(leftOut.includes(number) ? leftOut.filter((other) => other !== number) : [...leftOut, number]);
  return (
    <Section title={words.KEEPS_HEADING}>
      <div class="card keeps" tabIndex={-1}>
        <ol>
          {run.keeps.map((keep) => (
            <Change
              key={keep.iteration}
              keep={keep}
              row={iterations.find(({ iteration }) => iteration === keep.iteration)}
              isPicked={picked.includes(keep.iteration)}
              toggle={canAct && !keep.taken ? toggle(keep.iteration) : undefined}
            />
          ))}
        </ol>
        {canAct && (
          <div class="stack padded">
            <Buttons run={run} choices={afterReview(run, picked.length < open.length ? picked : undefined)}>
              {picked.length === 0 && <p class="muted">Tick the changes that you want.</p>}
            </Buttons>
          </div>
        )}
      </div>
    </Section>
  );
}
