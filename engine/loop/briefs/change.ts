import { dayIn } from '../../reported/dates.js';
import { clip } from '../../system/text.js';
import { reportedKpis } from '../reported.js';
import type { Run } from '../run.js';
import { iterationOf } from '../state.js';
import { advice, kpiHeading } from './person.js';

const MAX_LISTED = 8;

const listed = (heading: string, lines: string[]): string | false =>
  lines.length > 0 && [heading, ...lines.slice(-MAX_LISTED).map((line) => `- ${clip(line, 400)}`)].join('\n');

/** Asks a person for the change, where no agent can propose one. */
export function changeBrief(run: Run, documents: readonly string[]) {
  const { profile, standing, baseline, kept, deadEnds } = run.state;
  const { number, snapshot } = iterationOf(run.state);
  const title = `Supply the change for iteration ${number}`;
  const values = profile.kpis.flatMap((kpi) => {
    const [now, first] = [standing.current[kpi.name], baseline?.snapshot.kpis[kpi.name]];
    return now === undefined
      ? []
      : `${kpiHeading(kpi)}: ${now}${first === now || first === undefined ? '' : `, from ${first}`}`;
  });
  const where =
    documents.length > 0
      ? `What may change: ${clip(documents.join(', '), 600)}.`
      : `There is no document yet. Write down how the work is to be done, in ${profile.mutation_targets.defaults.join(' or ')}.`;
  const parts = [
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
    advice(run, 'hypothesize'),
    `${where} Make one small change in a copy, and leave the document itself as it is, so that the change can be taken back. In a terminal, \`kaizen resume\` opens a copy in your editor; with --agent claude, a model proposes instead.`,
  ];
  return { title, brief: parts.filter(Boolean).join('\n\n'), role: 'person' as const };
}

/** A change whose effect people report has to be put into practice by them, too. */
export function withPlanAsked(run: Run, question: { title: string; brief: string }) {
  if (reportedKpis(run.state.profile).length === 0) return question;
  const one = run.state.profile.is_process ? ' Change one document only.' : '';
  const plan = `People will put the change into practice and report its effect.${one} Also give \`plan\`: who does what, from when; and \`review_date\`: when the effect will show, as YYYY-MM-DD. Today is ${dayIn(0)}.`;
  return { ...question, brief: `${question.brief}\n\n${plan}` };
}
