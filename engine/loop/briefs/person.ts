import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type GuidedPhase, type Kpi, REFERENCE } from '../../profile/index.js';
import type { Values } from '../../ratchet/index.js';
import { dayIn, REVIEW_DAYS } from '../../reported/dates.js';
import { clip, decodeText, plain } from '../../system/text.js';
import { patchOf } from '../../workspace/patch.js';
import { describeDelta } from '../commit-message.js';
import { placeInContext } from '../context.js';
import type { Proposal } from '../events.js';
import type { Run } from '../run.js';
import { iterationFolder, iterationOf, proposalOf } from '../state.js';

const MAX_SHOWN_CHARS = 7000;
const MAX_ADVICE_CHARS = 600;

/** A code block that nothing inside can close. */
export function fenced(language: string, text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${plain(text).trimEnd()}\n${fence}`;
}

function shown(language: string, text: string, wholeAt: string): string {
  return (
    fenced(language, clip(text, MAX_SHOWN_CHARS)) +
    (text.length > MAX_SHOWN_CHARS ? `\n\nThe rest is in ${wholeAt}` : '')
  );
}

function change(run: Run, proposal: Proposal | undefined): string {
  if (!proposal) return '';
  const { number, candidates } = iterationOf(run.state);
  const folder = candidates.length > 1 ? `candidates/${candidates.indexOf(proposal) + 1}` : '';
  const patch = decodeText(patchOf(run.blobs.load(proposal.change)));
  const notes = [
    clip(proposal.rationale, 1500),
    proposal.expected_impact && `Expected: ${proposal.expected_impact}`,
    proposal.plan && `Plan: ${proposal.plan}`,
    proposal.review_date && `Review date: ${proposal.review_date}`,
    proposal.risk && `Risk: ${proposal.risk}`,
    shown('diff', patch, join(run.folder, iterationFolder(number), folder, 'diff.patch')),
  ];
  return notes.filter(Boolean).join('\n\n');
}

export function approvalBrief(run: Run, proposal: Proposal) {
  const { number, candidates } = iterationOf(run.state);
  const which = candidates.length > 1 ? `, candidate ${candidates.indexOf(proposal) + 1} of ${candidates.length}` : '';
  const title = `Iteration ${number}${which}: ${proposal.title}`;
  return {
    title,
    brief: `${title}\n\n${change(run, proposal)}\n\nTry this change? It is kept only if it proves a gain.`,
  };
}

export function tradeoffBrief(run: Run, reasoning: string) {
  const iteration = iterationOf(run.state);
  const proposal = proposalOf(iteration);
  const deltas = Object.entries(iteration.trial?.comparison?.deltas ?? {}).map(
    ([name, delta]) => `- ${describeDelta(name, delta)}`,
  );
  const title = `Iteration ${iteration.number} is a trade-off: ${proposal?.title}`;
  return { title, brief: [title, change(run, proposal), deltas.join('\n'), `${reasoning} Keep it?`].join('\n\n') };
}

export function measurerApprovalBrief(run: Run, source: string) {
  const title = 'A model wrote this measurer';
  placeInContext(run, 'measurer.txt', source);
  const script = shown(run.state.profile.measurement.language, source, join(run.holder, 'context/measurer.txt'));
  return { title, brief: `${title}. It has not run yet, and would run with your rights.\n\n${script}\n\nMay it run?` };
}

/** A profile's guidance, where it is one short paragraph that speaks to the person, and not of them to an agent. */
export function advice({ state }: Run, phase: GuidedPhase): string | undefined {
  const text = state.profile.guidance[phase];
  const folder = dirname(state.settings.profile_file?.file ?? '.');
  if (!text || text.length > MAX_ADVICE_CHARS || /\n\s*\n|\bthe (user|person)\b/i.test(text)) return undefined;
  return text
    .replace(/\n(?=\p{L})/gu, ' ')
    .replace(REFERENCE, (path) => (existsSync(join(folder, path)) ? join(folder, path) : path));
}

export const kpiHeading = ({ name, unit, direction }: Kpi): string =>
  `${name} (${[unit, direction === 'minimize' ? 'lower is better' : 'higher is better'].filter(Boolean).join(', ')})`;

function onTrial(run: Run, { change: files, rationale, plan }: Proposal, reviewDate: string): string[] {
  const paths = clip(files.map(({ path }) => path).join(', '), 300);
  return [
    `Since ${dayIn(0)} the change is in ${paths}, in ${run.workspace.root}. If it does not help, it is taken back.`,
    clip(rationale, 1500),
    [plan && `Plan: ${plan}`, `Review date: ${reviewDate}. Report earlier or later if need be; the run waits.`]
      .filter(Boolean)
      .join('\n'),
  ];
}

export function reportBrief(run: Run, kpis: readonly Kpi[], measured: Values) {
  const { iteration, standing } = run.state;
  const proposal = iteration?.candidates[iteration.onTrial ?? 0];
  // A change that waited for its approval beyond its review date still needs time to work.
  const reviewDate =
    proposal?.review_date && proposal.review_date >= dayIn(0) ? proposal.review_date : dayIn(REVIEW_DAYS);
  const title = proposal
    ? `Report the values after: ${proposal.title} (review on ${reviewDate})`
    : 'Report the values before any change';
  const lines = kpis.map((kpi) => {
    const [before, now] = [standing.current[kpi.name], measured[kpi.name]];
    const hints = [
      kpi.description,
      kpi.observational && 'optional',
      before !== undefined && `before the change: ${before}`,
      now !== undefined && `measured now, to confirm or correct: ${now}`,
    ].filter(Boolean);
    return `- ${kpiHeading(kpi)}${hints.length > 0 ? `: ${hints.join('; ')}` : ''}`;
  });
  const context = proposal ? onTrial(run, proposal, reviewDate) : [];
  const parts = [title, ...context, lines.join('\n'), advice(run, proposal ? 'verify' : 'measure')];
  return { title, brief: parts.filter(Boolean).join('\n\n') };
}

export function setUpBrief(run: Run) {
  const title = 'Say what is to be improved';
  const questions = [
    '- Which process is it? A sentence or two.',
    `- Which documents describe it (SOPs, checklists)? They need not exist yet. Without any, the run may change ${run.state.profile.mutation_targets.defaults.join(', ')}.`,
    '- Which one or two numbers show how well it goes? For each: a name, whether to minimize or maximize it, and its unit.',
  ];
  return { title, brief: [`${title}.`, questions.join('\n'), advice(run, 'bootstrap')].filter(Boolean).join('\n\n') };
}
