import { join } from 'node:path';
import { entryAt, namesIn } from '../../system/files.js';
import { oneLine } from '../../system/text.js';
import { diffIn, type Fields, fields, instant, interval, number, page, record, text, texts } from './loose.js';
import type { Delta, IterationRow, OtherCandidate } from './views.js';

const MAX_PAGE = 20_000;
const MAX_DIFF = 200_000;
const DECISIONS = new Map<string, IterationRow['decision']>([
  ['keep', 'keep'],
  ['kept', 'keep'],
  ['revert', 'revert'],
  ['reverted', 'revert'],
  ['escalate', 'escalate'],
]);

function deltaOf(value: unknown): Delta {
  const given = fields(value);
  const [before, after] = [number(given.before), number(given.after)];
  return {
    before,
    after,
    delta: before !== null && after !== null ? after - before : number(given.delta),
    direction: text(given.direction)?.toLowerCase() ?? null,
    interval: interval(given.interval),
  };
}

/** The original plugin records two flags where we record a reason. */
const reasonOf = ({ reason, no_proposal, apply_failed }: Fields): string | null =>
  text(reason) ?? (no_proposal === true ? 'no_proposal' : apply_failed === true ? 'apply_failed' : null);

/** A counter-example holds recorded values, which may be secrets, and a history gets passed on. */
const outputOf = ({ reason, output }: Fields, folder: string): string | undefined =>
  reason === 'behaviour_differs'
    ? `The counter-example is in ${join(folder, 'decision.json')}.`
    : (text(output) ?? undefined);

function titleOf(proposal: string | undefined): string | null {
  const heading = proposal?.trim().split('\n', 1)[0];
  return heading ? oneLine(heading.replace(/^#+\s*/, ''), 200) : null;
}

/** Why a candidate was not the chosen one. A person's rejection is only in the journal. */
function outcomeOf(folder: string, proposal: string | undefined): string {
  const trial = record(folder, 'verification.json');
  const veto = /^## Not tried .*\n\n(.*)/m.exec(proposal ?? '')?.[1];
  if (!trial) return veto ? `not tried: ${veto}` : 'not tried';
  return text(fields(trial.failure).text) ?? 'tried, and not chosen';
}

function otherCandidates(iteration: string, chosen: number | null, pages: boolean): OtherCandidate[] {
  const numbers = namesIn(join(iteration, 'candidates')).map(Number);
  return numbers
    .filter((candidate) => candidate > 0 && candidate !== chosen)
    .sort((a, b) => a - b)
    .map((candidate) => {
      const folder = join(iteration, 'candidates', String(candidate));
      const proposal = page(folder, 'proposal.md', MAX_PAGE);
      const details = pages && { proposal, diff: diffIn(folder, MAX_DIFF) };
      return { candidate, title: titleOf(proposal) ?? '', outcome: outcomeOf(folder, proposal), ...details };
    });
}

function readIteration(folder: string, iteration: number, pages: boolean): IterationRow {
  const ruling = record(folder, 'decision.json') ?? {};
  const undecided = () => (entryAt(join(folder, 'decision.json')) ? 'unknown' : 'open');
  const decision = DECISIONS.get(text(ruling.decision)?.trim().toLowerCase() ?? '') ?? undecided();
  const proposal = page(folder, 'proposal.md', MAX_PAGE);
  return {
    iteration,
    decision,
    held: ruling.held === true,
    reason: reasonOf(ruling),
    reasoning: text(ruling.reasoning) ?? '',
    title: text(ruling.title) ?? titleOf(proposal),
    timestamp: instant(ruling.timestamp),
    commit: text(ruling.commit),
    files: texts(ruling.files),
    method: text(ruling.method),
    kpi_deltas: Object.fromEntries(Object.entries(fields(ruling.kpi_deltas)).map(([name, is]) => [name, deltaOf(is)])),
    answers: [],
    other_candidates: otherCandidates(folder, number(ruling.candidate), pages),
    proposal: pages || decision === 'keep' ? proposal : undefined,
    ...(pages && {
      analysis: page(folder, 'analysis.md', MAX_PAGE),
      diff: diffIn(folder, MAX_DIFF),
      output: outputOf(ruling, folder),
    }),
  };
}

/** A run's iterations, in order. `pages` adds each one's analysis, proposal and diff. */
export function readIterations(trail: string, pages = false): IterationRow[] {
  const folder = join(trail, 'iterations');
  return namesIn(folder)
    .filter((name) => /^\d+$/.test(name))
    .map((name) => readIteration(join(folder, name), Number(name), pages))
    .sort((a, b) => a.iteration - b.iteration);
}
