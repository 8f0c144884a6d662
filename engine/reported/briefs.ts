// What a person is asked where they report the KPIs, and put changes into practice.

import type { Candidate } from '../loop/change.js';
import type { RunState } from '../loop/state.js';
import { iterationOf } from '../loop/state.js';
import type { GuidedPhase, Kpi, Profile } from '../profile/index.js';
import { REFERENCE, reportedKpis } from '../profile/index.js';
import type { Values } from '../ratchet/index.js';
import { clip } from '../system/text.js';
import type { Question } from '../tasks/ask.js';
import { folderMark } from '../tasks/ask.js';
import { dayIn, REVIEW_DAYS } from './dates.js';

const MAX_ADVICE_CHARS = 600;
const MAX_LISTED = 8;

const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('\n\n');

const listed = (heading: string, lines: string[]): string | false =>
  lines.length > 0 && [heading, ...lines.slice(-MAX_LISTED).map((line) => `- ${clip(line, 400)}`)].join('\n');

/** A profile's guidance, where it is one short paragraph that speaks to the person, and not of them to an agent. */
function advice({ profile, prepared }: RunState, phase: GuidedPhase): string | undefined {
  const text = profile.guidance[phase];
  if (!text || text.length > MAX_ADVICE_CHARS || /\n\s*\n|\bthe (user|person)\b/i.test(text)) return undefined;
  const unwrapped = text.replace(/\n(?=\p{L})/gu, ' ');
  return prepared.hasReferences ? unwrapped.replace(REFERENCE, `${folderMark('profile')}/$&`) : unwrapped;
}

export const kpiHeading = ({ name, unit, direction }: Kpi): string =>
  `${name} (${[unit, direction === 'minimize' ? 'lower is better' : 'higher is better'].filter(Boolean).join(', ')})`;

export function setUpBrief(state: RunState): Question {
  const title = 'Say what is to be improved';
  const questions = [
    '- Which process is it? A sentence or two.',
    `- Which documents describe it (SOPs, checklists)? They need not exist yet. Without any, the run may change ${state.profile.mutation_targets.defaults.join(', ')}.`,
    '- Which one or two numbers show how well it goes? For each: a name, whether to minimize or maximize it, and its unit.',
  ];
  return { title, brief: paragraphs(`${title}.`, questions.join('\n'), advice(state, 'bootstrap')) };
}

function describeTrial({ change, rationale, plan }: Candidate, reviewDate: string): string {
  const paths = clip(change.map(({ path }) => path).join(', '), 300);
  return paragraphs(
    `Since ${dayIn(0)} the change is in ${paths}, in ${folderMark('workspace')}. If it does not help, it is taken back.`,
    clip(rationale, 1500),
    `${plan ? `Plan: ${plan}\n` : ''}Review date: ${reviewDate}. Report earlier or later if need be; the run waits.`,
  );
}

export function reportBrief(state: RunState, measured: Values): Question {
  const { iteration, ratchet } = state;
  const candidate = iteration?.candidates[iteration.onTrial ?? 0];
  // A change that waited for its approval beyond its review date still needs time to work.
  const reviewDate =
    candidate?.review_date && candidate.review_date >= dayIn(0) ? candidate.review_date : dayIn(REVIEW_DAYS);
  const title = candidate
    ? `Report the values after: ${candidate.title} (review on ${reviewDate})`
    : 'Report the values before any change';
  const lines = reportedKpis(state.profile).map((kpi) => {
    const [before, now] = [ratchet.current[kpi.name], measured[kpi.name]];
    const hints = [
      kpi.description,
      kpi.observational && 'optional',
      before !== undefined && `before the change: ${before}`,
      now !== undefined && `measured now, to confirm or correct: ${now}`,
    ].filter(Boolean);
    return `- ${kpiHeading(kpi)}${hints.length > 0 ? `: ${hints.join('; ')}` : ''}`;
  });
  const trial = candidate && describeTrial(candidate, reviewDate);
  return {
    title,
    measured,
    brief: paragraphs(title, trial, lines.join('\n'), advice(state, candidate ? 'verify' : 'measure')),
  };
}

/** Asks a person for the change, where no agent can propose one. */
export function changeBrief(state: RunState, documents: readonly string[]): Question {
  const { profile, ratchet, baseline, kept, deadEnds } = state;
  const { number, snapshot } = iterationOf(state);
  const title = `Supply the change for iteration ${number}`;
  const values = profile.kpis.flatMap((kpi) => {
    const [now, first] = [ratchet.current[kpi.name], baseline?.snapshot.kpis[kpi.name]];
    return now === undefined
      ? []
      : `${kpiHeading(kpi)}: ${now}${first === now || first === undefined ? '' : `, from ${first}`}`;
  });
  const where =
    documents.length > 0
      ? `What may change: ${clip(documents.join(', '), 600)}.`
      : `There is no document yet. Write down how the work is to be done, in ${profile.mutation_targets.defaults.join(' or ')}.`;
  const brief = paragraphs(
    `${title}.`,
    listed('Where things stand:', values),
    snapshot.note && `Your last note: ${snapshot.note}`,
    listed(
      'Kept:',
      kept.map((change) => change.title),
    ),
    listed(
      'Tried, and not kept:',
      deadEnds.map((deadEnd) => `${deadEnd.title}: ${deadEnd.why}`),
    ),
    advice(state, 'hypothesize'),
    `${where} Make one small change in a copy, and leave the document itself as it is, so that the change can be taken back. In a terminal, \`kaizen resume\` opens a copy in your editor; with --agent claude, a model proposes instead.`,
  );
  return { title, brief, role: 'person' };
}

/** A change whose effect people report has to be put into practice by them, too. */
export function withPlanAsked(profile: Profile, question: Question): Question {
  if (reportedKpis(profile).length === 0) return question;
  const one = profile.is_process ? ' Change one document only.' : '';
  const plan = `People will put the change into practice and report its effect.${one} Also give \`plan\`: who does what, from when; and \`review_date\`: when the effect will show, as YYYY-MM-DD. Today is ${dayIn(0)}.`;
  return { ...question, brief: paragraphs(question.brief, plan) };
}
