import { useEffect, useRef } from 'preact/hooks';
import type { IterationRow, RunRow } from '../../engine/trail/history/views.js';
import * as words from '../../engine/trail/history/words.js';
import { Badge, Table, type Tone } from './parts.js';
import { Diff, Prose } from './prose.js';
import { hrefOf } from './route.js';

const TONES: Record<string, Tone> = {
  keep: 'good',
  revert: 'bad',
  escalate: 'warn',
  improved: 'good',
  regressed: 'bad',
};

function Details({ row }: { row: IterationRow }) {
  const { reasoning, kpi_deltas, method, commit, proposal, diff, analysis, output } = row;
  const deltas = Object.entries(kpi_deltas).map(([name, { before, after, delta, direction, interval }]) => [
    name,
    words.move(before, after),
    `${delta === null ? '' : words.signed(delta)}${interval ? ` (${words.spread(interval)})` : ''}`,
    direction && (
      <Badge key="direction" tone={TONES[direction]}>
        {direction}
      </Badge>
    ),
  ]);
  const facts = [method && `Comparison: ${method}.`, commit && `Commit ${commit.slice(0, 7)}.`];
  return (
    <div class="details">
      <h3>Decision</h3>
      <p>
        {reasoning || 'None is recorded.'} <span class="muted">{facts.filter(Boolean).join(' ')}</span>
      </p>
      {deltas.length > 0 && <Table head={['KPI', 'Before → after', 'Change', 'Verdict']} rows={deltas} />}
      {output && <pre>{output}</pre>}
      {proposal && <h3>Proposal</h3>}
      {proposal && <Prose text={proposal} />}
      {diff && <h3>Diff</h3>}
      {diff && <Diff text={diff} />}
      {analysis && (
        <details>
          <summary>Analysis</summary>
          <Prose text={analysis} />
        </details>
      )}
    </div>
  );
}

/** An iteration as one line, which expands to its full record. The line shows the change in `kpi`. */
export function Iteration({ run, row, kpi, isOpen }: { run: RunRow; row: IterationRow; kpi: string; isOpen: boolean }) {
  const { iteration, decision, reason, title, kpi_deltas } = row;
  const line = useRef<HTMLAnchorElement>(null);
  useEffect(() => {
    if (!isOpen) return;
    line.current?.focus({ preventScroll: true });
    line.current?.parentElement?.scrollIntoView({ block: 'nearest' });
    line.current?.scrollIntoView({ block: 'nearest' });
  }, [isOpen]);
  const { before = null, after = null } = kpi_deltas[kpi] ?? {};
  const why = decision !== 'keep' && reason && words.spaced(reason);
  return (
    <li>
      <a ref={line} href={hrefOf({ run: run.ref }, isOpen ? undefined : iteration)} aria-expanded={isOpen}>
        <span class="number muted">{iteration}</span>
        <Badge tone={TONES[decision]}>{words.DECISIONS[decision]}</Badge>
        <span class="title">
          {title} {why && <span class="muted">{why}</span>}
        </span>
        <span class="move muted">{after !== null && words.move(before, after)}</span>
      </a>
      {isOpen && <Details row={row} />}
    </li>
  );
}
