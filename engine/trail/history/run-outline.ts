import { formatNumber } from '../../ratchet/format.js';
import { oneLine, plural } from '../../system/text.js';
import type { Block, Item } from './blocks.js';
import type { IterationRow, Keep, RunView } from './views.js';
import * as words from './words.js';

function iterationItem(row: IterationRow): Item {
  const { iteration, held, reason, reasoning, method, title, kpi_deltas } = row;
  const isStill = Object.values(kpi_deltas).every(({ delta }) => delta === 0);
  const deltas = Object.entries(kpi_deltas)
    .filter(([, { delta }], index) => delta !== 0 || (index === 0 && isStill))
    .map(([name, move]) => {
      const { before, after, delta, interval } = move;
      const notes = [delta !== null && words.signed(delta), words.verdictOn(move), interval && words.spread(interval)];
      return `${name} ${words.move(before, after)} (${notes.filter(Boolean).join(', ')})`;
    });
  const what = `${iteration} ${words.decisionOf(row)}${reason && !held ? ` (${reason})` : ''}`;
  // The reasoning of a plain keep says no more than its deltas.
  const why = reason === 'improved' && method === 'exact' ? '' : oneLine(reasoning, 600);
  const others = row.other_candidates.map((other) => `Candidate ${other.candidate} (${other.title}): ${other.outcome}`);
  const details = [why, ...deltas, ...others, ...words.answersOf(row)].filter(Boolean);
  return { text: title ? `${what}: ${title}` : what, details };
}

function keepItem(keep: Keep): Item {
  const details = [...keep.doubts, words.behaviourOf(keep), words.unrunOf(keep)].filter(Boolean);
  return {
    text: `${keep.iteration} ${keep.title}${words
      .marksOf(keep)
      .map((mark) => ` (${mark})`)
      .join('')}`,
    details,
  };
}

function keptItem({ iteration, title, commit, proposal = '' }: IterationRow): Item {
  const lines = proposal
    .replace(
      /^## Files\n\n((?:- .*\n?)+)/m,
      (_, list: string) => `Files: ${list.trim().slice(2).split('\n- ').join(', ')}\n`,
    )
    .split('\n')
    .filter((line) => line.trim());
  return {
    text: `${iteration} ${title ?? 'no proposal was recorded'}${commit ? ` (${commit.slice(0, 7)})` : ''}`,
    details: lines.slice(1, 13).map((line) => oneLine(line.replace(/^#+ (.*)/, '$1:').replace(/^- /, ''), 600)),
  };
}

export function ofRun(view: RunView): Block[] {
  const { run, iterations, findings, review = '' } = view;
  const rows = run.kpis.map((kpi) => [
    kpi.name,
    kpi.baseline === null ? '' : formatNumber(kpi.baseline, kpi.current ?? undefined),
    kpi.current === null ? '' : formatNumber(kpi.current, kpi.baseline ?? undefined),
    kpi.gain_percent === null ? 'n/a' : words.gain(kpi),
    [kpi.unit, words.gainSpread(kpi), kpi.observational && 'only observed'].filter(Boolean).join(', '),
  ]);
  const lines = [
    `Started ${words.localTime(run.started_at)}; ${words.outcomeOf(run)}, with ${run.iterations_kept} kept of ${plural(run.iterations_completed, 'iteration')}.`,
    run.error && `Error: ${run.error}`,
    run.fix && `Fix: ${run.fix}`,
    `Cost: ${words.costOf(view)}`,
    run.branch && `Branch: ${run.branch}${run.merge ? ` (${words.mergeOf(run)})` : ''}`,
    view.builds_on && `Builds on: ${view.builds_on}`,
    view.pull_request && `Pull request: ${view.pull_request}`,
    `Trail: ${run.trail}`,
  ];
  const reviewed = [
    ...findings.map(({ severity, text }) => `${severity}: ${text}`),
    ...review.split('\n').slice(0, 40),
  ];
  const verdict = run.adversarial_review ?? 'none yet';
  return [
    { lines: lines.flatMap((line) => line || []) },
    { table: [['KPI', 'Baseline', 'Now', 'Gain', 'Notes'], ...rows] },
    { heading: words.KEEPS_HEADING, items: run.keeps.map(keepItem) },
    { heading: 'Iterations', items: iterations.map(iterationItem) },
    { heading: 'Kept proposals', items: iterations.filter(({ decision }) => decision === 'keep').map(keptItem) },
    { heading: 'Review', lines: [`Verdict: ${verdict}`, ...reviewed.filter((line) => line.trim())] },
    { heading: 'Warnings', items: view.warnings.map((text) => ({ text })) },
  ];
}
