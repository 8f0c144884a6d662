import type { Answer, Run } from '../../engine/index.js';
import { answersIn, parseAnswer } from '../../engine/index.js';
import { KPI_NAME, kpiNameFrom, readThreshold, THRESHOLD_FIX } from '../../engine/profile/index.js';
import { documentFault, kpiHeading, withUnit } from '../../engine/reported/index.js';
import type { Prompts } from './prompts.js';

type SetUp = Answer<'set_up'>;

export const thresholdFault = (text: string): string | undefined => (readThreshold(text) ? undefined : THRESHOLD_FIX);

export const DIRECTIONS = { minimize: 'Lower', maximize: 'Higher' };

/** The KPIs of `--minimize NAME[:UNIT]` and `--maximize NAME[:UNIT]`. */
export const kpisInFlags = (flags: { minimize?: string[]; maximize?: string[] }) =>
  (['minimize', 'maximize'] as const).flatMap((direction) =>
    (flags[direction] ?? []).map((flag) => ({ ...withUnit(flag), direction })),
  );

/** The set-up answer of the latest run that has one. A process usually takes several runs, so it is offered again. */
function lastSetUp(run: Run): { id: string; setUp: SetUp; headings: string[] } | undefined {
  for (const earlier of run.trail.earlierRuns()) {
    const answers = answersIn(earlier.folder, 'set_up');
    if (answers[0])
      return {
        id: earlier.id,
        setUp: parseAnswer('set_up', answers[0]),
        headings: earlier.state.profile.kpis.map(kpiHeading),
      };
  }
  return undefined;
}

async function askForKpi(prompts: Prompts, name: string): Promise<SetUp['kpis'][number]> {
  const direction = await prompts.choose(`Which is better for ${name}?`, DIRECTIONS);
  const unit = await prompts.text('Its unit', { optional: true, example: 'days, %, tickets per week' });
  const epsilon = await prompts.text('The smallest change that is more than chance', {
    optional: true,
    example: '0.5 or 5%',
    fault: thresholdFault,
  });
  return { name, direction, unit, epsilon: epsilon || undefined };
}

export async function setUpForm(run: Run, prompts: Prompts): Promise<SetUp> {
  const last = lastSetUp(run);
  if (last) prompts.tell([last.setUp.process, ...(last.setUp.documents ?? []), ...last.headings].join('\n'));
  if (last && (await prompts.confirm(`Go on with this, as in ${last.id}?`, true))) return last.setUp;

  const process = await prompts.text('Which process is it?', {
    example: 'Approving invoices, from receipt to payment',
  });
  const documents = await prompts.list(`Its documents, as paths from ${run.project}`, {
    optional: true,
    example: 'sop.md, checklists',
    fault: (path) => documentFault(run.project, run.state.profile, path),
  });
  const fault = (words: string) =>
    KPI_NAME.test(kpiNameFrom(words)) ? undefined : 'Write a word or two, starting with a letter.';
  const first = await prompts.text('Which number shows how well it goes?', { example: 'lead time', fault });
  const kpis = [await askForKpi(prompts, kpiNameFrom(first))];
  const second = await prompts.text('A second number, which must not get worse', {
    optional: true,
    example: 'error rate',
    fault,
  });
  if (second) kpis.push(await askForKpi(prompts, kpiNameFrom(second)));
  return { process, documents, kpis };
}
