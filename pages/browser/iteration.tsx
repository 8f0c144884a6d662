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
  const deltas = Object.entries(kpi_deltas).map(([name, move]) => [
    name,
    words.move(move.before, move.after),
    `${move.delta === null ? '' : words.signed(move.delta)}${move.interval ? ` (${words.spread(move.interval)})` : ''}`,
    move.direction && (
      <Badge key="direction" tone={TONES[move.direction]}>
        {words.verdictOn(move)}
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
      {words.answersOf(row).map((text) => (
        <p key={text}>{text}</p>
      ))}
      {deltas.length > 0 && <Table head={['KPI', 'Before → after', 'Change', 'Verdict']} rows={deltas} />}
      {output && <pre>{output}</pre>}
      {proposal && <h3>Proposal</h3>}
      {proposal && <Prose text={proposal} />}
      {diff && <h3>Diff</h3>}
      {diff && <Diff text={diff} />}
      {row.other_candidates.map((other) => (
        <details key={other.candidate}>
          <summary>
            Candidate {other.candidate}: {other.title} <span class="muted">{other.outcome}</span>
          </summary>
          <div class="stack">
            <Prose text={other.proposal ?? ''} />
            {other.diff && <Diff text={other.diff} />}
          </div>
        </details>
      ))}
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
  const { iteration, decision, held, reason, title, kpi_deltas } = row;
  const line = useRef<HTMLAnchorElement>(null);
  useEffect(() => {
    if (!isOpen) return;
    line.current?.focus({ preventScroll: true });
    line.current?.parentElement?.scrollIntoView({ block: 'nearest' });
    line.current?.scrollIntoView({ block: 'nearest' });
  }, [isOpen]);
  const { before = null, after = null, interval } = kpi_deltas[kpi] ?? {};
  const why = held ? 'for later changes to build on' : decision !== 'keep' && reason && words.spaced(reason);
  return (
    <li>
      <a ref={line} href={hrefOf({ run: run.ref }, isOpen ? undefined : iteration)} aria-expanded={isOpen}>
        <span class="number muted">{iteration}</span>
        <Badge tone={held ? 'info' : TONES[decision]}>{words.decisionOf(row)}</Badge>
        <span class="title">
          {title} {why && <span class="muted">{why}</span>}
        </span>
        <span class="move muted">{after !== null && words.about(Boolean(interval), words.move(before, after))}</span>
      </a>
      {isOpen && <Details row={row} />}
    </li>
  );
}
